package recursive_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"example.com/kalproof/internal/seeded"
	"example.com/kalproof/recursive"
)

func TestFuseScalars(t *testing.T) {
	type s = recursive.Scalar
	for _, c := range []struct {
		in   []s
		want s
	}{
		{[]s{{7, 2}}, s{7, 2}},
		{[]s{{1, 3}, {2, 3}, {6, 3}}, s{3, 1}},
		{[]s{{1, 5}, {2, 0}, {2, 0}}, s{2, 0}},
		{[]s{{1e30, 1e300}, {1, 1e-300}}, s{1, 1e-300}},
		{[]s{{math.MaxFloat64, math.MaxFloat64}, {-math.MaxFloat64, math.MaxFloat64}}, s{0, math.MaxFloat64 / 2}},
	} {
		got, err := recursive.FuseScalars(c.in...)
		require.NoError(t, err)
		require.InDelta(t, c.want.Mean, got.Mean, 4*eps*c.want.Mean)
		require.InDelta(t, c.want.Variance, got.Variance, 4*eps*c.want.Variance)
	}
	_, err := recursive.FuseScalars()
	requireNamed(t, err, recursive.ErrShape, "estimates")
	_, err = recursive.FuseScalars(s{1, 1}, s{nan, 1})
	requireNamed(t, err, recursive.ErrNotFinite, "estimates[1].Mean")
	_, err = recursive.FuseScalars(s{1, -1})
	requireNamed(t, err, recursive.ErrRange, "estimates[0].Variance")
	_, err = recursive.FuseScalars(s{1, 0}, s{2, 0})
	requireNamed(t, err, recursive.ErrSingular, "estimates[1]")
}

func TestFuseIsAnUpdateWithTheIdentity(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		d := newDice(t)
		n := 1 + d.IntN(4)
		u := d.units(n, true)
		var o oracle
		var estimates []recursive.Estimate
		for i := range 1 + d.IntN(4) {
			e := recursive.Estimate{Mean: d.vector(n), Cov: d.covariance(n, d.IntN(3) == 0)}
			if i == 0 {
				o.extend(nil, e.Mean, e.Cov)
			} else if o.measure(identity(n), e.Cov, e.Mean, nil).singular {
				t.Skip("two estimates are exact in one direction")
			}
			estimates = append(estimates, u.estimate(e))
		}
		got, err := recursive.Fuse(estimates...)
		require.NoError(t, err)
		want, _ := o.estimate(0, n)
		requireEstimate(t, want, u.inverse().estimate(got), trialTolerance, "fused")
	})
}

func TestFuseSharedMatchesOneEstimatorWithEveryMeasurement(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		d := newDice(t)
		n := 1 + d.IntN(4)
		u := d.units(n, true)
		prior := recursive.Estimate{Mean: d.vector(n), Cov: d.covariance(n, d.IntN(2) == 0)}
		var central oracle
		central.extend(nil, prior.Mean, prior.Cov)
		var locals []recursive.Estimate
		for range 1 + d.IntN(4) {
			m := 1 + d.IntN(3)
			H, R, z := d.dense(m, n), d.covariance(m, d.IntN(4) == 0), d.vector(m)
			if central.measure(H, R, z, nil).singular {
				t.Skip("a measurement is known exactly already")
			}
			local, err := recursive.NewFilter(recursive.SquareRoot, u.vector(prior.Mean), u.covariance(prior.Cov))
			require.NoError(t, err)
			require.NoError(t, local.Update(scaled(d.units(m, false), H, u.inverse()), R, z))
			locals = append(locals, estimate(t, local))
		}
		got, err := recursive.FuseShared(u.estimate(prior), locals...)
		require.NoError(t, err)
		want, _ := central.estimate(0, n)
		requireEstimate(t, want, u.inverse().estimate(got), trialTolerance, "fused")
	})
}

func TestFuseChecksItsArguments(t *testing.T) {
	e := func(mean *mat.VecDense, cov ...float64) recursive.Estimate {
		return recursive.Estimate{Mean: mean, Cov: mat.NewSymDense(mean.Len(), cov)}
	}
	_, err := recursive.Fuse()
	requireNamed(t, err, recursive.ErrShape, "estimates")
	_, err = recursive.Fuse(e(vec(1), 1), recursive.Estimate{})
	requireNamed(t, err, recursive.ErrShape, "estimates[1].Mean")
	_, err = recursive.Fuse(e(vec(1), 1), e(vec(1, 2), 1, 0, 0, 1))
	requireNamed(t, err, recursive.ErrShape, "estimates[1].Mean")
	_, err = recursive.Fuse(e(vec(1), -1))
	requireNamed(t, err, recursive.ErrIndefinite, "estimates[0].Cov")
	_, err = recursive.FuseShared(e(vec(nan), 1), e(vec(1), 1))
	requireNamed(t, err, recursive.ErrNotFinite, "prior.Mean")
	_, err = recursive.FuseShared(e(vec(0), 1), e(vec(1), 3), e(vec(1), 3))
	requireNamed(t, err, recursive.ErrIndefinite, "prior")

	// Both know x₀ − x₁ exactly. That is sound only if they agree on it.
	got, err := recursive.Fuse(e(vec(1, 2), 2, 2, 2, 2), e(vec(3, 4), 2, 2, 2, 2))
	require.NoError(t, err)
	requireEstimate(t, e(vec(2, 3), 1, 1, 1, 1), got, 8*eps, "fused")
	_, err = recursive.Fuse(e(vec(1, 2), 2, 2, 2, 2), e(vec(3, 5), 2, 2, 2, 2))
	requireNamed(t, err, recursive.ErrSingular, "estimates[1]")
}
