package recursive_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"example.com/kalproof/internal/reftest"
	"example.com/kalproof/internal/seeded"
	"example.com/kalproof/lsq"
	"example.com/kalproof/recursive"
)

func eachMethod(t *testing.T, test func(t *testing.T, method recursive.Method)) {
	t.Helper()
	for _, method := range methods {
		t.Run(method.String(), func(t *testing.T) { test(t, method) })
	}
}

func newLeastSquares(t require.TestingT, method recursive.Method, n int) *recursive.LeastSquares {
	fit, err := recursive.NewLeastSquares(method, n)
	require.NoError(t, err)
	return fit
}

func TestRowsMatchTheOracleAfterEveryRow(t *testing.T) {
	eachMethod(t, func(t *testing.T, method recursive.Method) {
		seeded.Check(t, func(t *rapid.T) {
			d := newDice(t)
			n := 1 + d.IntN(5)
			u := d.units(n, true)
			var o oracle
			fit := newLeastSquares(t, method, n)
			if d.IntN(2) == 0 {
				o.extend(nil, mat.NewVecDense(n, nil), diffusePrior(n))
			} else {
				x0, P0 := d.vector(n), d.covariance(n, d.IntN(2) == 0)
				o.extend(nil, x0, P0)
				var err error
				fit, err = recursive.NewLeastSquaresWithPrior(method, u.vector(x0), u.covariance(P0))
				require.NoError(t, err)
			}
			rss := 0.0
			for k := range 12 {
				a, b, weight := d.vector(n), d.NormFloat64(), 1/float64(int(1)<<d.IntN(4))
				rss += o.measure(a.T(), diag(1/weight), vec(b), nil).nis
				require.NoError(t, fit.AddWeighted(u.inverse().vector(a), b, weight))
				require.NoError(t, fit.AddWeighted(d.vector(n), 1, 0))
				require.Equal(t, k+1, fit.Rows())

				want, determined := o.estimate(0, n)
				var mean mat.VecDense
				meanErr := fit.MeanTo(&mean)
				gotRSS, err := fit.RSS()
				if !determined {
					require.ErrorIs(t, err, recursive.ErrUndetermined)
					require.ErrorIs(t, meanErr, recursive.ErrUndetermined)
					continue
				}
				got := estimate(t, fit)
				require.Equal(t, got.Mean, &mean)
				requireEstimate(t, want, u.inverse().estimate(got), trialTolerance, "fit")
				require.InDelta(t, rss, gotRSS, trialTolerance*(1+rss))
			}
		})
	})
}

func TestDependentColumnsNeverDetermineTheFit(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for name, draw := range map[string]func() *mat.VecDense{
		"a rounded multiple": func() *mat.VecDense { x := random.Float64(); return vec(1, x, 0.1*x) },
		"a small difference": func() *mat.VecDense { x, y := 1e6+random.Float64(), 1e6+random.Float64(); return vec(x, y, x-y) },
		"two indicators":     func() *mat.VecDense { g := float64(random.IntN(2)); return vec(0.1, 0.7*g, 0.3*(1-g)) },
		"a constant":         func() *mat.VecDense { return vec(1, random.Float64(), 0.7) },
	} {
		fit := newLeastSquares(t, recursive.Givens, 3)
		for range 20_000 {
			if fit.Add(draw(), 1) != nil {
				t.Fatal("a row was refused")
			}
		}
		_, err := fit.Estimate()
		assert.ErrorIs(t, err, recursive.ErrUndetermined, name)
	}
}

func TestGivensKeepsALightRowBesideAHeavyOne(t *testing.T) {
	A, b, w := mat.NewDense(3, 2, []float64{1, 1, 1, 2, 1, 3}), vec(1, 3, 2), vec(1e-20, 1e20, 1e-20)
	want, err := lsq.Solve(A, b, lsq.Weights(w))
	require.NoError(t, err)
	fit := newLeastSquares(t, recursive.Givens, 2)
	for i := range 3 {
		require.NoError(t, fit.AddWeighted(A.RowView(i), b.AtVec(i), w.AtVec(i)))
	}
	requireEstimate(t, recursive.Estimate{Mean: want.X, Cov: want.Cov}, estimate(t, fit), 16*eps, "fit")
}

func TestRowsOnNIST(t *testing.T) {
	for _, set := range reftest.NIST(t) {
		A := set.Design()
		digits := func(method recursive.Method) (float64, error) {
			fit := newLeastSquares(t, method, len(set.Coefficients))
			for i, y := range set.Y {
				if err := fit.Add(A.RowView(i), y); err != nil {
					return 0, err
				}
			}
			return reftest.Digits(set.Coefficients, estimate(t, fit).Mean.RawVector().Data), nil
		}
		givens, err := digits(recursive.Givens)
		require.NoError(t, err)
		// Wampler5's large residual leaves any unrefined QR between 5 and 6 digits.
		assert.Greater(t, givens, 5.0, set.Name)
		rankOne, err := digits(recursive.ShermanMorrison)
		if err != nil {
			require.ErrorIs(t, err, recursive.ErrSingular)
		}
		t.Logf("%-8s digits: Givens %.1f, Sherman–Morrison %.1f (refused: %t)", set.Name, givens, rankOne, err != nil)
	}
}

func TestARefusedRowChangesNothing(t *testing.T) {
	eachMethod(t, func(t *testing.T, method recursive.Method) {
		fit := newLeastSquares(t, method, 2)
		require.NoError(t, fit.Add(vec(1, 0), 1))
		require.NoError(t, fit.Add(vec(1, 1), 2))
		before := estimate(t, fit)
		requireNamed(t, fit.Add(nil, 1), recursive.ErrShape, "a:")
		requireNamed(t, fit.Add(vec(1), 1), recursive.ErrShape, "a:")
		requireNamed(t, fit.Add(vec(1, nan), 1), recursive.ErrNotFinite, "a:")
		requireNamed(t, fit.Add(vec(1, 1), inf), recursive.ErrNotFinite, "b:")
		requireNamed(t, fit.AddWeighted(vec(1, 1), 1, -1), recursive.ErrRange, "weight:")
		requireNamed(t, fit.AddWeighted(vec(1, 1), 1, inf), recursive.ErrNotFinite, "weight:")
		require.ErrorIs(t, fit.Add(vec(1, 1), 1e200), recursive.ErrOverflow)
		require.ErrorIs(t, fit.AddWeighted(vec(1e300, 1), 1, 1e300), recursive.ErrOverflow)
		if method == recursive.ShermanMorrison {
			require.ErrorIs(t, fit.AddWeighted(vec(1, 0), 1, 1e20), recursive.ErrSingular)
		}
		require.Equal(t, before, estimate(t, fit))
		require.Equal(t, 2, fit.Rows())

		a := vec(1, 2)
		require.Zero(t, testing.AllocsPerRun(10, func() { _ = fit.Add(a, 3) }))
		require.Equal(t, 13, fit.Rows())
	})
}
