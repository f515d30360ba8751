package recursive_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"example.com/kalproof/lsq"
	"example.com/kalproof/recursive"
)

func vec(v ...float64) *mat.VecDense   { return mat.NewVecDense(len(v), v) }
func diag(v ...float64) *mat.DiagDense { return mat.NewDiagDense(len(v), v) }
func row(v ...float64) *mat.Dense      { return mat.NewDense(1, len(v), v) }

func square(v ...float64) *mat.Dense {
	n := int(math.Sqrt(float64(len(v))))
	return mat.NewDense(n, n, v)
}

func newFilter(t *testing.T, form recursive.Form, x0 mat.Vector, P0 mat.Matrix) *recursive.Filter {
	t.Helper()
	f, err := recursive.NewFilter(form, x0, P0)
	require.NoError(t, err)
	return f
}

func estimate(t require.TestingT, from interface {
	Estimate() (recursive.Estimate, error)
}) recursive.Estimate {
	e, err := from.Estimate()
	require.NoError(t, err)
	return e
}

func TestStepMatchesTheTextbookAtEveryBenchmarkSize(t *testing.T) {
	eachForm(t, func(t *testing.T, form recursive.Form) {
		for _, size := range append(benchmarkSizes, struct{ n, m int }{7, 9}) {
			s := newSystem(size.n, size.m)
			f, x, P := newFilter(t, form, s.x, s.Q), s.x, mat.DenseCopyOf(s.Q)
			for range 5 {
				var err error
				x, P, err = s.textbook(x, P)
				require.NoError(t, err)
				require.NoError(t, s.step(f))
			}
			got := estimate(t, f)
			requireClose(t, x, got.Mean, 1e-11, "mean")
			requireClose(t, P, got.Cov, 1e-11, "covariance")
		}
	})
}

func TestInnovationHoldsTheObservedComponents(t *testing.T) {
	eachForm(t, func(t *testing.T, form recursive.Form) {
		f := newFilter(t, form, vec(1, 2), diag(3, 5))
		require.Zero(t, f.Innovation().Observed)
		H, R := mat.NewDense(3, 2, []float64{1, 0, 7, 7, 1, 1}), square(2, 1, 1, 1, 2, 1, 1, 1, 4)
		require.NoError(t, f.UpdateObserved(H, R, vec(2, math.Inf(1), 0), []bool{true, false, true}))
		got := f.Innovation()
		requireClose(t, vec(1, -3), got.Residual, 0, "residual")
		requireClose(t, square(5, 4, 4, 12), got.Cov, 4*eps, "covariance")
		require.InEpsilon(t, 81.0/44, got.NIS, 8*eps)

		before := estimate(t, f)
		require.NoError(t, f.UpdateObserved(H, R, vec(1, 1, 1), make([]bool, 3)))
		f.InnovationTo(&got)
		require.Equal(t, before, estimate(t, f))
		require.Zero(t, got.Observed)
		require.Zero(t, got.LogLikelihood)
		require.True(t, got.Residual.IsEmpty() && got.Cov.IsEmpty())
	})
}

func TestFilterSharesNoStorageWithItsCaller(t *testing.T) {
	eachForm(t, func(t *testing.T, form recursive.Form) {
		// One matrix and one vector serve as every argument, and change between calls.
		M, v := square(1, 0, 0, 1), vec(1, 2)
		shared, fresh := newFilter(t, form, v, M), newFilter(t, form, vec(1, 2), diag(1, 1))
		shared.Record()
		fresh.Record()
		for k := 1.0; k < 5; k++ {
			M.Set(1, 1, 1/k)
			v.SetVec(0, k)
			require.NoError(t, shared.PredictWithControl(M, M, M, v))
			require.NoError(t, shared.Update(M, M, v))
			require.Equal(t, square(1, 0, 0, 1/k), M)
			require.Equal(t, vec(k, 2), v)
			estimate(t, shared).Cov.Zero()
			estimate(t, shared).Mean.Zero()

			require.NoError(t, fresh.PredictWithControl(diag(1, 1/k), diag(1, 1/k), diag(1, 1/k), vec(k, 2)))
			require.NoError(t, fresh.Update(diag(1, 1/k), diag(1, 1/k), vec(k, 2)))
		}
		M.Set(1, 1, -1)
		require.ErrorIs(t, shared.Predict(M, M), recursive.ErrIndefinite)
		require.Equal(t, snapshot(t, fresh), snapshot(t, shared))
	})
}

func TestFilterReadsViews(t *testing.T) {
	big := mat.NewDense(3, 3, []float64{2, 1, 9, 1, 3, 9, 9, 9, 9})
	upper := mat.NewSymDense(3, []float64{2, 1, 9, math.NaN(), 3, 9, 9, 9, 9}).SliceSym(0, 2)
	view, column := big.Slice(0, 2, 0, 2), big.Slice(0, 2, 0, 2).(*mat.Dense).ColView(1)
	viewed := newFilter(t, recursive.Joseph, column, upper)
	require.NoError(t, viewed.Update(view.T(), view, vec(4, 5).TVec()))
	plain := newFilter(t, recursive.Joseph, vec(1, 3), square(2, 1, 1, 3))
	require.NoError(t, plain.Update(square(2, 1, 1, 3), square(2, 1, 1, 3), vec(4, 5)))
	require.Equal(t, estimate(t, plain), estimate(t, viewed))
}

