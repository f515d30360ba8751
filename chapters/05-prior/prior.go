// Package prior is chapter 5: weighted least squares with a prior.
//
// The measurement is y = Hx + v, where v has covariance R. Before it, x was
// believed to have mean x0 and covariance P0.
package prior

import (
	"gonum.org/v1/gonum/mat"

	"example.com/kalproof/chapters/internal/la"
)

const shapes = "x̄₀ n×1, P₀ n×n, H m×n, R m×m, y m×1"

// Cost returns how badly x fits the measurement and the prior together,
//
//	J = (y − Hx)ᵀ R⁻¹ (y − Hx) + (x − x̄₀)ᵀ P₀⁻¹ (x − x̄₀).
//
//kalproof:equation cost
func Cost(x, x0 mat.Vector, P0 mat.Symmetric, H mat.Matrix, R mat.Symmetric, y mat.Vector) (_ float64, err error) {
	defer la.Catch(&err)
	la.Given(shapes+", x n×1", x0, P0, H, R, y, x)
	r, d := la.Sub(y, la.Mul(H, x)), la.Sub(x, x0)
	return la.Scalar(la.Add(la.Mul(r.T(), la.Solve("R", R, r)), la.Mul(d.T(), la.Solve("P₀", P0, d)))), nil
}

// InformationEstimate returns the x that minimises Cost, by an n×n solve:
//
//	x̂ = (HᵀR⁻¹H + P₀⁻¹)⁻¹ (HᵀR⁻¹y + P₀⁻¹x̄₀).
//
//kalproof:equation prior-estimate
func InformationEstimate(x0 mat.Vector, P0 mat.Symmetric, H mat.Matrix, R mat.Symmetric, y mat.Vector) (_ *mat.VecDense, err error) {
	defer la.Catch(&err)
	la.Given(shapes, x0, P0, H, R, y)
	information := la.Add(la.Mul(H.T(), la.Solve("R", R, H)), la.Inverse("P₀", P0))
	evidence := la.Add(la.Mul(H.T(), la.Solve("R", R, y)), la.Solve("P₀", P0, x0))
	return la.Vec(la.Solve("HᵀR⁻¹H + P₀⁻¹", information, evidence)), nil
}

// GainEstimate returns the same x by an m×m solve. P0 may be singular:
//
//	x̂ = x̄₀ + P₀Hᵀ (H P₀ Hᵀ + R)⁻¹ (y − H x̄₀).
//
//kalproof:equation gain-estimate
func GainEstimate(x0 mat.Vector, P0 mat.Symmetric, H mat.Matrix, R mat.Symmetric, y mat.Vector) (_ *mat.VecDense, err error) {
	defer la.Catch(&err)
	la.Given(shapes, x0, P0, H, R, y)
	S := la.Add(la.Mul(H, P0, H.T()), R)
	K := la.SolveRight("H P₀ Hᵀ + R", la.Mul(P0, H.T()), S)
	return la.Vec(la.Add(x0, la.Mul(K, la.Sub(y, la.Mul(H, x0))))), nil
}

// PosteriorCovariance returns the covariance of the estimate's error,
//
//	P = (HᵀR⁻¹H + P₀⁻¹)⁻¹.
//
//kalproof:equation posterior-covariance
func PosteriorCovariance(P0 mat.Symmetric, H mat.Matrix, R mat.Symmetric) (_ *mat.SymDense, err error) {
	defer la.Catch(&err)
	la.Given("P₀ n×n, H m×n, R m×m", P0, H, R)
	information := la.Add(la.Mul(H.T(), la.Solve("R", R, H)), la.Inverse("P₀", P0))
	return la.Inverse("HᵀR⁻¹H + P₀⁻¹", information), nil
}

// GainCovariance returns the same covariance by an m×m solve. That the two agree
// is the matrix inversion lemma:
//
//	P = P₀ − P₀Hᵀ (H P₀ Hᵀ + R)⁻¹ H P₀.
//
//kalproof:equation inversion-lemma
func GainCovariance(P0 mat.Symmetric, H mat.Matrix, R mat.Symmetric) (_ *mat.SymDense, err error) {
	defer la.Catch(&err)
	la.Given("P₀ n×n, H m×n, R m×m", P0, H, R)
	S := la.Add(la.Mul(H, P0, H.T()), R)
	return la.Sym(la.Sub(P0, la.Mul(P0, H.T(), la.Solve("H P₀ Hᵀ + R", S, la.Mul(H, P0))))), nil
}
