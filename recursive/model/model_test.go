package model_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"example.com/kalproof/internal/reftest"
	"example.com/kalproof/internal/seeded"
	"example.com/kalproof/recursive"
	"example.com/kalproof/recursive/model"
)

const eps = 0x1p-52

func discretise(t require.TestingT, p model.Process, dt float64) model.Discrete {
	d, err := model.Discretise(p, dt)
	require.NoError(t, err)
	n, _ := d.F.Dims()
	require.NoError(t, recursive.CheckCovariance("Q", d.Q, n))
	return d
}

func worstOfAll(want, got model.Discrete) float64 {
	return max(worstEntry(want.F, got.F), worstEntry(want.B, got.B), worstEntry(want.Q, got.Q))
}

// exactOU evaluates the closed forms for σ = 1 in 512 bits, where they can afford to cancel.
func exactOU(gamma, dt float64) model.Discrete {
	wide := func(v float64) *big.Float { return big.NewFloat(v).SetPrec(512) }
	mul := func(a, b *big.Float) *big.Float { return new(big.Float).Mul(a, b) }
	sub := func(a, b *big.Float) *big.Float { return new(big.Float).Sub(a, b) }
	over := func(a *big.Float, powers int) float64 {
		for range powers {
			a = new(big.Float).Quo(a, wide(gamma))
		}
		v, _ := a.Float64()
		return v
	}
	// e^(−x) by its series at x/2³², squared 32 times.
	x, decay := mul(wide(gamma), wide(dt)), wide(1)
	for k := 30.0; k > 0; k-- {
		decay = sub(wide(1), mul(new(big.Float).Quo(x, wide(k*0x1p32)), decay))
	}
	for range 32 {
		decay = mul(decay, decay)
	}
	a := sub(wide(1), decay)
	half := mul(mul(a, a), wide(0.5))
	return model.Discrete{
		F: mat.NewDense(2, 2, []float64{1, over(a, 1), 0, over(decay, 0)}),
		B: mat.NewDense(2, 1, []float64{over(sub(x, a), 2), over(a, 1)}),
		Q: mat.NewSymDense(2, []float64{over(sub(sub(x, a), half), 3), over(half, 2), 0, over(sub(a, half), 1)}),
	}
}

func TestOUHasNoGapBetweenRegimes(t *testing.T) {
	products := []float64{math.Nextafter(1, 0), 1, math.Nextafter(1, 2), 1e4}
	for x := 1e-20; x < 700; x *= 1.07 {
		products = append(products, x)
	}
	var closed, general float64
	for i, x := range products {
		dt := []float64{1, 0.003, 604800}[i%3]
		for _, gamma := range []float64{x / dt, -min(x, 300) / dt} {
			want := exactOU(gamma, dt)
			closed = max(closed, worstOfAll(want, discretise(t, model.OU{Gamma: gamma, Sigma: 1}, dt)))
			general = max(general, worstOfAll(want, discretise(t, continuousOU(gamma, 1), dt)))
		}
	}
	t.Logf("worst relative error of an entry: OU %.1e, Continuous %.1e", closed, general)
	assert.Less(t, closed, 1e-13)
	assert.Less(t, general, 1e-9)
}

// chain is the continuous model behind ConstantVelocity and ConstantAcceleration.
func chain(order, axes int, sigma float64) model.Continuous {
	n := order * axes
	A, B, Qc := mat.NewDense(n, n, nil), mat.NewDense(n, axes, nil), mat.NewDiagDense(n, nil)
	for i := range n {
		if i+axes < n {
			A.Set(i, i+axes, 1)
		} else {
			B.Set(i, i%axes, 1)
			Qc.SetDiag(i, sigma*sigma)
		}
	}
	return model.Continuous{A: A, B: B, Qc: Qc}
}

