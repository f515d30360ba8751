// Package la wraps gonum's operations as expressions, so that a chapter's code
// reads like its equation: la.Mul(H, P, H.T()) is H P Hᵀ.
//
// Every operation allocates its result. One that cannot give a finite result
// fails, by a panic that a deferred Catch turns into the caller's error:
//
//	func Map(A, P mat.Matrix) (_ *mat.Dense, err error) {
//		defer la.Catch(&err)
//		la.Given("A m×n, P n×n", A, P)
//		return la.Mul(A, P, A.T()), nil
//	}
package la

import "gonum.org/v1/gonum/mat"

// Mul returns the product of its factors, taken from the left.
func Mul(a, b mat.Matrix, more ...mat.Matrix) *mat.Dense {
	var product mat.Dense
	product.Mul(a, b)
	if len(more) > 0 {
		return Mul(&product, more[0], more[1:]...)
	}
	return result(&product)
}

// Add returns the sum of its terms.
func Add(a mat.Matrix, more ...mat.Matrix) *mat.Dense {
	sum := mat.DenseCopyOf(a)
	for _, b := range more {
		sum.Add(sum, b)
	}
	return result(sum)
}

// Sub returns a − b.
func Sub(a, b mat.Matrix) *mat.Dense {
	var difference mat.Dense
	difference.Sub(a, b)
	return result(&difference)
}

// Scale returns f a.
func Scale(f float64, a mat.Matrix) *mat.Dense {
	var scaled mat.Dense
	scaled.Scale(f, a)
	return result(&scaled)
}

// Exp returns the matrix exponential of a.
func Exp(a mat.Matrix) *mat.Dense {
	Finite(mat.Norm(a, 1))
	var e mat.Dense
	e.Exp(a)
	return result(&e)
}

// I returns the n×n identity.
func I(n int) *mat.Dense {
	id := mat.NewDense(n, n, nil)
	for i := range n {
		id.Set(i, i, 1)
	}
	return id
}

// Matrix returns the matrix with the given rows.
func Matrix(rows [][]float64) *mat.Dense {
	a := mat.NewDense(len(rows), len(rows[0]), nil)
	for i, row := range rows {
		a.SetRow(i, row)
	}
	return result(a)
}

// Blocks returns the block matrix with the given rows of blocks. A nil block is
// zero, with the height of its row and the width of its column.
func Blocks(blocks [][]mat.Matrix) *mat.Dense {
	top, left := make([]int, len(blocks)+1), make([]int, len(blocks[0])+1)
	for i, row := range blocks {
		for j, b := range row {
			if b != nil {
				top[i+1], left[j+1] = b.Dims()
			}
		}
	}
	for _, offsets := range [][]int{top, left} {
		for i := 1; i < len(offsets); i++ {
			offsets[i] += offsets[i-1]
		}
	}
	a := mat.NewDense(top[len(top)-1], left[len(left)-1], nil)
	for i, row := range blocks {
		for j, b := range row {
			if b != nil {
				a.Slice(top[i], top[i+1], left[j], left[j+1]).(*mat.Dense).Copy(b)
			}
		}
	}
	return a
}

// Column returns the blocks one below the other.
func Column(blocks ...mat.Matrix) *mat.Dense {
	rows := make([][]mat.Matrix, len(blocks))
	for i, b := range blocks {
		rows[i] = []mat.Matrix{b}
	}
	return Blocks(rows)
}

// Diagonal returns the block-diagonal matrix of the blocks.
func Diagonal(blocks ...mat.Matrix) *mat.Dense {
	rows := make([][]mat.Matrix, len(blocks))
	for i, b := range blocks {
		rows[i] = make([]mat.Matrix, len(blocks))
		rows[i][i] = b
	}
	return Blocks(rows)
}

// Sym returns (a + aᵀ)/2, for an a that is symmetric but for rounding.
func Sym(a mat.Matrix) *mat.SymDense {
	n, _ := a.Dims()
	s := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			s.SetSym(i, j, a.At(i, j)/2+a.At(j, i)/2)
		}
	}
	return s
}

// Vec returns an n×1 matrix as a vector.
func Vec(a mat.Matrix) *mat.VecDense {
	n, _ := a.Dims()
	return mat.NewVecDense(n, mat.Col(nil, 0, a))
}

// Scalar returns a 1×1 matrix as a number.
func Scalar(a mat.Matrix) float64 { return a.At(0, 0) }
