package recursive_test

import (
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"example.com/kalproof/internal/seeded"
	"example.com/kalproof/recursive"
)

func TestMeanMatchesTheBatchWhateverTheOffset(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		offset := float64(rapid.Int64Range(-1<<52, 1<<52).Draw(t, "offset"))
		var m recursive.Mean
		var values []float64
		for _, v := range rapid.SliceOfN(rapid.IntRange(-100, 100), 2, 50).Draw(t, "values") {
			values = append(values, float64(v))
			require.NoError(t, m.Add(offset+float64(v)))
		}
		wantMean, wantVariance := stat.MeanVariance(values, nil)
		mean, err := m.Value()
		require.NoError(t, err)
		variance, err := m.Variance()
		require.NoError(t, err)
		require.Equal(t, len(values), m.Count())
		// Up to 50 roundings of values up to 200, and one of the offset.
		require.InDelta(t, offset+wantMean, mean, eps*(50*200+max(offset, -offset)))
		require.InDelta(t, wantVariance, variance, eps*50*200*200)
	})
}

func TestMeanRefusesWhatItCannotHold(t *testing.T) {
	var m recursive.Mean
	_, err := m.Value()
	require.ErrorIs(t, err, recursive.ErrUndetermined)
	require.NoError(t, m.Add(1e300))
	_, err = m.Variance()
	require.ErrorIs(t, err, recursive.ErrUndetermined)
	before := m
	requireNamed(t, m.Add(nan), recursive.ErrNotFinite, "z")
	requireNamed(t, m.Add(-1e300), recursive.ErrOverflow, "z")
	require.Equal(t, before, m)
}
