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

func newSolver(p *problem) (*solver, error) {
	if used := p.usedRows(); used < p.n {
		return nil, fmt.Errorf("the matrix A is %w: %d unknowns need at least %d rows, and it has %d", ErrRankDeficient, p.n, p.n, used)
	}
	white := slices.Clone(p.a)
	p.whiten(white, p.n)
	if !finite(white...) {
		return nil, fmt.Errorf("the matrix A with its weights %w", ErrOverflow)
	}
	rows := len(p.b)
	s := &solver{
		problem: p, qr: newQR(white, p.n),
		f: make([]float64, rows), work: make([]float64, rows), sums: make([]wide, rows+p.n),
	}
	// Rounding errors usually add up like a random walk.
	if roundings := 4 * math.Sqrt(float64(rows+p.n)); s.qr.rank(roundings) < p.n {
		if err := p.checkRank(roundings); err != nil {
			return nil, err
		}
	}
	for k := range p.n {
		if s.qr.factors.Data[k*p.n+k] == 0 {
			return nil, p.unsolvable()
		}
	}
	return s, nil
}

// checkRank decides the rank with every row brought to the same size. Rows of
// very unequal size or weight can make a sound problem look deficient.
func (p *problem) checkRank(roundings float64) error {
	if p.prior != nil {
		return nil
	}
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
	if rank := q.rank(roundings); rank < p.n {
		return fmt.Errorf("the matrix A is %w: its rank is %d of %d, and column %d (counting from 0) is a combination of the others",
			ErrRankDeficient, rank, p.n, slices.Max(q.cols[rank:]))
	}
	return nil
}

// unsolvable explains why the refinement cannot converge. Rows that repeat round
// alike, so dependent columns can leave a pivot of up to one rounding a row.
func (p *problem) unsolvable() error {
	if err := p.checkRank(4 * float64(p.m+p.n)); err != nil {
		return err
	}
	return fmt.Errorf("the matrix A is %w to working precision: with its weights and any prior, "+
		"it is too ill-conditioned to solve", ErrRankDeficient)
}

const (
	// maxPasses lets a problem that gains only one bit in a pass reach full precision.
	maxPasses = 60
	// acceptable is the relative correction at which a stalled refinement still counts.
	acceptable = 1e-8
)

type solution struct {
	x, lambda []float64
	lost      []float64 // what rounding took from x
}

// solve returns the x and λ with C λ + A x = b and Aᵀλ = c.
func (s *solver) solve(b, c []float64) (*solution, error) {
	x, lost, lambda := make([]float64, s.n), make([]float64, s.n), make([]float64, len(b))
	f, g := s.f, slices.Clone(c)
	copy(f, b)
	s.whiten(f, 1)
	// An x below the rounding of b counts as zero, and need not settle further.
	floor := eps * floats.Norm(f, math.Inf(1))
	previous := math.Inf(1)
	for pass := 1; ; pass++ {
		s.qr.solve(f, g, s.work)
		s.weigh(f)
		floats.Add(lambda, f)
		for j, v := range g {
			sum := wide{hi: x[j]}.plus(v)
			x[j], lost[j] = sum.hi, sum.lo
		}
		if !finite(x...) {
			return nil, fmt.Errorf("the solution %w", ErrOverflow)
		}
		if pass > 1 && within(g, x, eps) && within(f, lambda, acceptable) {
			return &solution{x, lambda, lost}, nil
		}
		change := s.qr.size(g)
		if pass > 3 && (change >= previous/2 || change <= eps*floor) || pass == maxPasses {
			if change > acceptable*max(floor, s.qr.size(x)) {
				return nil, s.unsolvable()
			}
			return &solution{x, lambda, lost}, nil
		}
		previous = change
		s.defects(f, g, s.sums, b, c, lambda, x)
		s.whiten(f, 1)
	}
}

// within reports whether each entry of change is at most the given share of that of v.
func within(change, v []float64, share float64) bool {
	for i, c := range change {
		if math.Abs(c) > share*math.Abs(v[i]) {
			return false
		}
	}
	return true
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
		column, err := s.solve(b, c)
		if err != nil {
			return nil, err
		}
		for i := j; i < n; i++ {
			cov.SetSym(i, j, column.x[i])
		}
		c[j] = 0
	}
	return cov, nil
}
