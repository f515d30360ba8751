package flat

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// negligible is a size whose square underflows and whose inverse does not overflow.
const negligible = 1e-290

// vectorised is the length from which gonum's assembly beats reflectTwo.
const vectorised = 24

// Reflect gathers the entries of a row from col onward into column col, by an
// orthogonal change of those columns. It leaves m mᵀ as it was, provided the
// rows above are zero in those columns.
//
// The Householder reflection pivots on the largest entry, so that a small
// column keeps its digits beside a huge one (Powell and Reid).
func (m *Matrix) Reflect(row, col int) {
	v := m.Row(row)[col:]
	largest, size := 0, 0.0
	for k, x := range v {
		if a := math.Abs(x); !(a <= size) {
			largest, size = k, a
		}
	}
	if size < negligible {
		clear(v)
		return
	}
	if largest != 0 {
		m.SwapCols(col, col+largest)
	}
	for v[len(v)-1] == 0 {
		v = v[:len(v)-1]
	}
	if len(v) == 1 {
		return
	}
	pivot, tail := v[0], v[1:]
	Scale(tail, 1/pivot)
	norm := math.Sqrt(1 + Dot(tail, tail))
	v[0] = 1 + norm
	tau := -1 / (norm * v[0])

	below, width := m.Data[(row+1)*m.Cols:], m.Cols
	for ; len(below) >= 2*width && len(v) < vectorised; below = below[2*width:] {
		reflectTwo(below[col:], below[width+col:], tau, v)
	}
	for ; len(below) > 0; below = below[width:] {
		y := below[col : col+len(v)]
		floats.AddScaled(y, tau*floats.Dot(v, y), v)
	}
	v[0] = -pivot * norm
	clear(tail)
}

// reflectTwo multiplies y0 and y1 by I + tau·v vᵀ.
func reflectTwo(y0, y1 []float64, tau float64, v []float64) {
	y0, y1 = y0[:len(v)], y1[:len(v)]
	var s0, s1 float64
	for k, x := range v {
		s0 += x * y0[k]
		s1 += x * y1[k]
	}
	s0, s1 = tau*s0, tau*s1
	for k, x := range v {
		y0[k] += s0 * x
		y1[k] += s1 * x
	}
}

// Triangularise replaces m by a lower triangular L with L Lᵀ = m mᵀ and no more
// columns than rows.
func (m *Matrix) Triangularise() {
	cols := min(m.Rows, m.Cols)
	for i := range cols {
		m.Reflect(i, i)
	}
	m.KeepCols(cols)
}

// InvertLower makes m the inverse of the square lower triangular l.
func (m *Matrix) InvertLower(l *Matrix) {
	m.Identity(l.Rows)
	for i := range l.Rows {
		row := m.Row(i)
		for k, v := range l.Row(i)[:i] {
			AddScaled(row[:k+1], -v, m.Row(k))
		}
		Scale(row[:i+1], 1/l.At(i, i))
	}
}

// LDL overwrites the lower triangle of the symmetric m = L D Lᵀ with the unit
// triangular L and, on the diagonal, D. It returns the least ratio of a pivot
// to its entry in scale, and stops with 0 at a pivot that is not positive.
func (m *Matrix) LDL(scale []float64) (least float64) {
	least = 1
	for i := range m.Rows {
		row := m.Row(i)
		for j := 1; j < i; j++ {
			row[j] -= Dot(row[:j], m.Row(j))
		}
		pivot := row[i]
		for j, v := range row[:i] {
			row[j] = v / m.At(j, j)
			pivot -= v * row[j]
		}
		if !(pivot > 0) {
			return 0
		}
		row[i] = pivot
		if ratio := pivot / scale[i]; ratio < least {
			least = ratio
		}
	}
	return least
}

// SolveLDL overwrites b with (L D Lᵀ)⁻¹b, for the factors that LDL left in m.
func (m *Matrix) SolveLDL(b *Matrix) {
	for i := 1; i < m.Rows; i++ {
		row := b.Row(i)
		for k, v := range m.Row(i)[:i] {
			AddScaled(row, -v, b.Row(k))
		}
	}
	for i := m.Rows - 1; i >= 0; i-- {
		row, pivot := b.Row(i), m.At(i, i)
		for j := range row {
			row[j] /= pivot
		}
		for k := i + 1; k < m.Rows; k++ {
			AddScaled(row, -m.At(k, i), b.Row(k))
		}
	}
}