func TestStepsAllocateNothing(t *testing.T) {
	eachForm(t, func(t *testing.T, form recursive.Form) {
		s, other := newSystem(4, 3), newSystem(4, 1)
		observed, exactR := []bool{true, false, true}, diag(0)
		f := newFilter(t, form, s.x, s.Q)
		var (
			e recursive.Estimate
			v recursive.Innovation
		)
		succeed := func(err error) {
			if err != nil {
				t.Fatal(err)
			}
		}
		// AllocsPerRun makes one call first, and with one run it does not round down.
		require.Zero(t, testing.AllocsPerRun(1, func() {
			for range 3 {
				s.Q.SetSym(0, 0, s.Q.At(0, 0)+1)
				succeed(s.step(f))
				f.InnovationTo(&v)
				succeed(f.PredictWithControl(s.F, s.Q, s.F, s.x))
				succeed(f.UpdateObserved(s.H, s.R, s.z, observed))
				f.InnovationTo(&v)
				succeed(f.Update(other.H, exactR, other.z))
				succeed(f.EstimateTo(&e))
			}
		}))
	})
}

func TestAMillionStepsLeaveACovariance(t *testing.T) {
	if testing.Short() {
		t.Skip("a million steps")
	}
	// Constant acceleration with a precise sensor and little noise: P spans twelve decades.
	F, Q := square(1, 1, 0.5, 0, 1, 1, 0, 0, 1), diag(0, 0, 1e-20)
	H, R, z := row(1, 0, 0), diag(1e-4), vec(0)
	var steady []recursive.Estimate
	eachForm(t, func(t *testing.T, form recursive.Form) {
		f := newFilter(t, form, vec(0, 0, 0), diag(1e4, 1e4, 1e4))
		var e recursive.Estimate
		for k := range 1_000_000 {
			if f.Predict(F, Q) != nil || f.Update(H, R, z) != nil {
				t.Fatalf("step %d failed", k)
			}
			if k%1000 == 999 {
				require.NoError(t, f.EstimateTo(&e))
				var cholesky mat.Cholesky
				require.True(t, cholesky.Factorize(e.Cov), "step %d", k)
			}
		}
		// The storage behind a SymDense has both triangles.
		stored := square(e.Cov.RawSymmetric().Data...)
		require.True(t, mat.Equal(stored, stored.T()))
		// The filter forgets in about 1e3 steps, so that many roundings add up.
		steady = append(steady, e)
		assert.InEpsilonSlice(t, steady[0].Cov.RawSymmetric().Data, stored.RawMatrix().Data, 1e5*eps)
	})
}

// With Q = 0 the whole path follows from its first state, so the smoother is a
// regression on that state. The predicted covariances are singular but for
// rounding, in no special direction: from the start if P0 is, and more and more
// if the modes of F decay at different rates.
func TestSmootherOnALongNoiselessPath(t *testing.T) {
	const n, steps = 4, 300
	eachForm(t, func(t *testing.T, form recursive.Form) {
		for seed := range uint64(12) {
			random := rand.New(rand.NewPCG(seed, 4))
			F, rank := randomDense(random, n, n), 1+int(seed%n)
			F.Scale(1/spectralRadius(t, F), F)
			H, G, z := randomDense(random, 1, n), randomDense(random, n, rank), randomVector(random, steps)
			var P0 mat.SymDense
			P0.SymOuterK(1, G)

			f := newFilter(t, form, mat.NewVecDense(n, nil), &P0)
			f.Record()
			A, reach := mat.NewDense(steps, rank, nil), mat.DenseCopyOf(G)
			for k := range steps {
				reach.Mul(F, reach)
				A.Slice(k, k+1, 0, rank).(*mat.Dense).Mul(H, reach)
				require.NoError(t, f.Predict(F, mat.NewSymDense(n, nil)))
				require.NoError(t, f.Update(H, diag(1), vec(z.AtVec(k))))
			}
			fit, err := lsq.Solve(A, z, lsq.Prior(mat.NewVecDense(rank, nil), identity(rank)))
			require.NoError(t, err)
			var mean, cov mat.Dense
			mean.Mul(G, fit.X)
			cov.Product(G, fit.Cov, G.T())

			// P shrinks by the number of steps, and as many roundings add up.
			first := firstSmoothed(t, f)
			requireClose(t, &mean, first.Mean, steps*steps*eps, "mean")
			requireClose(t, &cov, first.Cov, steps*steps*eps, "covariance")
		}
	})
}

func spectralRadius(t *testing.T, F mat.Matrix) (radius float64) {
	var eigen mat.Eigen
	require.True(t, eigen.Factorize(F, mat.EigenNone))
	for _, v := range eigen.Values(nil) {
		radius = max(radius, cmplx.Abs(v))
	}
	return radius
}

