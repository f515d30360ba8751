// Package newrow is chapter 4: least squares, when one more row arrives.
//
// The new row r is 1×n, as in the notes, and P stands for (AᵀA)⁻¹.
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
//	P = (AᵀA)⁻¹.
func NormalInverse(A mat.Matrix) (_ *mat.SymDense, err error) {
	defer la.Catch(&err)
	la.Given("A m×n", A)
	return la.Inverse("AᵀA", la.Mul(A.T(), A)), nil
}

// Gain returns how far the estimate moves for each unit of the new row's residual,
//
//	K = P rᵀ/(1 + r P rᵀ).
func Gain(P mat.Symmetric, r mat.Matrix) (_ *mat.VecDense, err error) {
	defer la.Catch(&err)
	la.Given("P n×n, r 1×n", P, r)
	s := 1 + la.Scalar(la.Mul(r, P, r.T()))
	la.Require(s > 0, "1 + r P rᵀ is %v, so P is not positive definite", s)
	return la.Vec(la.Scale(1/s, la.Mul(P, r.T()))), nil
}

// ShermanMorrison returns P after the row r has joined A, in O(n²) operations:
//
//	(AᵀA + rᵀr)⁻¹ = P − P rᵀ r P/(1 + r P rᵀ) = P − K r P.
//
//kalproof:equation sherman-morrison
func ShermanMorrison(P mat.Symmetric, r mat.Matrix) (_ *mat.SymDense, err error) {
	defer la.Catch(&err)
	K := la.Must(Gain(P, r))
	return la.Sym(la.Sub(P, la.Mul(K, la.Mul(r, P)))), nil
}

// Update returns the estimate after the row r, with value b, has joined. x and
// P are those from before it:
//
//	x̂ ← x̂ + K (b − r x̂).
//
//kalproof:equation new-row
func Update(x mat.Vector, P mat.Symmetric, r mat.Matrix, b float64) (_ *mat.VecDense, err error) {
	defer la.Catch(&err)
	la.Given("x n×1, P n×n, r 1×n", x, P, r)
	la.Numbers("b", b)
	K := la.Must(Gain(P, r))
	return la.Vec(la.Add(x, la.Scale(b-la.Scalar(la.Mul(r, x)), K))), nil
}

// RowByRow solves the first rows of Ax ≈ b as a batch, and then takes the others
// one at a time. Estimate i is the solution for the first first+i rows.
func RowByRow(A mat.Matrix, b mat.Vector, first int) (_ []*mat.VecDense, err error) {
	defer la.Catch(&err)
	la.Given("A m×n, b m×1", A, b)
	m, n := A.Dims()
	la.Require(n <= first && first <= m, "first is %d, but must be from n = %d to m = %d", first, n, m)
	rows := mat.DenseCopyOf(A)
	x := la.Must(NormalSolution(rows.Slice(0, first, 0, n), la.Vec(b).SliceVec(0, first)))
	P := la.Must(NormalInverse(rows.Slice(0, first, 0, n)))
	estimates := []*mat.VecDense{x}
	for i := first; i < m; i++ {
		r := rows.Slice(i, i+1, 0, n)
		x = la.Must(Update(x, P, r, b.AtVec(i)))
		P = la.Must(ShermanMorrison(P, r))
		estimates = append(estimates, x)
	}
	return estimates, nil
}
