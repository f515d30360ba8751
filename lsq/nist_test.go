package lsq_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"example.com/kalproof/internal/reftest"
	"example.com/kalproof/lsq"
)

// leastDigits solves a set and returns the correct digits of the worst
// coefficient, the worst standard error and the residual deviation.
func leastDigits(t *testing.T, set reftest.Regression, A mat.Matrix) (digits [3]float64) {
	t.Helper()
	fit, err := lsq.Solve(A, set.Y.Vec())
	require.NoError(t, err)
	se, ok := fit.StandardErrors()
	require.True(t, ok)
	sd, _ := fit.ResidualSD()
	return [...]float64{
		reftest.Digits(set.Coefficients, fit.X.RawVector().Data),
		reftest.Digits(set.CoefficientSD, se.RawVector().Data),
		reftest.Digits([]float64{set.ResidualSD}, []float64{sd}),
	}
}

func TestNIST(t *testing.T) {
	for _, set := range reftest.NIST(t) {
		t.Run(set.Name, func(t *testing.T) {
			powers, err := lsq.NewPolynomial(set.X.Dense(), set.Degree, set.Intercept)
			require.NoError(t, err)
			plain, exact := leastDigits(t, set, set.Design()), leastDigits(t, set, powers)
			t.Logf("digits of x, standard errors, residual SD: float64 design %.1f, Polynomial %.1f", plain, exact)

			required := 12.5
			if set.Name == "Filip" {
				required = 7 // rounding its powers leaves no more than 8
			}
			for i := range plain {
				assert.GreaterOrEqual(t, plain[i], required)
				assert.GreaterOrEqual(t, exact[i], 12.5)
			}
		})
	}
}
