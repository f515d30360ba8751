package recursive_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"example.com/kalproof/internal/reftest"
	"example.com/kalproof/recursive"
)

func eachForm(t *testing.T, test func(t *testing.T, form recursive.Form)) {
	t.Helper()
	for _, form := range recursive.Forms() {
		t.Run(form.String(), func(t *testing.T) { test(t, form) })
	}
}

func TestNileAndTrack(t *testing.T) {
	for _, run := range reftest.Runs(t) {
		t.Run(run.Name, func(t *testing.T) {
			eachForm(t, func(t *testing.T, form recursive.Form) {
				worst := worstError(t, form, run)
				t.Logf("worst relative error %.1e", worst)
				assert.Less(t, worst, 1e-10)
			})
		})
	}
}

// worstError compares every mean, covariance and log-likelihood of a run.
func worstError(t *testing.T, form recursive.Form, run reftest.Run) (worst float64) {
	t.Helper()
	compare := func(mean reftest.Vector, cov reftest.Matrix, got recursive.Estimate) {
		worst = max(worst, reftest.RelativeError(mean.Vec(), got.Mean), reftest.RelativeError(cov.Dense(), got.Cov))
	}
	f, err := recursive.NewFilter(form, run.X0.Vec(), run.P0.Sym())
	require.NoError(t, err)
	f.Record()
	for _, row := range run.Rows {
		var B mat.Matrix
		var u mat.Vector
		if run.B != nil {
			B, u = run.B.Dense(), row.U.Vec()
		}
		observed := make([]bool, len(row.Z))
		for i, z := range row.Z {
			observed[i] = !math.IsNaN(z)
		}
		require.NoError(t, f.PredictWithControl(run.F.Dense(), run.Q.Sym(), B, u))
		require.NoError(t, f.UpdateObserved(run.H.Dense(), run.R.Sym(), row.Z.Vec(), observed))
		got, err := f.Estimate()
		require.NoError(t, err)
		compare(row.FilteredMean, row.FilteredCov, got)
		worst = max(worst, math.Abs(f.Innovation().LogLikelihood-row.LogLik)/max(1, math.Abs(row.LogLik)))
	}
	smoothed, err := f.Smooth()
	require.NoError(t, err)
	require.Equal(t, len(run.Rows)+1, smoothed.Len())
	for k, row := range run.Rows {
		got, err := smoothed.Estimate(k + 1)
		require.NoError(t, err)
		compare(row.SmoothedMean, row.SmoothedCov, got)
	}
	return max(worst, math.Abs(f.LogLikelihood()/run.LogLik-1))
}

func TestIllConditionedUpdate(t *testing.T) {
	for _, c := range reftest.IllConditioned(t) {
		var results []string
		for _, form := range recursive.Forms() {
			f, err := recursive.NewFilter(form, mat.NewVecDense(3, nil), c.P0.Sym())
			require.NoError(t, err)
			if err := f.Update(c.H.Dense(), c.R.Sym(), mat.NewVecDense(2, nil)); err != nil {
				// A form may give out, saying so, only where 1/d² nears 1/ε.
				require.ErrorIs(t, err, recursive.ErrSingular)
				require.NotEqual(t, recursive.SquareRoot, form)
				require.Less(t, c.D, 1e-6)
				results = append(results, form.String()+" refuses")
				continue
			}
			got, err := f.Estimate()
			require.NoError(t, err)
			wrong := reftest.RelativeError(c.P.Dense(), got.Cov)
			results = append(results, fmt.Sprintf("%v %.0e", form, wrong))
			if form == recursive.SquareRoot {
				// It repeats any update that cancels more than three digits.
				assert.Less(t, wrong, 1e4*eps, "d = %g", c.D)
			} else {
				assert.Less(t, wrong, 10*eps/(c.D*c.D), "%v, d = %g", form, c.D)
			}
		}
		t.Logf("d = %.0e: %s", c.D, strings.Join(results, ", "))
	}
}

const eps = 0x1p-52
