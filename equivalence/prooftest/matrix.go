package prooftest

import (
	"math"
	"reflect"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

// entries draws from [-1, 1] on a grid, so that a failing case shrinks to round numbers and none is denormal.
func entries(t *rapid.T, n int) []float64 {
	const grid = 1 << 16
	data := make([]float64, n)
	// Uniform values keep most matrices generic; rapid's own favour 0 and the ends.
	scramble := rapid.Uint64().Draw(t, "scramble")
	for i, k := range rapid.SliceOfN(rapid.IntRange(0, 2*grid), n, n).Draw(t, "entries") {
		mixed := scramble * (2*uint64(i) + 0x9e3779b97f4a7c15)
		mixed = (mixed ^ mixed>>29) * 0xbf58476d1ce4e5b9
		data[i] = float64((uint64(k)+grid+mixed>>32)%(2*grid+1))/grid - 1
	}
	return data
}

// Dense generates rows×cols matrices with entries from -1 to 1.
func Dense(rows, cols int) *rapid.Generator[*mat.Dense] {
	return rapid.Custom(func(t *rapid.T) *mat.Dense { return mat.NewDense(rows, cols, entries(t, rows*cols)) })
}

// Vector generates vectors of length n with entries from -1 to 1.
func Vector(n int) *rapid.Generator[*mat.VecDense] {
	return rapid.Custom(func(t *rapid.T) *mat.VecDense { return mat.NewVecDense(n, entries(t, n)) })
}

// Covariance generates n×n positive definite matrices whose eigenvalues run from
// 1 down to 1/cond, evenly on a log scale, along random orthogonal directions.
func Covariance(n int, cond float64) *rapid.Generator[*mat.SymDense] {
	return rapid.Custom(func(t *rapid.T) *mat.SymDense {
		if !(cond >= 1) || math.IsInf(cond, 0) {
			t.Fatalf("a condition number is finite and at least 1, and %v is not", cond)
		}
		var qr mat.QR
		var directions mat.Dense
		qr.Factorize(Dense(n, n).Draw(t, "directions"))
		qr.QTo(&directions)
		covariance := mat.NewSymDense(n, nil)
		for j := range n {
			covariance.SymRankOne(covariance, math.Pow(cond, -float64(j)/float64(max(n-1, 1))), directions.ColView(j))
		}
		return covariance
	})
}

// Close fails the test at once unless got has want's shape and
//
//	‖got − want‖ ≤ tol ‖want‖
//
// in the Frobenius norm. NaN and Inf are close to nothing.
func Close(t T, want, got mat.Matrix, tol float64) {
	t.Helper()
	if isNil(want) || isNil(got) {
		t.Fatalf("a matrix to compare is nil: want %t, got %t", isNil(want), isNil(got))
		return
	}
	rows, cols := want.Dims()
	if gotRows, gotCols := got.Dims(); gotRows != rows || gotCols != cols {
		t.Fatalf("want a %d×%d matrix, got a %d×%d one", rows, cols, gotRows, gotCols)
		return
	}
	var difference mat.Dense
	difference.Sub(got, want)
	distance, size := mat.Norm(&difference, 2), mat.Norm(mat.DenseCopyOf(want), 2)
	if !(distance <= tol*size) || math.IsInf(size, 0) {
		const indent = "       "
		t.Fatalf("the matrices differ by %.3g, relative, and may by %.3g\nwant = %v\ngot  = %v", distance/size, tol,
			mat.Formatted(want, mat.Prefix(indent)), mat.Formatted(got, mat.Prefix(indent)))
	}
}

func isNil(m mat.Matrix) bool {
	v := reflect.ValueOf(m)
	return !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil()
}