func TestClosedFormsMatchTheGeneralMethod(t *testing.T) {
	for _, dt := range []float64{0, 1e-12, 0.3, 7, 1e9} {
		for axes := 1; axes <= 3; axes++ {
			for _, pair := range [][2]model.Process{
				{model.ConstantVelocity{Axes: axes, Sigma: 0.7}, chain(2, axes, 0.7)},
				{model.ConstantAcceleration{Axes: axes, Sigma: 0.7}, chain(3, axes, 0.7)},
				{model.OU{Sigma: 0.7}, chain(2, 1, 0.7)},
				{model.Spring{Mass: 1, Damping: 1e-8, Sigma: 0.7}, model.OU{Gamma: 1e-8, Sigma: 0.7}},
			} {
				// A few roundings in each of up to 31 doublings.
				assert.Less(t, worstOfAll(discretise(t, pair[0], dt), discretise(t, pair[1], dt)), 200*eps, "%+v, dt = %g", pair[0], dt)
			}
		}
	}
}

func TestSpringForgetsItsStart(t *testing.T) {
	// After a long time the input is balanced by the spring, and Q is the stationary covariance.
	m, c, k, sigma := 2.0, 0.5, 8.0, 3.0
	d := discretise(t, model.Spring{Mass: m, Damping: c, Stiffness: k, Sigma: sigma}, 1e4)
	assert.Less(t, mat.Norm(d.F, 2), eps)
	assert.Less(t, reftest.RelativeError(mat.NewVecDense(2, []float64{1 / k, 0}), d.B), 100*eps)
	stationary := mat.NewDiagDense(2, []float64{sigma * sigma / (2 * c * k), sigma * sigma / (2 * c * m)})
	assert.Less(t, reftest.RelativeError(stationary, d.Q), 100*eps)
}

func TestAStiffModelKeepsItsSlowMode(t *testing.T) {
	rates := []float64{-1e15, -0.3}
	d := discretise(t, model.Continuous{A: mat.NewDiagDense(2, rates), Qc: mat.NewDiagDense(2, []float64{1, 1})}, 1)
	require.Nil(t, d.B)
	for i, a := range rates {
		assert.InDelta(t, math.Exp(a), d.F.At(i, i), 100*eps*math.Exp(a))
		assert.InEpsilon(t, math.Expm1(2*a)/(2*a), d.Q.At(i, i), 100*eps)
	}
}

// Van Loan's exponential is a sound reference while ‖A‖Δt is small.
func TestContinuousMatchesVanLoan(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		normal := func(rows, cols int) *mat.Dense {
			a := mat.NewDense(rows, cols, nil)
			a.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, a)
			return a
		}
		n, dt := 1+random.IntN(5), random.Float64()
		A, B := normal(n, n), normal(n, 2)
		var Qc mat.SymDense
		Qc.SymOuterK(1, normal(n, 1+random.IntN(n)))
		got := discretise(t, model.Continuous{A: A, B: B, Qc: &Qc}, dt)

		// exp [A Qc B; 0 −Aᵀ 0; 0 0 0]Δt = [F  Q F⁻ᵀ  B; …]
		M := mat.NewDense(2*n+2, 2*n+2, nil)
		block := func(i, j, cols int) *mat.Dense { return M.Slice(i, i+n, j, j+cols).(*mat.Dense) }
		block(0, 0, n).Scale(dt, A)
		block(0, n, n).Scale(dt, &Qc)
		block(0, 2*n, 2).Scale(dt, B)
		block(n, n, n).Scale(-dt, A.T())
		M.Exp(mat.DenseCopyOf(M))
		var Q mat.Dense
		Q.Mul(block(0, n, n), block(0, 0, n).T())
		// The reference loses up to e^(2‖A‖Δt), about 1e4.
		require.Less(t, reftest.RelativeError(block(0, 0, n), got.F), 1e4*eps)
		require.Less(t, reftest.RelativeError(block(0, 2*n, 2), got.B), 1e4*eps)
		require.Less(t, reftest.RelativeError(&Q, got.Q), 1e4*eps)
	})
}

var processes = []model.Process{
	model.ConstantVelocity{Axes: 2, Sigma: 1}, model.ConstantAcceleration{Axes: 2, Sigma: 1},
	model.OU{Gamma: 0.3, Sigma: 1}, model.Spring{Mass: 1, Damping: 0.2, Stiffness: 3, Sigma: 1}, continuousOU(0.3, 1),
}

