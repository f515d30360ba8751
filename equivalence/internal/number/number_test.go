package number

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"example.com/kalproof/internal/seeded"
)

func square(t *rapid.T, n int) *Exact {
	return Integers(n, n, rapid.Int64Range(1, 30).Draw(t, "denominator"), func(int, int) int64 { return rapid.Int64Range(-40, 40).Draw(t, "entry") })
}

func TestExactInverseAndDeterminant(t *testing.T) {
	m := NewMachine(t.Context(), math.MaxInt64)
	seeded.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 5).Draw(t, "n")
		a, b := square(t, n), square(t, n)
		require.Equal(t, Equal, Compare(m.Det(m.Mul(a, b)), m.Mul(m.Det(a), m.Det(b))))
		failure := Try(func() { require.Equal(t, Equal, Compare(m.Mul(m.Inverse(a), a), Identity(n))) })
		require.Equal(t, vanishes(m.Det(a)), failure != nil)
	})
}

// A false refutation would need an error bound that is too small. The exact result shows whether one is.
func TestErrorBoundsHoldTheExactValue(t *testing.T) {
	m := NewMachine(t.Context(), math.MaxInt64)
	seeded.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 5).Draw(t, "n")
		a, b := square(t, n), square(t, n)
		formula := func(a, b Value) Value {
			nearlySingular := m.Add(m.Mul(a, m.Transpose(a)), m.Mul(Ratio(1, 1000), Identity(n)))
			return m.Mul(m.Det(b), m.Sub(m.Mul(m.Inverse(nearlySingular), b), b))
		}
		exact, rounded := toBall(formula(a, b)), toBall(formula(Rounded(a), Rounded(b)))
		for i := range exact.mid {
			require.LessOrEqual(t, math.Abs(exact.mid[i]-rounded.mid[i]), exact.radius[i]+rounded.radius[i])
		}
	})
}

func TestExponentialAgreesWithGonum(t *testing.T) {
	m := NewMachine(t.Context(), math.MaxInt64)
	seeded.Check(t, func(t *rapid.T) {
		a := m.Mul(Ratio(1, 40), square(t, rapid.IntRange(1, 4).Draw(t, "n")))
		var want mat.Dense
		want.Exp(Dense(a))
		// With ‖A‖ ≤ 4 the condition number is at most e⁸ ≈ 3000, and gonum's error is that times ε.
		require.True(t, mat.EqualApprox(&want, Dense(m.Exp(a)), 3000*eps))
	})
}

func TestCompareSeesAPartInTenMillionOrSaysItCannot(t *testing.T) {
	m := NewMachine(t.Context(), math.MaxInt64)
	x := m.Exp(Ratio(1, 3))
	assert.Equal(t, Equal, Compare(x, m.Sqrt(m.Exp(Ratio(2, 3)))))
	assert.Equal(t, Different, Compare(x, m.Mul(Ratio(10_000_001, 10_000_000), x)))
	huge := m.Exp(Int(30))
	assert.Equal(t, Unclear, Compare(x, m.Sub(m.Add(x, huge), huge)))
	assert.Equal(t, Unclear, Compare(m.Exp(Int(-1000)), Int(0)))
}

func TestAPoleIsNotIntegratedAway(t *testing.T) {
	m := NewMachine(t.Context(), math.MaxInt64)
	for _, pole := range []Value{Int(0), Ratio(1, 2), Ratio(1, 3)} {
		agreement := Unclear
		Try(func() {
			agreement = Compare(Int(0), m.Integrate(func(u Value) Value { return m.Inverse(m.Sub(u, pole)) }))
		})
		assert.Equal(t, Unclear, agreement)
	}
	assert.Equal(t, Equal, Compare(Int(-1), m.Integrate(m.Log)))
}
