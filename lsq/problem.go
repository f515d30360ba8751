package lsq

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// problem is the system A x ≈ b with the covariance C of its rows. A prior is n
// more rows, I x ≈ x₀, below the m that the caller gave.
//
// Its solution, with the weighted residual λ = C⁻¹(b − A x), satisfies
//
//	C λ + A x = b
//	Aᵀλ       = 0
type problem struct {
	m, n  int
	a, lo []float64 // A by rows, and what rounding took from it, if that is known
	b     []float64
	rows  noise
	prior noise // nil if there is none
}

func newProblem(A mat.Matrix, b mat.Vector, options []Option) (*problem, error) {
	a, err := readMatrix("A", A)
	if err != nil {
		return nil, err
	}
	p := &problem{a: a.RawMatrix().Data}
	p.m, p.n = a.Dims()
	if powers, ok := A.(*Polynomial); ok {
		p.lo = powers.lo
	}
	if p.b, err = readVector("b", b, p.m); err != nil {
		return nil, err
	}
	for _, option := range options {
		if option == nil {
			continue
		}
		if err := option(p); err != nil {
			return nil, err
		}
	}
	if p.rows == nil {
		p.rows = independent(slices.Repeat([]float64{1}, p.m))
	}
	return p, nil
}

func (p *problem) setNoise(name string, rows noise) error {
	if p.rows != nil {
		return fmt.Errorf("%s: %w: the rows have weights or a covariance already", name, ErrRange)
	}
	p.rows = rows
	return nil
}

func (p *problem) addPrior(x0 []float64, P0 noise) {
	p.prior, p.b = P0, append(p.b, x0...)
	p.a = append(p.a, make([]float64, p.n*p.n)...)
	for j := range p.n {
		p.row(p.m + j)[j] = 1
	}
}

func (p *problem) row(i int) []float64 { return p.a[i*p.n:][:p.n] }

func (p *problem) ignores(i int) bool { return i < p.m && p.rows.ignores(i) }

func (p *problem) usedRows() int {
	used := 0
	for i := range p.b {
		if !p.ignores(i) {
			used++
		}
	}
	return used
}

func (p *problem) whiten(a []float64, width int) {
	p.rows.whiten(a, width)
	if p.prior != nil {
		p.prior.whiten(a[p.m*width:], width)
	}
}

func (p *problem) weigh(v []float64) {
	p.rows.weigh(v)
	if p.prior != nil {
		p.prior.weigh(v[p.m:])
	}
}

// subtractNoise takes C λ from sums.
func (p *problem) subtractNoise(sums []wide, lambda []float64) {
	p.rows.subtract(sums, lambda)
	if p.prior != nil {
		p.prior.subtract(sums[p.m:], lambda[p.m:])
	}
}

// misfit returns b − (A x)ᵢ.
func (p *problem) misfit(i int, b float64, x []float64) wide {
	sum := wide{hi: b}
	for j, v := range p.row(i) {
		sum = sum.plusProduct(-v, x[j])
	}
	if i*p.n < len(p.lo) {
		for j, v := range p.lo[i*p.n:][:p.n] {
			sum.lo -= v * x[j]
		}
	}
	return sum
}

// defects sets f = b − C λ − A x and g = c − Aᵀλ, each rounded only at the end.
// sums is work space for one of each.
func (p *problem) defects(f, g []float64, sums []wide, b, c, lambda, x []float64) {
	rows, cols := sums[:len(f)], sums[len(f):]
	for j, v := range c {
		cols[j] = wide{hi: v}
	}
	for i, weighted := range lambda {
		if p.ignores(i) {
			rows[i] = wide{}
			continue
		}
		rows[i] = p.misfit(i, b[i], x)
		for j, v := range p.row(i) {
			cols[j] = cols[j].plusProduct(-v, weighted)
		}
	}
	for k, v := range p.lo {
		cols[k%p.n].lo -= v * lambda[k/p.n]
	}
	p.subtractNoise(rows, lambda)
	for i := range f {
		f[i] = rows[i].rounded()
	}
	for j := range g {
		g[j] = cols[j].rounded()
	}
}

// residuals returns b − A x for the caller's rows, and for x before it was rounded.
func (p *problem) residuals(s *solution) []float64 {
	residuals := make([]float64, p.m)
	for i := range residuals {
		residuals[i] = p.misfit(i, p.b[i], s.x).plus(-floats.Dot(p.row(i), s.lost)).rounded()
	}
	return residuals
}

// cost returns λᵀC λ. A heavy row's tiny residual has more digits there than in b − A x.
func (p *problem) cost(lambda []float64) float64 {
	negated := make([]wide, len(lambda))
	p.subtractNoise(negated, lambda)
	var cost wide
	for i, v := range lambda {
		cost = cost.plusProduct(-v, negated[i].rounded())
	}
	return cost.rounded()
}
