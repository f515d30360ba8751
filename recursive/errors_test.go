package recursive_test

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"example.com/kalproof/recursive"
)

var nan, inf = math.NaN(), math.Inf(1)

// requireNamed requires an error of the given kind whose message starts with name.
func requireNamed(t *testing.T, err, kind error, name string) {
	t.Helper()
	require.ErrorIs(t, err, kind)
	require.True(t, strings.HasPrefix(err.Error(), name), "%q does not start with %q", err, name)
}

// observable is everything that a caller can see of a recording filter.
type observable struct {
	now, first    recursive.Estimate
	innovation    recursive.Innovation
	logLikelihood float64
	steps         int
}

func snapshot(t *testing.T, f *recursive.Filter) observable {
	t.Helper()
	smoothed, err := f.Smooth()
	require.NoError(t, err)
	return observable{estimate(t, f), firstSmoothed(t, f), f.Innovation(), f.LogLikelihood(), smoothed.Len()}
}

func TestAFailedStepNamesItsCauseAndChangesNothing(t *testing.T) {
	type step = func(*recursive.Filter) error
	predict := func(F, Q, B mat.Matrix, u mat.Vector) step {
		return func(f *recursive.Filter) error { return f.PredictWithControl(F, Q, B, u) }
	}
	update := func(H, R mat.Matrix, z mat.Vector, observed ...bool) step {
		return func(f *recursive.Filter) error { return f.UpdateObserved(H, R, z, observed) }
	}
	I, z := diag(1, 1), vec(1, 2)
	failures := []struct {
		step step
		kind error
		name string
	}{
		{predict(nil, I, nil, nil), recursive.ErrShape, "F:"},
		{predict((*mat.Dense)(nil), I, nil, nil), recursive.ErrShape, "F:"},
		{predict(&mat.Dense{}, I, nil, nil), recursive.ErrShape, "F:"},
		{predict(row(1, 2), I, nil, nil), recursive.ErrShape, "F:"},
		{predict(diag(1, nan), I, nil, nil), recursive.ErrNotFinite, "F:"},
		{predict(I, (*mat.SymDense)(nil), nil, nil), recursive.ErrShape, "Q:"},
		{predict(I, diag(1), nil, nil), recursive.ErrShape, "Q:"},
		{predict(I, diag(inf, 1), nil, nil), recursive.ErrNotFinite, "Q:"},
		{predict(I, square(1, 0.5, 0.4, 1), nil, nil), recursive.ErrAsymmetric, "Q:"},
		{predict(I, square(1, 2, 2, 1), nil, nil), recursive.ErrIndefinite, "Q:"},
		{predict(I, I, I, nil), recursive.ErrShape, "u:"},
		{predict(I, I, nil, z), recursive.ErrShape, "B:"},
		{predict(I, I, row(1, 1), z), recursive.ErrShape, "B:"},
		{predict(I, I, I, vec(1)), recursive.ErrShape, "u:"},
		{predict(I, I, I, vec(1, nan)), recursive.ErrNotFinite, "u:"},
		{predict(I, I, diag(1e200, 1), vec(1e200, 1)), recursive.ErrOverflow, "the predicted state"},
		{predict(diag(1e200, 1), I, nil, nil), recursive.ErrOverflow, "the predicted covariance"},
		{update(nil, I, z), recursive.ErrShape, "H:"},
		{update(diag(1, 1, 1), I, z), recursive.ErrShape, "H:"},
		{update(diag(-inf, 1), I, z), recursive.ErrNotFinite, "H:"},
		{update(I, nil, z), recursive.ErrShape, "R:"},
		{update(I, diag(1, -1e-300), z), recursive.ErrIndefinite, "R:"},
		{update(I, I, nil), recursive.ErrShape, "z:"},
		{update(I, I, (*mat.VecDense)(nil)), recursive.ErrShape, "z:"},
		{update(I, I, vec(1)), recursive.ErrShape, "z:"},
		{update(I, I, vec(1, nan)), recursive.ErrNotFinite, "z:"},
		{update(I, I, vec(nan, nan), false, true), recursive.ErrNotFinite, "z: not finite: z[1]"},
		{update(I, I, z, true), recursive.ErrShape, "observed:"},
		{update(I, I, vec(1e200, 0)), recursive.ErrOverflow, "z "},
		{update(diag(1e200, 1), I, z), recursive.ErrOverflow, "the innovation covariance"},
		{update(square(0, 0, 1, 1), diag(0, 1), z), recursive.ErrSingular, "the innovation covariance"},
		{update(square(1, 3, 0.1, 0.3), diag(0, 0), z), recursive.ErrSingular, "the innovation covariance"},
	}
	eachForm(t, func(t *testing.T, form recursive.Form) {
		s := newSystem(2, 2)
		failing, control := newFilter(t, form, s.x, s.Q), newFilter(t, form, s.x, s.Q)
		failing.Record()
		control.Record()
		for _, failure := range failures {
			require.NoError(t, s.step(failing))
			require.NoError(t, s.step(control))
			for range 2 { // a refused argument must not be remembered as checked
				requireNamed(t, failure.step(failing), failure.kind, failure.name)
			}
			require.Equal(t, snapshot(t, control), snapshot(t, failing), failure.name)
		}
	})
}