func firstSmoothed(t *testing.T, f *recursive.Filter) recursive.Estimate {
	t.Helper()
	smoothed, err := f.Smooth()
	require.NoError(t, err)
	first, err := smoothed.Estimate(0)
	require.NoError(t, err)
	return first
}

// A line through (k, z) is a constant velocity without noise. A prior variance
// of 1e20 or more changes that fit by less than a rounding.
func TestVaguePriorMatchesADiffuseStart(t *testing.T) {
	z := []float64{3, 4, 7, 8, 12}
	A := mat.NewDense(5, 2, []float64{1, 1, 1, 2, 1, 3, 1, 4, 1, 5})
	fit, err := lsq.Solve(A, vec(z...))
	require.NoError(t, err)
	run := func(t *testing.T, f *recursive.Filter) {
		f.Record()
		for _, v := range z {
			require.NoError(t, f.Predict(square(1, 1, 0, 1), diag(0, 0)))
			require.NoError(t, f.Update(row(1, 0), diag(1), vec(v)))
		}
		requireEstimate(t, recursive.Estimate{Mean: fit.X, Cov: fit.Cov}, firstSmoothed(t, f), 100*eps, "first")
	}
	eachForm(t, func(t *testing.T, form recursive.Form) {
		f, err := recursive.NewDiffuseFilter(form, 2)
		require.NoError(t, err)
		run(t, f)
		if form == recursive.SquareRoot || form == recursive.Information {
			for _, variance := range []float64{1e20, 1e30, 1e100} {
				run(t, newFilter(t, form, vec(0, 0), diag(variance, variance)))
			}
		}
	})
}

func TestAnUnmeasuredStateStaysUndetermined(t *testing.T) {
	eachForm(t, func(t *testing.T, form recursive.Form) {
		// Two levels are seen only through one mixture, which F grows tenfold in 24 steps.
		f, err := recursive.NewDiffuseFilter(form, 2)
		require.NoError(t, err)
		for k := range 2000 {
			require.NoError(t, f.Predict(diag(1.1, 1.1), diag(0, 0)))
			require.NoError(t, f.Update(row(0.3, 0.7), diag(1), vec(0)))
			require.Equal(t, min(k, 1), f.Innovation().Observed)
		}
		_, err = f.Estimate()
		require.ErrorIs(t, err, recursive.ErrUndetermined)
		require.NoError(t, f.Update(row(1, 0), diag(4), vec(5)))
		got := estimate(t, f)
		require.InEpsilon(t, 5, got.Mean.AtVec(0), 1e-12)
		require.InEpsilon(t, 4, got.Cov.At(0, 0), 1e-12)
	})
}

func TestAVarianceMayDecayToZero(t *testing.T) {
	eachForm(t, func(t *testing.T, form recursive.Form) {
		run := func(steps int) *recursive.Filter {
			f := newFilter(t, form, vec(1, 1), square(2, 1, 1, 2))
			f.Record()
			for range steps {
				require.NoError(t, f.Predict(diag(0.5, 1), diag(0, 1)))
				require.NoError(t, f.Update(row(1, 1), diag(2), vec(3)))
			}
			return f
		}
		// The other state is a random walk, whose variance settles at 1.
		long, want := run(1200), recursive.Estimate{Mean: vec(0, 3), Cov: mat.NewSymDense(2, []float64{0, 0, 0, 1})}
		requireEstimate(t, want, estimate(t, long), 100*eps, "last")
		// What comes after 60 steps is below rounding at the first.
		requireEstimate(t, firstSmoothed(t, run(60)), firstSmoothed(t, long), 100*eps, "first")
	})
}

// With Q = 0 this P falls by a factor of three a step, through the subnormal numbers.
func TestAnUnderflowingCovarianceIsStillACovariance(t *testing.T) {
	const steps = 650
	for _, form := range recursive.Forms() {
		f := newFilter(t, form, vec(0, 0), diag(1, 1))
		f.Record()
		for k := range steps {
			require.NoError(t, f.Predict(square(0.5, 0.3, 0.1, 0.2), diag(0, 0)))
			require.NoError(t, f.Update(row(1, 0.3), diag(1), vec(1)))
			require.NoError(t, recursive.CheckCovariance("P", estimate(t, f).Cov, 2), "%v form, step %d", form, k)
		}
		require.Zero(t, mat.Trace(estimate(t, f).Cov))
		smoothed, err := f.Smooth()
		require.NoError(t, err)
		for k := range steps {
			e, err := smoothed.Estimate(k)
			require.NoError(t, err)
			require.NoError(t, recursive.CheckCovariance("P", e.Cov, 2), "%v form, smoothed step %d", form, k)
		}
	}
}

func TestFormNamesRoundTrip(t *testing.T) {
	var names []string
	for _, form := range recursive.Forms() {
		parsed, err := recursive.ParseForm(form.String())
		require.NoError(t, err)
		require.Equal(t, form, parsed)
		names = append(names, form.String())
	}
	require.Equal(t, []string{"gain", "joseph", "information", "sqrt"}, names)
	_, err := recursive.ParseForm("kalman")
	require.ErrorContains(t, err, "gain, joseph, information")
	require.Equal(t, "Form(9)", recursive.Form(9).String())
}
