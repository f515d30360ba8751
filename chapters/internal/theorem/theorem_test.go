package theorem

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"example.com/kalproof/chapters/internal/la"
)

func TestOnlyAFailedAssertionRefutes(t *testing.T) {
	digit := func(t *rapid.T) int { return rapid.IntRange(0, 9).Draw(t, "digit") }
	assert.True(t, refuted(t, func(t *rapid.T) { require.Less(t, digit(t), 9) }))
	assert.True(t, refuted(t, func(t *rapid.T) { assert.Less(t, digit(t), 9) }))
	assert.False(t, refuted(t, func(t *rapid.T) { require.Less(t, digit(t), 10) }))
	assert.False(t, refuted(t, func(t *rapid.T) { la.Require(digit(t) < 9, "an error, not a refutation") }))
	assert.True(t, refuted(t, func(t *rapid.T) {
		la.Require(digit(t) == 9, "most cases end in an error, but the search goes on")
		t.Fatal("refuted")
	}))
}

func TestNoToleranceThatIsNotANumberPasses(t *testing.T) {
	for _, tolerance := range []float64{math.NaN(), math.Inf(1)} {
		assert.True(t, refuted(t, func(t *rapid.T) { Within(t, la.I(2), mat.NewDense(2, 2, nil), tolerance) }))
	}
}
