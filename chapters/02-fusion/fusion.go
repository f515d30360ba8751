// Package fusion is chapter 2: the best mix of two independent measurements.
package fusion

import "example.com/kalproof/chapters/internal/la"

// Estimate mixes two measurements with any gain K,
//
//	ẑ = z₁ + K (z₂ − z₁).
//
//kalproof:equation fused-estimate
func Estimate(z1, z2, K float64) float64 {
	return z1 + K*(z2-z1)
}

// Variance returns the variance of Estimate for any gain K, from the variances
// var1 = σ₁² and var2 = σ₂²:
//
//	Var(ẑ) = (1 − K)² σ₁² + K² σ₂².
//
//kalproof:equation fused-variance
func Variance(var1, var2, K float64) float64 {
	return (1-K)*(1-K)*var1 + K*K*var2
}

// BestGain returns the gain that minimises Variance,
//
//	K = σ₁²/(σ₁² + σ₂²).
//
//kalproof:equation best-gain
func BestGain(var1, var2 float64) (_ float64, err error) {
	defer la.Catch(&err)
	la.Variances("σ₁², σ₂²", var1, var2)
	la.Require(var1+var2 > 0, "σ₁² and σ₂² are both 0")
	return var1 / la.Finite(var1+var2), nil
}

// BestVariance returns Variance at BestGain,
//
//	Var(ẑ) = σ₁² σ₂²/(σ₁² + σ₂²) = K σ₂².
//
//kalproof:equation best-variance
func BestVariance(var1, var2 float64) (_ float64, err error) {
	defer la.Catch(&err)
	return la.Must(BestGain(var1, var2)) * var2, nil
}

// A Measurement is a value with its variance σ².
type Measurement struct {
	Value, Variance float64
}

// Fuse returns the mix of a and b that has the least variance.
func Fuse(a, b Measurement) (_ Measurement, err error) {
	defer la.Catch(&err)
	la.Numbers("z₁, z₂", a.Value, b.Value)
	K := la.Must(BestGain(a.Variance, b.Variance))
	return Measurement{
		Value:    la.Finite(Estimate(a.Value, b.Value, K)),
		Variance: la.Must(BestVariance(a.Variance, b.Variance)),
	}, nil
}