func TestCovarianceChecksIgnoreUnits(t *testing.T) {
	cases := []struct {
		c    mat.Matrix
		want error
	}{
		{square(1, 0.5, 0, 0.5, 1, 0, 0, 0, 1), nil},
		{square(1, 1, 1, 1, 1, 1, 1, 1, 1), nil},
		{square(0, 0, 0, 0, 1, 1, 0, 1, 1), nil},
		{square(1, 1+1e-13, 0, 1, 1, 0, 0, 0, 1), nil},
		{square(1, 0.5, 0, 0.5+1e-8, 1, 0, 0, 0, 1), recursive.ErrAsymmetric},
		{square(1, 1+1e-8, 0, 1+1e-8, 1, 0, 0, 0, 1), recursive.ErrIndefinite},
		{square(0, 1e-30, 0, 1e-30, 1, 0, 0, 0, 1), recursive.ErrIndefinite},
		{square(1, -0.6, -0.6, -0.6, 1, -0.6, -0.6, -0.6, 1), recursive.ErrIndefinite},
		{square(1, 1, 1, 1, 1, -1, 1, -1, 1), recursive.ErrIndefinite},
	}
	for i, c := range cases {
		for _, u := range []units{{1, 1, 1}, {1e-10, 1, 1e10}, {1e10, 1e-10, 1}, {1e-140, 1e-140, 1e140}} {
			assert.ErrorIs(t, recursive.CheckCovariance("C", scaled(u, c.c, u), 3), c.want, "case %d in units %v", i, u)
		}
	}
}

func TestGainFormSaysWhenRoundingTakesAVariance(t *testing.T) {
	eachForm(t, func(t *testing.T, form recursive.Form) {
		f := newFilter(t, form, vec(0), diag(1e20))
		err := f.Update(diag(1), diag(1e-20), vec(3))
		if form == recursive.Gain {
			requireNamed(t, err, recursive.ErrSingular, "the updated covariance")
			return
		}
		require.NoError(t, err)
		require.InEpsilon(t, 1e-20, estimate(t, f).Cov.At(0, 0), 8*eps)
	})
}

func TestConstructorsCheckTheirArguments(t *testing.T) {
	_, err := recursive.NewFilter(recursive.Form(-1), vec(1), diag(1))
	requireNamed(t, err, recursive.ErrRange, "form:")
	_, err = recursive.NewFilter(recursive.Gain, nil, diag(1))
	requireNamed(t, err, recursive.ErrShape, "x0:")
	_, err = recursive.NewFilter(recursive.Gain, vec(1), diag(-1))
	requireNamed(t, err, recursive.ErrIndefinite, "P0:")
	_, err = recursive.NewDiffuseFilter(recursive.Form(4), 1)
	requireNamed(t, err, recursive.ErrRange, "form:")
	_, err = recursive.NewDiffuseFilter(recursive.Gain, 0)
	requireNamed(t, err, recursive.ErrRange, "n:")
	_, err = recursive.NewLeastSquares(recursive.Givens, math.MaxInt)
	requireNamed(t, err, recursive.ErrRange, "n:")
	_, err = recursive.NewLeastSquares(recursive.Method(2), 1)
	requireNamed(t, err, recursive.ErrRange, "method:")
	_, err = recursive.NewLeastSquaresWithPrior(recursive.Givens, vec(1, 2), diag(1))
	requireNamed(t, err, recursive.ErrShape, "P0:")
}

func TestMisuseIsAnErrorAndNotAPanic(t *testing.T) {
	var zero recursive.Filter
	require.ErrorIs(t, zero.Predict(diag(1), diag(1)), recursive.ErrShape)
	require.ErrorIs(t, zero.Update(diag(1), diag(1), vec(1)), recursive.ErrShape)
	require.ErrorIs(t, zero.EstimateTo(new(recursive.Estimate)), recursive.ErrUndetermined)
	require.ErrorIs(t, new(recursive.LeastSquares).Add(vec(1), 1), recursive.ErrShape)

	f := newFilter(t, recursive.Joseph, vec(1), diag(1))
	requireNamed(t, f.EstimateTo(nil), recursive.ErrShape, "dst:")
	_, err := f.Smooth()
	require.ErrorContains(t, err, "Record")
	f.Record()
	smoothed, err := f.Smooth()
	require.NoError(t, err)
	_, err = smoothed.Estimate(1)
	requireNamed(t, err, recursive.ErrRange, "k:")
}
