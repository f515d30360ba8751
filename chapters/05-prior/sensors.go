package prior

import (
	"gonum.org/v1/gonum/mat"

	"example.com/kalproof/chapters/internal/la"
)

// An Estimate is a mean X with the covariance P of its error.
type Estimate struct {
	X *mat.VecDense
	P *mat.SymDense
}

// A Sensor is one measurement Y = Hx + v, where v has covariance R and is
// independent of the other sensors' noise.
type Sensor struct {
	H mat.Matrix
	R mat.Symmetric
	Y mat.Vector
}

// Weighted returns what the sensor alone says, with no prior:
//
//	P = (HᵀR⁻¹H)⁻¹,  x̂ = P HᵀR⁻¹y.
func Weighted(s Sensor) (_ Estimate, err error) {
	defer la.Catch(&err)
	la.Given("H m×n, R m×m, y m×1", s.H, s.R, s.Y)
	return solve("HᵀR⁻¹H", la.Mul(s.H.T(), la.Solve("R", s.R, s.H)), la.Mul(s.H.T(), la.Solve("R", s.R, s.Y))), nil
}

// Posterior takes the sensors one at a time: each posterior is the next prior.
func Posterior(prior Estimate, sensors ...Sensor) (_ Estimate, err error) {
	defer la.Catch(&err)
	e := prior
	for _, s := range sensors {
		e = Estimate{
			X: la.Must(InformationEstimate(e.X, e.P, s.H, s.R, s.Y)),
			P: la.Must(PosteriorCovariance(e.P, s.H, s.R)),
		}
	}
	return e, nil
}

// Stack returns the sensors as one: H and y stacked, R block-diagonal.
func Stack(sensors ...Sensor) (_ Sensor, err error) {
	defer la.Catch(&err)
	la.Require(len(sensors) > 0, "there are no sensors")
	var H, R, y []mat.Matrix
	for _, s := range sensors {
		la.Given("H₁ p×n, H m×n, R m×m, y m×1", sensors[0].H, s.H, s.R, s.Y)
		H, R, y = append(H, s.H), append(R, s.R), append(y, s.Y)
	}
	return Sensor{H: la.Column(H...), R: la.Sym(la.Diagonal(R...)), Y: la.Vec(la.Column(y...))}, nil
}

// FuseLocal fuses local estimates that each began from the same prior. It adds
// only what each has learnt, so that the prior counts once:
//
//	P⁻¹ = P₀⁻¹ + Σ (Pᵢ⁻¹ − P₀⁻¹),  P⁻¹x̂ = P₀⁻¹x̄₀ + Σ (Pᵢ⁻¹x̂ᵢ − P₀⁻¹x̄₀).
//
//kalproof:equation local-fusion
func FuseLocal(prior Estimate, locals ...Estimate) (_ Estimate, err error) {
	defer la.Catch(&err)
	la.Given("x̄₀ n×1, P₀ n×n", prior.X, prior.P)
	information0, evidence0 := la.Inverse("P₀", prior.P), la.Solve("P₀", prior.P, prior.X)
	var information, evidence mat.Matrix = information0, evidence0
	for _, e := range locals {
		la.Given("x̄₀ n×1, x̂ᵢ n×1, Pᵢ n×n", prior.X, e.X, e.P)
		information = la.Add(information, la.Sub(la.Inverse("Pᵢ", e.P), information0))
		evidence = la.Add(evidence, la.Sub(la.Solve("Pᵢ", e.P, e.X), evidence0))
	}
	return solve("the fused information", information, evidence), nil
}

// FuseIndependent fuses estimates whose errors are independent,
//
//	P⁻¹ = Σ Pᵢ⁻¹,  P⁻¹x̂ = Σ Pᵢ⁻¹x̂ᵢ.
//
// On N local estimates that share a prior it is the chapter's common mistake:
// it counts the prior N times, and reports too small a P.
func FuseIndependent(estimates ...Estimate) (_ Estimate, err error) {
	defer la.Catch(&err)
	la.Require(len(estimates) > 0, "there are no estimates")
	var information, evidence []mat.Matrix
	for _, e := range estimates {
		la.Given("x̂₁ n×1, x̂ᵢ n×1, Pᵢ n×n", estimates[0].X, e.X, e.P)
		information = append(information, la.Inverse("Pᵢ", e.P))
		evidence = append(evidence, la.Solve("Pᵢ", e.P, e.X))
	}
	return solve("Σ Pᵢ⁻¹", la.Add(information[0], information[1:]...), la.Add(evidence[0], evidence[1:]...)), nil
}

// solve returns the estimate with P⁻¹ = information and P⁻¹x̂ = evidence.
func solve(name string, information, evidence mat.Matrix) Estimate {
	return Estimate{X: la.Vec(la.Solve(name, information, evidence)), P: la.Inverse(name, information)}
}
