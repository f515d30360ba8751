package model_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"example.com/kalproof/recursive"
	"example.com/kalproof/recursive/model"
)

func TestSimulatorHasTheModelsMoments(t *testing.T) {
	const runs = 20_000
	x0, u := mat.NewVecDense(2, []float64{1, 2}), mat.NewVecDense(2, []float64{0, 1})
	F, I := mat.NewDense(2, 2, []float64{1, 1, 0, 1}), mat.NewDiagDense(2, []float64{1, 1})
	P0, Q, R := mat.NewDiagDense(2, []float64{0, 4}), mat.NewSymDense(2, []float64{1, -1, -1, 1}), mat.NewSymDense(2, []float64{2, 1, 1, 3})
	samples := mat.NewDense(runs, 2, nil)
	for seed := range runs {
		sim, err := model.NewSimulator(uint64(seed), x0, P0)
		require.NoError(t, err)
		require.NoError(t, sim.StepWithControl(F, Q, I, u))
		z, err := sim.Measure(I, R)
		require.NoError(t, err)
		samples.SetRow(seed, z.RawVector().Data)
	}
	// F x0 + u = (3, 3) and F P0 Fᵀ + Q + R = [7 4; 4 8], to four standard errors.
	for j := range 2 {
		require.InDelta(t, 3, stat.Mean(mat.Col(nil, j, samples), nil), 4*math.Sqrt(8.0/runs))
	}
	var cov mat.SymDense
	stat.CovarianceMatrix(&cov, samples, nil)
	require.InDeltaSlice(t, []float64{7, 4, 8}, []float64{cov.At(0, 0), cov.At(0, 1), cov.At(1, 1)}, 4*8*math.Sqrt(2.0/runs))
}

func TestSimulatorDependsOnlyOnItsSeedAndItsGoodCalls(t *testing.T) {
	one, huge := mat.NewVecDense(1, []float64{1}), mat.NewVecDense(1, []float64{1e300})
	walk := func(seed uint64, stumble bool) *mat.VecDense {
		sim, err := model.NewSimulator(seed, one, one)
		require.NoError(t, err)
		if stumble {
			requireNamed(t, sim.Step(one, nil), recursive.ErrShape, "Q")
			require.ErrorIs(t, sim.StepWithControl(one, one, huge, huge), recursive.ErrOverflow)
			_, err := sim.Measure(mat.NewDense(1, 2, nil), one)
			requireNamed(t, err, recursive.ErrShape, "H")
			sim.State().Zero()
		}
		require.NoError(t, sim.Step(one, one))
		return sim.State()
	}
	require.Equal(t, walk(1, false), walk(1, true))
	require.NotEqual(t, walk(1, false), walk(2, false))
}
