package model_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"example.com/kalproof/internal/reftest"
	"example.com/kalproof/recursive/model"
)

// worstEntry returns the largest relative error of an entry. A zero must be exact.
func worstEntry(want, got mat.Matrix) (worst float64) {
	rows, cols := want.Dims()
	for i := range rows {
		for j := range cols {
			if w, g := want.At(i, j), got.At(i, j); w != g {
				worst = max(worst, math.Abs((g-w)/w))
			}
		}
	}
	return worst
}

func continuousOU(gamma, sigma float64) model.Continuous {
	return model.Continuous{
		A:  mat.NewDense(2, 2, []float64{0, 1, 0, -gamma}),
		B:  mat.NewDense(2, 1, []float64{0, 1}),
		Qc: mat.NewDiagDense(2, []float64{0, sigma * sigma}),
	}
}

func TestOUReference(t *testing.T) {
	var closed, general float64
	for _, c := range reftest.OU(t) {
		wrong := func(p model.Process) float64 {
			d, err := model.Discretise(p, c.Dt)
			require.NoError(t, err)
			return max(worstEntry(c.F.Dense(), d.F), worstEntry(c.Q.Dense(), d.Q))
		}
		closed = max(closed, wrong(model.OU{Gamma: c.Gamma, Sigma: c.Sigma}))
		general = max(general, wrong(continuousOU(c.Gamma, c.Sigma)))
	}
	t.Logf("worst relative error of an entry: OU %.1e, Continuous %.1e", closed, general)
	assert.Less(t, closed, 1e-13)
	assert.Less(t, general, 1e-9)
}
