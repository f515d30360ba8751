package flat

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"
)

// Dot returns aᵀb. b may be longer than a.
func Dot(a, b []float64) float64 {
	b = b[:len(a)]
	sum := 0.0
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

// AddScaled adds alpha·x to y. x may be longer than y.
func AddScaled(y []float64, alpha float64, x []float64) {
	x = x[:len(y)]
	for i, v := range x {
		y[i] += alpha * v
	}
}

// Scale multiplies x by alpha.
func Scale(x []float64, alpha float64) {
	for i := range x {
		x[i] *= alpha
	}
}

// AddMulVec adds alpha·a x to y.
func AddMulVec(y []float64, alpha float64, a *Matrix, x []float64) {
	data, n := a.Data, a.Cols
	for i := range y {
		y[i] += alpha * Dot(data[i*n:i*n+n], x)
	}
}

// MulT makes m the product a bᵀ. In this form both factors are read along rows.
func (m *Matrix) MulT(a, b *Matrix) {
	m.Zero(a.Rows, b.Rows)
	m.addProduct(1, a, b, false)
}

// AddMulT adds alpha·a bᵀ to m.
func (m *Matrix) AddMulT(alpha float64, a, b *Matrix) { m.addProduct(alpha, a, b, false) }

// AddMulTSym is AddMulT for a sum that is known to be symmetric. It does half
// the work, and the result is symmetric to the last bit.
func (m *Matrix) AddMulTSym(alpha float64, a, b *Matrix) {
	m.addProduct(alpha, a, b, true)
	m.Mirror()
}

// Square makes m the product a aᵀ.
func (m *Matrix) Square(a *Matrix) {
	m.Zero(a.Rows, a.Rows)
	m.AddMulTSym(1, a, a)
}

// addProduct adds alpha·a bᵀ to m, or if lower is set at least its lower triangle.
//
// Small products go in 2×2 tiles, which halves the loads and gives the processor
// four independent sums. Large ones go by rows through gonum's vectorised Dgemv,
// whose call then pays. Its Dgemm would allocate and start goroutines.
func (m *Matrix) addProduct(alpha float64, a, b *Matrix, lower bool) {
	n, width, c, left := a.Cols, b.Rows, m.Data, a.Data
	cols := width
	if n >= 8 && width >= 16 {
		for i := range a.Rows {
			if lower {
				cols = i + 1
			}
			gonum.Implementation{}.Dgemv(blas.NoTrans, cols, n, alpha, b.Data, n, a.Row(i), 1, 1, m.Row(i), 1)
		}
		return
	}
	i := 0
	for ; i+1 < a.Rows; i += 2 {
		if lower {
			cols = i + 2
		}
		addTwoRows(c[:cols], c[width:], alpha, left[:n], left[n:], b.Data)
		c, left = c[2*width:], left[2*n:]
	}
	if i < a.Rows {
		AddMulVec(c[:width], alpha, b, left)
	}
}

// addTwoRows adds alpha·b a0 to c0 and alpha·b a1 to c1, for a row-major b.
func addTwoRows(c0, c1 []float64, alpha float64, a0, a1, b []float64) {
	n := len(a0)
	a1, c1 = a1[:n], c1[:len(c0)]
	j := 0
	for ; j+1 < len(c0); j += 2 {
		b0, b1 := b[j*n:j*n+n], b[j*n+n:j*n+2*n]
		var s00, s01, s10, s11 float64
		for k, x0 := range a0 {
			x1, y0, y1 := a1[k], b0[k], b1[k]
			s00 += x0 * y0
			s01 += x0 * y1
			s10 += x1 * y0
			s11 += x1 * y1
		}
		c0[j] += alpha * s00
		c0[j+1] += alpha * s01
		c1[j] += alpha * s10
		c1[j+1] += alpha * s11
	}
	if j < len(c0) {
		c0[j] += alpha * Dot(a0, b[j*n:])
		c1[j] += alpha * Dot(a1, b[j*n:])
	}
}

// MulCompensated makes m the product a b, as if summed in twice the working
// precision and then rounded (Ogita, Rump and Oishi's Dot2).
func (m *Matrix) MulCompensated(a, b *Matrix) {
	m.Resize(a.Rows, b.Cols)
	for i := range a.Rows {
		for j := range b.Cols {
			var sum, lost float64
			for k, x := range a.Row(i) {
				y := b.At(k, j)
				product := float64(x * y) // the conversion forbids fusing
				next := sum + product
				added := next - sum
				lost += math.FMA(x, y, -product) + ((sum - (next - added)) + (product - added))
				sum = next
			}
			m.Set(i, j, sum+lost)
		}
	}
}