func TestAStepOfZeroChangesNothing(t *testing.T) {
	for _, p := range processes {
		d := discretise(t, p, 0)
		assert.Equal(t, float64(d.Q.SymmetricDim()), mat.Trace(d.F))
		assert.Equal(t, mat.Trace(d.F), mat.Sum(d.F))
		assert.Zero(t, mat.Norm(d.Q, 1)+mat.Norm(d.B, 1))
		// Q stays a covariance while its entries underflow one by one.
		for dt := 1e-50; dt > 0; dt /= 30 {
			discretise(t, p, dt)
		}
	}
}

func TestOneDestinationServesEveryModelWithoutAllocating(t *testing.T) {
	var d model.Discrete
	for _, p := range processes {
		dt := 0.0
		require.Zero(t, testing.AllocsPerRun(5, func() { dt++; _ = p.DiscretiseTo(&d, dt) }))
		require.Zero(t, worstOfAll(discretise(t, p, dt), d))
	}
}

func requireNamed(t *testing.T, err, kind error, name string) {
	t.Helper()
	require.ErrorIs(t, err, kind)
	require.True(t, strings.HasPrefix(err.Error(), name+":"), "%q does not start with %q", err, name)
}

func TestErrorsNameTheParameterAndLeaveTheDestination(t *testing.T) {
	one, nan := mat.NewDiagDense(1, []float64{1}), math.NaN()
	d := discretise(t, processes[0], 1)
	for _, c := range []struct {
		p    model.Process
		dt   float64
		kind error
		name string
	}{
		{model.OU{}, -1, recursive.ErrRange, "dt"},
		{model.OU{}, nan, recursive.ErrNotFinite, "dt"},
		{model.OU{Gamma: nan}, 1, recursive.ErrNotFinite, "Gamma"},
		{model.OU{Sigma: -1}, 1, recursive.ErrRange, "Sigma"},
		{model.OU{Gamma: -1, Sigma: 1}, 1e4, recursive.ErrOverflow, "dt"},
		{model.ConstantVelocity{}, 1, recursive.ErrRange, "Axes"},
		{model.ConstantAcceleration{Axes: 1, Sigma: 1}, 1e100, recursive.ErrOverflow, "dt"},
		{model.Spring{}, 1, recursive.ErrRange, "Mass"},
		{model.Spring{Mass: 1, Stiffness: nan}, 1, recursive.ErrNotFinite, "Stiffness"},
		{model.Spring{Mass: 1e-300, Stiffness: 1e300}, 1, recursive.ErrOverflow, "dt"},
		{model.Continuous{}, 1, recursive.ErrShape, "A"},
		{model.Continuous{A: mat.NewDense(1, 2, nil)}, 1, recursive.ErrShape, "A"},
		{model.Continuous{A: one}, 1, recursive.ErrShape, "Qc"},
		{model.Continuous{A: one, B: mat.NewDense(2, 1, nil), Qc: one}, 1, recursive.ErrShape, "B"},
		{model.Continuous{A: one, Qc: mat.NewDiagDense(1, []float64{-1})}, 1, recursive.ErrIndefinite, "Qc"},
		{model.Continuous{A: one, Qc: one}, 1e4, recursive.ErrOverflow, "dt"},
	} {
		requireNamed(t, c.p.DiscretiseTo(&d, c.dt), c.kind, c.name)
		require.Zero(t, worstOfAll(discretise(t, processes[0], 1), d))
	}
	requireNamed(t, processes[0].DiscretiseTo(nil, 1), recursive.ErrShape, "dst")
	_, err := model.Discretise((*model.OU)(nil), 1)
	requireNamed(t, err, recursive.ErrShape, "p")
	_, err = model.Discretise(nil, 1)
	requireNamed(t, err, recursive.ErrShape, "p")
}

func BenchmarkDiscretise(b *testing.B) {
	for _, p := range processes {
		b.Run(strings.TrimPrefix(fmt.Sprintf("%T", p), "model."), func(b *testing.B) {
			var d model.Discrete
			b.ReportAllocs()
			for b.Loop() {
				if err := p.DiscretiseTo(&d, 1); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
