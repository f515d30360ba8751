package lsq

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// solver refines x and λ together on the problem's two equations (Björck, 1967).
// Refining x alone would stall where the residual is large.
type solver struct {
	*problem
	qr      *qr // of the whitened A
	f, work []float64
	sums    []wide
}

var errNearlyDeficient = fmt.Errorf("%s is %w to working precision: with its weights and any prior, "+
	"it is too ill-conditioned to solve", "A", ErrRankDeficient)

func newSolver(p *problem) (*solver, error) {
	if used := p.usedRows(); used < p.n {
		return nil, fmt.Errorf("%s is %w: %d unknowns need at least %d rows, and it has %d", "A", ErrRankDeficient, p.n, p.n, used)
	}
	white := slices.Clone(p.a)
	p.whiten(white, p.n)
	if !finite(white...) {
		return nil, fmt.Errorf("%s with its weights %w", "A", ErrOverflow)
	}
	rows := len(p.b)
	s := &solver{
		problem: p, qr: newQR(white, p.n),
		f: make([]float64, rows), work: make([]float64, rows), sums: make([]wide, rows+p.n),
	}
	if s.qr.rank() < p.n && p.prior == nil {
		if err := p.checkRank(); err != nil {
			return nil, err
		}
	}
	for k := range p.n {
		if s.qr.factors.Data[k*p.n+k] == 0 {
			return nil, errNearlyDeficient
		}
	}
	return s, nil
}

// checkRank decides the rank with every row brought to the same size. Rows of
// very unequal size or weight can make a sound problem look deficient.
func (p *problem) checkRank() error {
	var even []float64
	for i := range p.m {
		if !p.ignores(i) {
			even = append(even, p.row(i)...)
		}
	}
	scaleColumns(even, p.n)
	for row := range slices.Chunk(even, p.n) {
		floats.Scale(unitScale(floats.Norm(row, math.Inf(1))), row)
	}
	q := newQR(even, p.n)
	if rank := q.rank(); rank < p.n {
		return fmt.Errorf("%s is %w: its rank is %d of %d, and column %d (counting from 0) is a combination of the others",
			"A", ErrRankDeficient, rank, p.n, slices.Max(q.cols[rank:]))
	}
	return nil
}

const (
	// maxPasses lets a problem that gains only one bit in a pass reach full precision.
	maxPasses = 60
	// acceptable is the relative correction at which a stalled refinement still counts.
	acceptable = 1e-8
)

// solve returns the x and λ with C λ + A x = b and Aᵀλ = c.
func (s *solver) solve(b, c []float64) (x, lambda []float64, err error) {
	x, lambda = make([]float64, s.n), make([]float64, len(b))
	f, g := s.f, slices.Clone(c)
	copy(f, b)
	// Sizes are taken in the scaled columns, and against the first pass, so
	// that a solution of zero is not refined without end.
	var size, change float64
	previous := math.Inf(1)
	for pass := range maxPasses {
		s.whiten(f, 1)
		if pass == 0 {
			size = eps * floats.Norm(f, math.Inf(1))
		}
		s.qr.solve(f, g, s.work)
		s.weigh(f)
		floats.Add(lambda, f)
		floats.Add(x, g)
		if !finite(x...) {
			return nil, nil, fmt.Errorf("the solution %w", ErrOverflow)
		}
		settled, current := true, 0.0
		change = 0
		for j, scale := range s.qr.scale {
			settled = settled && math.Abs(g[j]) <= eps*math.Abs(x[j])
			current, change = max(current, math.Abs(x[j]/scale)), max(change, math.Abs(g[j]/scale))
		}
		stalled := pass > 2 && change > previous/2
		if pass > 0 && settled || stalled || change <= eps*size && pass > 1 || pass == maxPasses-1 {
			size = max(size, current)
			break
		}
		previous = change
		s.defects(f, g, s.sums, b, c, lambda, x)
	}
	if change > acceptable*size {
		return nil, nil, errNearlyDeficient
	}
	return x, lambda, nil
}

// wellConditioned is the variance inflation up to which (RᵀR)⁻¹ is within a few
// dozen roundings of the covariance, and is not refined.
const wellConditioned = 100

// covariance returns (AᵀC⁻¹A)⁻¹.
func (s *solver) covariance() (*mat.SymDense, error) {
	n, q := s.n, s.qr
	r := q.r()
	r.Data = slices.Clone(r.Data[:n*n])
	inverse, _ := lapack64.Potri(r) // newSolver has seen that no pivot is zero
	cov, refine := mat.NewSymDense(n, nil), false
	for k, i := range q.cols {
		length := 0.0
		for l := range k + 1 {
			j, v := q.cols[l], q.factors.Data[l*n+k]
			cov.SetSym(i, j, q.scale[i]*inverse.Data[l*n+k]*q.scale[j])
			length += v * v
		}
		refine = refine || length*inverse.Data[k*n+k] > wellConditioned
	}
	if !finite(cov.RawSymmetric().Data...) {
		return nil, fmt.Errorf("the covariance of the solution %w", ErrOverflow)
	}
	if !refine {
		return cov, nil
	}
	// With b = 0 and c = −eⱼ, the solution is column j of the covariance.
	b, c := make([]float64, len(s.b)), make([]float64, n)
	for j := range n {
		c[j] = -1
		column, _, err := s.solve(b, c)
		if err != nil {
			return nil, err
		}
		for i := j; i < n; i++ {
			cov.SetSym(i, j, column[i])
		}
		c[j] = 0
	}
	return cov, nil
}
