// Package information is chapter 8: the filter in information form and in gain
// form, the smoother, and the one least-squares system that they all solve.
//
// The information form keeps Y = P⁻¹ and η = P⁻¹x̂ in place of P and x̂. Both
// may be zero, which says that nothing is known yet. The transition matrix F
// is chapter 7's Φ, the Phi of a gain.Model.
package information

import (
	"gonum.org/v1/gonum/mat"

	prior "example.com/kalproof/chapters/05-prior"
	gain "example.com/kalproof/chapters/07-gain"
	"example.com/kalproof/chapters/internal/la"
)

// Update adds a measurement's information to the prediction's, Y = (P⁻)⁻¹:
//
//	P⁻¹ = (P⁻)⁻¹ + HᵀR⁻¹H.
//
//kalproof:equation information-update
func Update(Y mat.Symmetric, H mat.Matrix, R mat.Symmetric) (_ *mat.SymDense, err error) {
	defer la.Catch(&err)
	la.Given("Y n×n, H m×n, R m×m", Y, H, R)
	return la.Sym(la.Add(Y, la.Mul(H.T(), la.Solve("R", R, H)))), nil
}

// Gain returns the Kalman gain from the covariance P after the update,
//
//	K = P HᵀR⁻¹.
//
//kalproof:equation information-gain
func Gain(P mat.Symmetric, H mat.Matrix, R mat.Symmetric) (_ *mat.Dense, err error) {
	defer la.Catch(&err)
	la.Given("P n×n, H m×n, R m×m", P, H, R)
	return la.SolveRight("R", la.Mul(P, H.T()), R), nil
}

// Predict returns (F P Fᵀ + Q)⁻¹ from Y = P⁻¹. The transition F must be
// invertible, but Y and Q need not be:
//
//	Y⁻ = (I + M Q)⁻¹ M,  where M = F⁻ᵀ Y F⁻¹.
//
//kalproof:equation information-predict
func Predict(Y mat.Symmetric, F mat.Matrix, Q mat.Symmetric) (_ *mat.SymDense, err error) {
	defer la.Catch(&err)
	la.Given("Y n×n, F n×n, Q n×n", Y, F, Q)
	M := la.SolveAny("F", F.T(), la.SolveAny("F", F.T(), Y).T())
	return la.Sym(la.SolveAny("I + MQ", la.Add(la.I(Y.SymmetricDim()), la.Mul(M, Q)), M)), nil
}

// A State is an estimate in information form.
type State struct {
	Matrix *mat.SymDense // Y = P⁻¹
	Vector *mat.VecDense // η = P⁻¹x̂
}

// FromEstimate returns e in information form.
func FromEstimate(e prior.Estimate) (_ State, err error) {
	defer la.Catch(&err)
	la.Given("x̂ n×1, P n×n", e.X, e.P)
	return State{Matrix: la.Inverse("P", e.P), Vector: la.Vec(la.Solve("P", e.P, e.X))}, nil
}

// Estimate returns x̂ and P. It fails while some direction is still unknown.
func (s State) Estimate() (_ prior.Estimate, err error) {
	defer la.Catch(&err)
	la.Given("Y n×n, η n×1", s.Matrix, s.Vector)
	return prior.Estimate{X: la.Vec(la.Solve("Y", s.Matrix, s.Vector)), P: la.Inverse("Y", s.Matrix)}, nil
}

// Step predicts, and updates with z, as gain.Step does. Y moves by Predict and
// Update, and η by
//
//	η ← (I + M Q)⁻¹ F⁻ᵀ η + HᵀR⁻¹z.
func Step(m gain.Model, s State, z mat.Vector) (_ State, err error) {
	defer la.Catch(&err)
	la.Given("Y n×n, η n×1, H m×n, z m×1", s.Matrix, s.Vector, m.H, z)
	Y := la.Must(Update(la.Must(Predict(s.Matrix, m.Phi, m.Q)), m.H, m.R))
	M := la.SolveAny("F", m.Phi.T(), la.SolveAny("F", m.Phi.T(), s.Matrix).T())
	eta := la.SolveAny("I + MQ", la.Add(la.I(s.Vector.Len()), la.Mul(M, m.Q)), la.SolveAny("F", m.Phi.T(), s.Vector))
	return State{Matrix: Y, Vector: la.Vec(la.Add(eta, la.Mul(m.H.T(), la.Solve("R", m.R, z))))}, nil
}

// Filter is gain.Filter in information form.
func Filter(m gain.Model, start prior.Estimate, z []mat.Vector) (_ []prior.Estimate, err error) {
	defer la.Catch(&err)
	estimates := make([]prior.Estimate, len(z))
	s := la.Must(FromEstimate(start))
	for k := range z {
		s = la.Must(Step(m, s, z[k]))
		estimates[k] = la.Must(s.Estimate())
	}
	return estimates, nil
}

// SquareRootUpdate returns the covariance after an update without forming S or
// subtracting anything. With P⁻ = L Lᵀ and R = T Tᵀ, it rotates the columns
// of an array Z until it is triangular, by a QR factorisation of Zᵀ:
//
//	Z = [T HL; 0 L],  Zᵀ = Θ [U₁₁ U₁₂; 0 U₂₂],  Θ orthogonal.
//
// Then P = U₂₂ᵀ U₂₂.
func SquareRootUpdate(P mat.Symmetric, H mat.Matrix, R mat.Symmetric) (_ *mat.SymDense, err error) {
	defer la.Catch(&err)
	la.Given("P⁻ n×n, H m×n, R m×m", P, H, R)
	m, n := H.Dims()
	L, T := la.Root("P⁻", P), la.Root("R", R)
	var qr mat.QR
	var U mat.Dense
	qr.Factorize(la.Blocks([][]mat.Matrix{{T, la.Mul(H, L)}, {nil, L}}).T())
	qr.RTo(&U)
	U22 := U.Slice(m, m+n, m, m+n)
	return la.Sym(la.Mul(U22.T(), U22)), nil
}

// IllConditioned returns an update that the forms agree on less and less as d
// shrinks: two precise sensors that measure nearly the same thing,
//
//	P⁻ = I,  H = [1 1 1; 1 1 1+d],  R = d² I.
//
// The example is from Grewal and Andrews, Kalman Filtering: Theory and Practice.
func IllConditioned(d float64) (P *mat.SymDense, H *mat.Dense, R *mat.SymDense) {
	return la.Sym(la.I(3)), mat.NewDense(2, 3, []float64{1, 1, 1, 1, 1, 1 + d}), mat.NewSymDense(2, []float64{d * d, 0, 0, d * d})
}
