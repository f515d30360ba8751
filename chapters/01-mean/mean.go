// Package mean is chapter 1: the mean, one measurement at a time.
package mean

import (
	"gonum.org/v1/gonum/floats"

	"example.com/kalproof/chapters/internal/la"
)

// Batch returns the mean of all k measurements at once,
//
//	x̂ₖ = (z₁ + … + zₖ)/k.
//
//kalproof:equation batch-mean
func Batch(z []float64) (_ float64, err error) {
	defer la.Catch(&err)
	la.Require(len(z) > 0, "there are no measurements")
	for _, zi := range z {
		la.Numbers("a measurement", zi)
	}
	return la.Finite(floats.Sum(z) / float64(len(z))), nil
}

// Update returns the mean of k measurements from the mean x of the first k − 1
// and the new one, z:
//
//	x̂ₖ = x̂ₖ₋₁ + (zₖ − x̂ₖ₋₁)/k.
//
//kalproof:equation recursive-mean
func Update(x, z float64, k int) (_ float64, err error) {
	defer la.Catch(&err)
	la.Numbers("x, z", x, z)
	la.Require(k >= 1, "k is %d, but counts from 1", k)
	return la.Finite(x + (z-x)/float64(k)), nil
}

// Gain returns the weight that a new measurement gets, from the errors
// (variances) of the estimate and of the measurement:
//
//	K = e_est/(e_est + e_mea).
//
//kalproof:equation error-gain
func Gain(eEst, eMea float64) (_ float64, err error) {
	defer la.Catch(&err)
	la.Variances("e_est, e_mea", eEst, eMea)
	la.Require(eEst+eMea > 0, "e_est and e_mea are both 0")
	return eEst / la.Finite(eEst+eMea), nil
}

// UpdateError returns the estimate's error after an update with Gain's K,
//
//	e_est ← (1 − K) e_est.
//
//kalproof:equation error-update
func UpdateError(eEst, K float64) float64 {
	return (1 - K) * eEst
}

// A Step is what one turn of Loop computes.
type Step struct {
	Gain     float64
	Estimate float64
	Error    float64 // the variance of Estimate
}

// Loop runs the three-step loop over the measurements z, each with error eMea,
// from the guess x with error eEst. It returns one Step a measurement.
func Loop(x, eEst, eMea float64, z []float64) (_ []Step, err error) {
	defer la.Catch(&err)
	steps := make([]Step, len(z))
	for k, zk := range z {
		la.Numbers("x, a measurement", x, zk)
		K := la.Must(Gain(eEst, eMea))
		x = la.Finite(x + K*(zk-x))
		eEst = UpdateError(eEst, K)
		steps[k] = Step{Gain: K, Estimate: x, Error: eEst}
	}
	return steps, nil
}
