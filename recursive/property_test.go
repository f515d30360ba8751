package recursive_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"example.com/kalproof/internal/seeded"
	"example.com/kalproof/recursive"
)

// hardships are what a random run has beyond changing matrices, control input
// and missing components.
type hardships struct {
	singularP0, singularQ, singularR, diffuse, wildUnits bool
}

// trial runs a filter beside the oracle. The filter sees every matrix in other units.
type trial struct {
	hardships
	t      *rapid.T
	dice   dice
	units  units
	filter *recursive.Filter
	oracle oracle
	steps  int
}

// Half the digits: a few steps with entries of order 1 give condition numbers
// of up to about 1e6, and a wrong formula is wrong by far more.
const trialTolerance = 1e-8

func newTrial(t *rapid.T, form recursive.Form, h hardships) *trial {
	d := newDice(t)
	n := 1 + d.IntN(4)
	r := &trial{hardships: h, t: t, dice: d, units: d.units(n, h.wildUnits)}
	var err error
	if h.diffuse {
		r.oracle.extend(nil, mat.NewVecDense(n, nil), diffusePrior(n))
		r.filter, err = recursive.NewDiffuseFilter(form, n)
	} else {
		x0, P0 := d.vector(n), d.covariance(n, h.singularP0)
		r.oracle.extend(nil, x0, P0)
		r.filter, err = recursive.NewFilter(form, r.units.vector(x0), r.units.covariance(P0))
	}
	require.NoError(t, err)
	r.filter.Record()
	return r
}

func (r *trial) predict() {
	n, u := len(r.units), r.units
	F, Q, B, input := r.dice.dense(n, n), r.dice.covariance(n, r.singularQ), r.dice.dense(n, 2), r.dice.vector(2)
	r.t.Logf("predict F %v Q %v", mat.Formatted(F, mat.FormatPython()), mat.Formatted(Q, mat.FormatPython()))
	var shift mat.VecDense
	shift.MulVec(B, input)
	r.oracle.extend(F, &shift, Q)
	r.steps++
	require.NoError(r.t, r.filter.PredictWithControl(scaled(u, F, u.inverse()), u.covariance(Q), scaled(u, B, units{1, 1}), input))
}

// update reports false if the innovation was singular, which ends the trial.
func (r *trial) update() bool {
	m := 1 + r.dice.IntN(1+r.dice.IntN(6))
	H, R, z, v := r.dice.dense(m, len(r.units)), r.dice.covariance(m, r.singularR), r.dice.vector(m), r.dice.units(m, r.wildUnits)
	observed, logUnits := make([]bool, m), 0.0
	for i := range observed {
		if observed[i] = r.dice.IntN(4) > 0; observed[i] {
			logUnits += math.Log(v[i])
		} else {
			z.SetVec(i, math.NaN())
		}
	}
	r.t.Logf("update H %v R %v observed %v", mat.Formatted(H, mat.FormatPython()), mat.Formatted(R, mat.FormatPython()), observed)
	want := r.oracle.measure(H, R, z, observed)
	before := r.filter.LogLikelihood()
	err := r.filter.UpdateObserved(scaled(v, H, r.units.inverse()), v.covariance(R), v.vector(z), observed)
	if want.singular {
		require.ErrorIs(r.t, err, recursive.ErrSingular)
		return false
	}
	require.NoError(r.t, err)
	if want.diffuse {
		logUnits = 0
	}
	got, tolerance := r.filter.Innovation(), trialTolerance*(1+want.nis)
	require.Equal(r.t, want.observed, got.Observed)
	require.InDelta(r.t, want.nis, got.NIS, tolerance)
	require.InDelta(r.t, want.logLikelihood-logUnits, got.LogLikelihood, tolerance)
	require.Equal(r.t, before+got.LogLikelihood, r.filter.LogLikelihood())
	return true
}

// check compares an estimate of step k, or its absence, with the oracle's.
func (r *trial) check(what string, k int, estimate func() (recursive.Estimate, error)) (determined bool) {
	want, determined := r.oracle.estimate(k, len(r.units))
	got, err := estimate()
	if !determined {
		require.ErrorIs(r.t, err, recursive.ErrUndetermined)
		return false
	}
	require.NoError(r.t, err)
	requireEstimate(r.t, want, r.units.inverse().estimate(got), trialTolerance, fmt.Sprint(what, " step ", k))
	return true
}

func (r *trial) run() {
	determined := false
	for range 1 + r.dice.IntN(9) {
		if r.dice.IntN(2) == 0 {
			r.predict()
		} else if !r.update() {
			return
		}
		determined = r.check("filtered", r.steps, r.filter.Estimate)
	}
	smoothed, err := r.filter.Smooth()
	if !determined {
		require.ErrorIs(r.t, err, recursive.ErrUndetermined)
		return
	}
	require.NoError(r.t, err)
	for k := range r.steps + 1 {
		r.check("smoothed", k, func() (recursive.Estimate, error) { return smoothed.Estimate(k) })
	}
}

func TestFilterAndSmootherMatchTheJointGaussian(t *testing.T) {
	for name, h := range map[string]hardships{
		"regular":           {},
		"wild units":        {wildUnits: true},
		"singular P0 and Q": {singularP0: true, singularQ: true, wildUnits: true},
		"singular R":        {singularR: true, wildUnits: true},
		"all singular":      {singularP0: true, singularQ: true, singularR: true, wildUnits: true},
		"diffuse":           {diffuse: true, wildUnits: true},
		"diffuse singular":  {diffuse: true, singularQ: true, singularR: true, wildUnits: true},
	} {
		t.Run(name, func(t *testing.T) {
			eachForm(t, func(t *testing.T, form recursive.Form) {
				seeded.Check(t, func(t *rapid.T) { newTrial(t, form, h).run() })
			})
		})
	}
}
