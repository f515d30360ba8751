// Package covariance is chapter 3: the covariance matrix of a table of samples,
// and what a linear map does to it.
package covariance

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.com/kalproof/chapters/internal/la"
)

// Centre subtracts from each column of X its mean. X has one sample a row, N in all:
//
//	a = X − 𝟙𝟙ᵀX/N.
//
//kalproof:equation centring
func Centre(X mat.Matrix) (_ *mat.Dense, err error) {
	defer la.Catch(&err)
	la.Given("X N×n", X)
	N, _ := X.Dims()
	ones := mat.NewVecDense(N, slices.Repeat([]float64{1}, N))
	means := la.Scale(1/float64(N), la.Mul(ones.T(), X))
	return la.Sub(X, la.Mul(ones, means)), nil
}

// Sample returns the covariance of the N rows of X about their own mean,
//
//	P = aᵀa/N.
//
// gonum's stat.CovarianceMatrix divides by N − 1 instead, to be unbiased.
//
//kalproof:equation sample-covariance
func Sample(X mat.Matrix) (_ *mat.SymDense, err error) {
	defer la.Catch(&err)
	a := la.Must(Centre(X))
	N, _ := a.Dims()
	return la.Sym(la.Scale(1/float64(N), la.Mul(a.T(), a))), nil
}

// LinearMap returns the covariance of Ax from the covariance P of x,
//
//	Cov(Ax) = A P Aᵀ.
//
//kalproof:equation linear-map
func LinearMap(A mat.Matrix, P mat.Symmetric) (_ *mat.SymDense, err error) {
	defer la.Catch(&err)
	la.Given("P n×n, A m×n", P, A)
	return la.Sym(la.Mul(A, P, A.T())), nil
}
