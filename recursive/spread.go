package recursive

import (
	"math"

	"example.com/kalproof/recursive/internal/flat"
)

// spread writes a random vector as its mean plus independent sources:
//
//	x = mean + finite·ξ + diffuse·δ,  ξ ~ N(0, I),  δ ~ N(0, ∞·I)
//
// A row is a variable and a column is a source. The columns of diffuse span the
// directions on which there is no information; only their span matters.
type spread struct {
	finite, diffuse flat.Matrix
}

// cancelled is the share of its terms below which an entry of diffuse counts as
// zero. Left in place, rounding error there would pass for information.
const cancelled = 1e-12

func (s *spread) copy(from *spread) {
	s.finite.Copy(&from.finite)
	s.diffuse.Copy(&from.diffuse)
}

// stack sets s to the variables of top, then those of x from first on. The
// sources of top must begin with those of x.
func (s *spread) stack(top, x *spread, first int) {
	s.finite.Above(&top.finite, x.finite.Band(first, x.finite.Rows))
	s.diffuse.Above(&top.diffuse, x.diffuse.Band(first, x.finite.Rows))
}

// mapper computes the spread of A x + w. It holds the work space for that.
type mapper struct {
	lt, al   flat.Matrix
	variance []float64
}

// apply sets dst to the spread of A x + w, where w has the factor G. A acts on
// the first variables of x; there may be more.
func (m *mapper) apply(dst *spread, A *flat.Matrix, x *spread, G *flat.Matrix) {
	m.lt.Transpose(x.finite.Band(0, A.Cols))
	m.al.MulT(A, &m.lt)
	dst.finite.Beside(&m.al, G)

	m.variance = flat.Resize(m.variance, A.Cols)
	for i := range m.variance {
		m.variance[i] = flat.Dot(x.finite.Row(i), x.finite.Row(i))
	}

	dst.diffuse.Resize(A.Rows, x.diffuse.Cols)
	for k := range x.diffuse.Cols {
		for i := range A.Rows {
			var sum, size float64
			for j, a := range A.Row(i) {
				term := a * x.diffuse.At(j, k)
				sum, size = sum+term, size+math.Abs(term)
			}
			dst.diffuse.Set(i, k, unlessCancelled(sum, size))
		}
	}
}

// uncancelled returns the variance that aᵀx would have, for the x last mapped,
// if its entries were independent. Rounding error is relative to this.
func (m *mapper) uncancelled(a []float64) float64 {
	sum := 0.0
	for i, v := range a {
		sum += v * m.variance[i] * v
	}
	return sum
}

func unlessCancelled(sum, size float64) float64 {
	if math.Abs(sum) < cancelled*size {
		return 0
	}
	return sum
}

// isolate changes the diffuse sources from col onward so that only source col
// reaches the given variable. It reports false if none of them reaches it.
func (s *spread) isolate(row, col int) bool {
	d := &s.diffuse
	pivots, largest := d.Row(row), col
	for k := col; k < d.Cols; k++ {
		if math.Abs(pivots[k]) > math.Abs(pivots[largest]) {
			largest = k
		}
	}
	if pivots[largest] == 0 {
		return false
	}
	d.SwapCols(col, largest)
	for k := col + 1; k < d.Cols; k++ {
		ratio := pivots[k] / pivots[col]
		for i := range d.Rows {
			v, term := d.At(i, k), ratio*d.At(i, col)
			d.Set(i, k, unlessCancelled(v-term, math.Abs(v)+math.Abs(term)))
		}
	}
	return true
}

// reduceDiffuse brings the diffuse sources to echelon form with entries of at
// most 1. That drops those that a singular F has merged or removed, and keeps
// the rest from overflowing or growing parallel over many predictions.
func (s *spread) reduceDiffuse() {
	d, rank := &s.diffuse, 0
	for row := 0; row < d.Rows && rank < d.Cols; row++ {
		if s.isolate(row, rank) {
			rank++
		}
	}
	d.KeepCols(rank)
	for k := range rank {
		size := 0.0
		for i := range d.Rows {
			size = max(size, math.Abs(d.At(i, k)))
		}
		_, exponent := math.Frexp(size)
		for i := range d.Rows {
			d.Set(i, k, math.Ldexp(d.At(i, k), -exponent))
		}
	}
}
