package la_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/mat"

	"example.com/kalproof/chapters/internal/la"
)

func caught(f func()) (err error) {
	defer la.Catch(&err)
	f()
	return nil
}

func TestErrorsNameTheArgumentAndTheCause(t *testing.T) {
	wide, huge := mat.NewDense(2, 3, nil), la.Scale(1e200, la.I(2))
	for message, f := range map[string]func(){
		"H is 2×3, but must be m×n, with n = 2 from P": func() { la.Given("P n×n, H m×n", la.I(2), wide) },
		"r is 2×3, but must be 1×n":                    func() { la.Given("r 1×n", wide) },
		"H is missing":                                 func() { la.Given("H m×n", nil) },
		"H is empty":                                   func() { la.Given("H m×n", &mat.Dense{}) },
		"Δt is NaN, but must be finite":                func() { la.Numbers("γ, Δt", 1, math.NaN()) },
		"σ is -1, but must not be negative":            func() { la.Variances("σ", -1) },
		"the result overflows float64":                 func() { la.Mul(huge, huge) },
		"S is singular, or not positive definite":      func() { la.Inverse("S", la.Scale(-1, la.I(2))) },
	} {
		assert.ErrorContains(t, caught(f), message)
	}
}

func TestCatchLetsABugThrough(t *testing.T) {
	assert.PanicsWithValue(t, "bug", func() { _ = caught(func() { panic("bug") }) })
}

func TestUnitsDoNotMakeAMatrixSingular(t *testing.T) {
	inverse := la.Inverse("P", la.Matrix([][]float64{{2e-100, 1}, {1, 1e100}}))
	assert.InEpsilonSlice(t, []float64{1e100, -1}, mat.Row(nil, 0, inverse), 1e-14)
	assert.InEpsilonSlice(t, []float64{-1, 2e-100}, mat.Row(nil, 1, inverse), 1e-14)
}

func TestRoundingDoesNotHideASingularMatrix(t *testing.T) {
	for i := 1.0; i < 100; i++ {
		a := la.Matrix([][]float64{{1, 0.1 * i, 1 / i}, {0.3, math.Sqrt(i), 7}})
		assert.ErrorContains(t, caught(func() { la.Inverse("AᵀA", la.Mul(a.T(), a)) }), "AᵀA is singular")
	}
}
