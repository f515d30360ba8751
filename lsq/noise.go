package lsq

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// noise is the covariance C = UᵀU of a block of rows.
type noise interface {
	// whiten multiplies the row-major matrix a, of the given width, by U⁻ᵀ.
	whiten(a []float64, width int)
	// weigh multiplies v by U⁻¹, so that whiten and then weigh apply C⁻¹.
	weigh(v []float64)
	// subtract takes C λ from sums, without rounding C or the products.
	subtract(sums []wide, lambda []float64)
	// ignores reports whether row i has weight 0.
	ignores(i int) bool
}

// independent is a diagonal C⁻¹: the weights.
type independent []float64

func (w independent) ignores(i int) bool { return w[i] == 0 }
func (w independent) weigh(v []float64)  { w.whiten(v, 1) }

func (w independent) whiten(a []float64, width int) {
	for i, weight := range w {
		root := math.Sqrt(weight)
		for k := i * width; k < (i+1)*width; k++ {
			a[k] *= root
		}
	}
}

func (w independent) subtract(sums []wide, lambda []float64) {
	for i, weight := range w {
		if weight != 0 {
			quotient := lambda[i] / weight
			sums[i] = sums[i].plus(-quotient)
			sums[i].lo -= math.FMA(-quotient, weight, lambda[i]) / weight
		}
	}
}

// correlated is a full C.
type correlated struct {
	c *mat.Dense
	u blas64.Triangular
}

// newCorrelated factorises the symmetric c, whose diagonal has the roots sd. It
// reports false if a pivot is not above the rounding error of its variance.
func newCorrelated(c *mat.Dense, sd []float64) (*correlated, bool) {
	n := len(sd)
	u, ok := lapack64.Potrf(blas64.Symmetric{N: n, Stride: n, Uplo: blas.Upper, Data: mat.DenseCopyOf(c).RawMatrix().Data})
	for i := range n {
		ok = ok && u.Data[i*n+i] > math.Sqrt(4*eps*float64(n))*sd[i]
	}
	return &correlated{c: c, u: u}, ok
}

func (c *correlated) ignores(int) bool { return false }

func (c *correlated) whiten(a []float64, width int) {
	blas64.Trsm(blas.Left, blas.Trans, 1, c.u, blas64.General{Rows: c.u.N, Cols: width, Stride: width, Data: a})
}

func (c *correlated) weigh(v []float64) { blas64.Trsv(blas.NoTrans, c.u, vector(v[:c.u.N])) }

func (c *correlated) subtract(sums []wide, lambda []float64) {
	for i := range c.u.N {
		for j, v := range c.c.RawRowView(i) {
			sums[i] = sums[i].plusProduct(-v, lambda[j])
		}
	}
}

func vector(v []float64) blas64.Vector { return blas64.Vector{N: len(v), Inc: 1, Data: v} }
