package lsq

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// qr is a Householder factorisation with scaled and pivoted columns, and rows
// sorted by size. Scaling makes it blind to units. Sorting and pivoting let a
// light row keep its digits beside a heavy one (Cox and Higham, 1998).
type qr struct {
	factors    blas64.General
	tau, work  []float64
	rows, cols []int     // the original index of each row and column
	scale      []float64 // the power of two that multiplied each original column
}

// newQR factorises the row-major a, which has n columns and at least as many
// rows. It overwrites a.
func newQR(a []float64, n int) *qr {
	m := len(a) / n
	q := &qr{tau: make([]float64, n), rows: make([]int, m), cols: slices.Repeat([]int{-1}, n), scale: scaleColumns(a, n)}
	sizes := make([]int, m)
	for i := range m {
		q.rows[i], sizes[i] = i, math.Ilogb(floats.Norm(a[i*n:][:n], math.Inf(1)))
	}
	slices.SortFunc(q.rows, func(i, k int) int { return cmp.Or(cmp.Compare(sizes[k], sizes[i]), i-k) })
	q.factors = blas64.General{Rows: m, Cols: n, Stride: n, Data: make([]float64, m*n)}
	for i, from := range q.rows {
		copy(q.factors.Data[i*n:], a[from*n:][:n])
	}
	q.work = make([]float64, 1)
	lapack64.Geqp3(q.factors, q.cols, q.tau, q.work, -1)
	q.work = make([]float64, int(q.work[0]))
	lapack64.Geqp3(q.factors, q.cols, q.tau, q.work, len(q.work))
	return q
}

// scaleColumns brings each column's largest entry into [1/2, 1), and returns the factors.
func scaleColumns(a []float64, n int) []float64 {
	scale := make([]float64, n)
	for row := range slices.Chunk(a, n) {
		for j, v := range row {
			scale[j] = max(scale[j], math.Abs(v))
		}
	}
	for j, size := range scale {
		scale[j] = unitScale(size)
	}
	for row := range slices.Chunk(a, n) {
		floats.Mul(row, scale)
	}
	return scale
}

func unitScale(size float64) float64 {
	_, exponent := math.Frexp(size)
	return math.Ldexp(1, min(-exponent, 1023))
}

func (q *qr) r() blas64.Triangular {
	n := q.factors.Cols
	return blas64.Triangular{N: n, Stride: n, Uplo: blas.Upper, Diag: blas.NonUnit, Data: q.factors.Data}
}

// rank counts the pivots that stand above so many roundings of the first.
func (q *qr) rank(roundings float64) int {
	n := q.factors.Cols
	noise := roundings * eps * math.Abs(q.factors.Data[0])
	for k := range n {
		if math.Abs(q.factors.Data[k*n+k]) <= noise {
			return k
		}
	}
	return n
}

// size returns the largest of the unknowns x, in the scaled columns' units.
func (q *qr) size(x []float64) (size float64) {
	for j, v := range x {
		size = max(size, math.Abs(v/q.scale[j]))
	}
	return size
}

// apply multiplies v, in sorted order, by Q or Qᵀ.
func (q *qr) apply(trans blas.Transpose, v []float64) {
	// The least work space selects the unblocked method, which suits one vector.
	lapack64.Ormqr(blas.Left, trans, q.factors, q.tau, blas64.General{Rows: len(v), Cols: 1, Stride: 1, Data: v}, q.work, 1)
}

// solve overwrites f with r and g with x, where r + A x = f and Aᵀr = g. It needs
// work space as long as f.
func (q *qr) solve(f, g, work []float64) {
	h := make([]float64, len(g))
	for k, j := range q.cols {
		h[k] = g[j] * q.scale[j]
	}
	blas64.Trsv(blas.Trans, q.r(), vector(h))
	for i, from := range q.rows {
		work[i] = f[from]
	}
	q.apply(blas.Trans, work)
	for k := range h {
		work[k], h[k] = h[k], work[k]-h[k]
	}
	blas64.Trsv(blas.NoTrans, q.r(), vector(h))
	for k, j := range q.cols {
		g[j] = h[k] * q.scale[j]
	}
	q.apply(blas.NoTrans, work)
	for i, from := range q.rows {
		f[from] = work[i]
	}
}
