// Package newrow is chapter 4: least squares, when one more row arrives.
//
// The new row r is 1×n, as in the notes, and W stands for (AᵀA)⁻¹.
package newrow

import (
	"gonum.org/v1/gonum/mat"

	"example.com/kalproof/chapters/internal/la"
)

// NormalSolution returns the x that minimises ‖b − Ax‖², by the normal equations:
//
//	x̂ = (AᵀA)⁻¹ Aᵀb.
//
// Forming AᵀA squares the condition number. Package lsq does not.
//
//kalproof:equation normal-solution
func NormalSolution(A mat.Matrix, b mat.Vector) (_ *mat.VecDense, err error) {
	defer la.Catch(&err)
	la.Given("A m×n, b m×1", A, b)
	return la.Vec(la.Solve("AᵀA", la.Mul(A.T(), A), la.Mul(A.T(), b))), nil
}

// NormalInverse returns the matrix that the row-by-row method starts from,
//
//	W = (AᵀA)⁻¹.
func NormalInverse(A mat.Matrix) (_ *mat.SymDense, err error) {
	defer la.Catch(&err)
	la.Given("A m×n", A)
	return la.Inverse("AᵀA", la.Mul(A.T(), A)), nil
}

// Gain returns how far the estimate moves for each unit of the new row's residual,
//
//	K = c W rᵀ,  where c = 1/(1 + r W rᵀ).
func Gain(W mat.Symmetric, r mat.Matrix) (_ *mat.VecDense, err error) {
	defer la.Catch(&err)
	la.Given("W n×n, r 1×n", W, r)
	s := 1 + la.Scalar(la.Mul(r, W, r.T()))
	la.Require(s > 0, "1 + r W rᵀ is %v, so W is not positive definite", s)
	return la.Vec(la.Scale(1/s, la.Mul(W, r.T()))), nil
}

// ShermanMorrison returns W after the row r has joined A, in O(n²) operations:
//
//	(AᵀA + rᵀr)⁻¹ = W − c W rᵀ r W = W − K r W.
//
//kalproof:equation sherman-morrison
func ShermanMorrison(W mat.Symmetric, r mat.Matrix) (_ *mat.SymDense, err error) {
	defer la.Catch(&err)
	K := la.Must(Gain(W, r))
	return la.Sym(la.Sub(W, la.Mul(K, la.Mul(r, W)))), nil
}

// Update returns the estimate after the row r, with value β, has joined. x and
// W are those from before it:
//
//	x̂ ← x̂ + K (β − r x̂).
//
//kalproof:equation new-row
func Update(x mat.Vector, W mat.Symmetric, r mat.Matrix, beta float64) (_ *mat.VecDense, err error) {
	defer la.Catch(&err)
	la.Given("x n×1, W n×n, r 1×n", x, W, r)
	la.Numbers("β", beta)
	K := la.Must(Gain(W, r))
	return la.Vec(la.Add(x, la.Scale(beta-la.Scalar(la.Mul(r, x)), K))), nil
}

// RowByRow solves the first rows of Ax ≈ b as a batch, and then takes the others
// one at a time. Estimate i is the solution for rows 1 to first+i.
func RowByRow(A mat.Matrix, b mat.Vector, first int) (_ []*mat.VecDense, err error) {
	defer la.Catch(&err)
	la.Given("A m×n, b m×1", A, b)
	m, n := A.Dims()
	la.Require(n <= first && first <= m, "first is %d, but must be from n = %d to m = %d", first, n, m)
	rows := mat.DenseCopyOf(A)
	x := la.Must(NormalSolution(rows.Slice(0, first, 0, n), la.Vec(b).SliceVec(0, first)))
	W := la.Must(NormalInverse(rows.Slice(0, first, 0, n)))
	estimates := []*mat.VecDense{x}
	for i := first; i < m; i++ {
		r := rows.Slice(i, i+1, 0, n)
		x = la.Must(Update(x, W, r, b.AtVec(i)))
		W = la.Must(ShermanMorrison(W, r))
		estimates = append(estimates, x)
	}
	return estimates, nil
}
