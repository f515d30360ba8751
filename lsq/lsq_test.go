package lsq_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"example.com/kalproof/internal/seeded"
	"example.com/kalproof/lsq"
)

const eps = 0x1p-52

func vec(v ...float64) *mat.VecDense   { return mat.NewVecDense(len(v), v) }
func diag(v ...float64) *mat.DiagDense { return mat.NewDiagDense(len(v), v) }
func matrix(cols int, v ...float64) *mat.Dense {
	return mat.NewDense(len(v)/cols, cols, v)
}

type dice struct{ *rand.Rand }

func (d dice) normal(rows, cols int) *mat.Dense {
	a := mat.NewDense(rows, cols, nil)
	a.Apply(func(int, int, float64) float64 { return d.NormFloat64() }, a)
	return a
}

// sizes returns n numbers from 10^−decades to 10^decades.
func (d dice) sizes(n int, decades float64) *mat.DiagDense {
	s := mat.NewDiagDense(n, nil)
	for i := range n {
		s.SetDiag(i, math.Pow(10, decades*(2*d.Float64()-1)))
	}
	return s
}

func (d dice) covariance(sd *mat.DiagDense) *mat.SymDense {
	var c mat.SymDense
	c.SymOuterK(1, product(sd, d.normal(sd.Diag(), sd.Diag()+2)))
	return &c
}

func product(factors ...mat.Matrix) *mat.Dense {
	var p mat.Dense
	p.Product(factors...)
	return &p
}

func column(a *mat.Dense) *mat.VecDense { return vec(a.RawMatrix().Data...) }

func TestSolveIsExactToRounding(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		d := dice{rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), rapid.Uint64().Draw(t, "stream")))}
		n, hasPrior := 1+d.IntN(5), d.IntN(2) == 0
		m := n + d.IntN(8)
		if hasPrior {
			m = 1 + d.IntN(8)
		}
		// Columns in any units, and nearly dependent: a condition number of up to about 1e10.
		units := d.sizes(n, 20)
		unitless := product(d.normal(m, n), d.sizes(n, 4*d.Float64()), d.normal(n, n))
		A := product(unitless, units)
		b := column(d.normal(m, 1))

		var options []lsq.Option
		W := widen(d.sizes(m, 0))
		switch d.IntN(3) {
		case 1:
			weights := d.sizes(m, 20*d.Float64())
			W, options = widen(weights), append(options, lsq.Weights(vec(weights.RawBand().Data...)))
		case 2:
			R := d.covariance(d.sizes(m, 3))
			W, options = widen(R).inverse(), append(options, lsq.Covariance(R))
		}
		x0, information, dof := mat.NewVecDense(n, nil), widen(mat.NewDense(n, n, nil)), m-n
		if hasPrior {
			sd := d.sizes(n, 3)
			for i := range n {
				sd.SetDiag(i, sd.At(i, i)/units.At(i, i))
			}
			P0 := d.covariance(sd)
			x0 = column(product(sd, d.normal(n, 1)))
			information, dof, options = widen(P0).inverse(), m, append(options, lsq.Prior(x0, P0))
		}

		want := solveExactly(widen(A), widen(b), W, widen(x0), information)
		got, err := lsq.Solve(A, b, options...)
		require.NoError(t, err)
		require.Equal(t, dof, got.DOF)
		// Refinement in twice the precision leaves the square of QR's error, κε.
		// Both the weights and the prior can raise κ some hundredfold.
		floor := math.Pow(100*mat.Cond(unitless, 2)*eps, 2)
		requireClose(t, product(units, want.x), product(units, got.X), 8*eps+floor)
		// Unrefined, the covariance loses up to a variance inflation of 100.
		requireClose(t, product(units, want.cov, units), product(units, got.Cov, units), 200*eps+floor)
		if dof > 0 {
			// A heavy row can leave a residual far below the terms of b − A x.
			// It is then good to a thousandth of a rounding of those.
			cancellation := mat.Norm(unitless, 2) * mat.Norm(product(units, want.x), 2) / mat.Norm(want.residuals, 2)
			requireClose(t, want.residuals, got.Residuals, eps*(200+cancellation/1000)+floor)
			require.InEpsilon(t, want.rss, got.RSS, 200*eps+floor)
		}
	})
}

func requireClose(t require.TestingT, want, got mat.Matrix, tolerance float64) {
	var diff mat.Dense
	diff.Sub(want, got)
	require.LessOrEqual(t, mat.Norm(&diff, 2), tolerance*mat.Norm(want, 2),
		"want\n%v\ngot\n%v", mat.Formatted(want), mat.Formatted(got))
}

func TestSolutionsOfZeroAndExactFits(t *testing.T) {
	line := matrix(2, 1, 0.1, 1, 0.2, 1, 0.3, 1, 0.4)
	for name, c := range map[string]struct {
		A       mat.Matrix
		b, want *mat.VecDense
	}{
		"b is zero":            {line, vec(0, 0, 0, 0), vec(0, 0)},
		"b is orthogonal to A": {matrix(2, 1, 1, 1, 2, 1, 3), vec(0.1, -0.2, 0.1), vec(0, 0)},
		"one unknown is zero":  {line, vec(0.7, 0.7, 0.7, 0.7), vec(0.7, 0)},
	} {
		fit, err := lsq.Solve(c.A, c.b)
		require.NoError(t, err, name)
		assert.True(t, mat.EqualApprox(c.want, fit.X, 1e-30), "%s: %v", name, fit.X)
	}

	fit, err := lsq.Solve(matrix(2, 1, 2, 3, 4), vec(5, 6))
	require.NoError(t, err)
	_, ok := fit.StandardErrors()
	require.False(t, ok, "two points say nothing of a line's error")
}

func TestARowOfWeightZeroOnlyGetsAResidual(t *testing.T) {
	fit, err := lsq.Solve(matrix(1, 1, 1e100, 1), vec(1, 0, 4), lsq.Weights(vec(2, 0, 1)))
	require.NoError(t, err)
	require.Equal(t, vec(2), fit.X)
	require.Equal(t, vec(-1, -2e100, 2), fit.Residuals)
	require.Equal(t, 1, fit.DOF)
	require.Equal(t, 6.0, fit.RSS)
}

func TestAVaguePriorDeterminesWhatTheRowsDoNot(t *testing.T) {
	fit, err := lsq.Solve(matrix(2, 1, 1), vec(4), lsq.Prior(vec(1, -1), diag(1e40, 1e40)))
	require.NoError(t, err)
	requireClose(t, vec(3, 1), fit.X, 4*eps)
}

func TestRankDeficiencyIsReportedInAnyUnits(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		d := dice{rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), rapid.Uint64().Draw(t, "stream")))}
		n := 2 + d.IntN(6)
		m, rank := 1+d.IntN(1+d.IntN(300)), 1+d.IntN(n-1)
		A := product(product(d.normal(m, rank), d.normal(rank, n)), d.sizes(n, 20))
		_, err := lsq.Solve(A, column(d.normal(m, 1)), lsq.Weights(vec(d.sizes(m, 10*d.Float64()).RawBand().Data...)))
		require.ErrorIs(t, err, lsq.ErrRankDeficient)
	})
}

func TestDependentColumnsOfManyRows(t *testing.T) {
	// An intercept, and an indicator for each of two groups.
	const m = 100_000
	A := mat.NewDense(m, 3, nil)
	for i := range m {
		A.SetRow(i, []float64{0.1, 0.7 * float64(i%2), 0.3 * float64(1-i%2)})
	}
	_, err := lsq.Solve(A, A.ColView(1))
	require.ErrorIs(t, err, lsq.ErrRankDeficient)
	require.ErrorContains(t, err, "its rank is 2 of 3")
}

func TestErrorsNameTheArgument(t *testing.T) {
	A, b, nan := matrix(2, 1, 0, 0, 1), vec(1, 2), math.NaN()
	solve := func(A mat.Matrix, b mat.Vector, options ...lsq.Option) error {
		fit, err := lsq.Solve(A, b, options...)
		assert.Nil(t, fit)
		return err
	}
	powers := func(X mat.Matrix, degree int, intercept bool) error {
		_, err := lsq.NewPolynomial(X, degree, intercept)
		return err
	}
	for _, c := range []struct {
		err, kind error
		name      string
	}{
		{solve(nil, b), lsq.ErrShape, "A:"},
		{solve((*lsq.Polynomial)(nil), b), lsq.ErrShape, "A:"},
		{solve(&mat.Dense{}, b), lsq.ErrShape, "A:"},
		{solve(diag(1, nan), b), lsq.ErrNotFinite, "A: not finite: A[1][1]"},
		{solve(diag(1, 0), b), lsq.ErrRankDeficient, "the matrix A is rank deficient: its rank is 1 of 2, and column 1"},
		{solve(diag(0, 0), b), lsq.ErrRankDeficient, "the matrix A is rank deficient"},
		{solve(A, b, lsq.Weights(vec(1, 0))), lsq.ErrRankDeficient, "the matrix A is rank deficient"},
		{solve(A, nil), lsq.ErrShape, "b:"},
		{solve(A, vec(1)), lsq.ErrShape, "b:"},
		{solve(A, vec(1, math.Inf(1))), lsq.ErrNotFinite, "b:"},
		{solve(A, b, lsq.Weights(nil)), lsq.ErrShape, "w:"},
		{solve(A, b, lsq.Weights(vec(1, -1))), lsq.ErrRange, "w:"},
		{solve(A, b, lsq.Weights(b), lsq.Covariance(A)), lsq.ErrRange, "R:"},
		{solve(A, b, lsq.Covariance(diag(1))), lsq.ErrShape, "R:"},
		{solve(A, b, lsq.Covariance(matrix(2, 1e-20, 0.1, 0.2, 1e20))), lsq.ErrAsymmetric, "R:"},
		{solve(A, b, lsq.Covariance(matrix(2, 1e-20, 1.1, 1.1, 1e20))), lsq.ErrIndefinite, "R:"},
		{solve(A, b, lsq.Covariance(matrix(2, 0.1, 0.3, 0.3, 0.9))), lsq.ErrIndefinite, "R:"},
		{solve(A, b, lsq.Prior(vec(1), A)), lsq.ErrShape, "x0:"},
		{solve(A, b, lsq.Prior(b, diag(1, 0))), lsq.ErrIndefinite, "P0:"},
		{solve(A, b, lsq.Prior(b, A), lsq.Prior(b, A)), lsq.ErrRange, "x0:"},
		{solve(diag(1e300, 1), b, lsq.Weights(vec(1e300, 1))), lsq.ErrOverflow, "the matrix A with"},
		{solve(diag(1e-100, 1), vec(1e300, 1)), lsq.ErrOverflow, "the solution"},
		{solve(diag(1e-200, 1), b), lsq.ErrOverflow, "the covariance"},
		{solve(matrix(1, 1, 1), vec(1e200, -1e200)), lsq.ErrOverflow, "b:"},
		{powers(nil, 1, true), lsq.ErrShape, "X:"},
		{powers(b, 0, false), lsq.ErrRange, "degree:"},
		{powers(b, math.MaxInt, true), lsq.ErrRange, "degree:"},
		{powers(vec(1e200), 2, true), lsq.ErrOverflow, "the power X[0][0]^2"},
	} {
		if assert.ErrorIs(t, c.err, c.kind, c.name) {
			assert.True(t, strings.HasPrefix(c.err.Error(), c.name), "%q does not start with %q", c.err, c.name)
		}
	}
	assert.Equal(t, matrix(2, 1, 0, 0, 1), A)
	assert.Equal(t, vec(1, 2), b)
}

func TestPolynomialOrdersItsColumnsByPower(t *testing.T) {
	X := matrix(2, 2, 3, -1, 5)
	with, err := lsq.NewPolynomial(X, 2, true)
	require.NoError(t, err)
	require.Equal(t, matrix(5, 1, 2, 3, 4, 9, 1, -1, 5, 1, 25), mat.DenseCopyOf(with))
	without, err := lsq.NewPolynomial(X, 1, false)
	require.NoError(t, err)
	require.True(t, mat.Equal(X.T(), without.T()))
}

func BenchmarkSolve(b *testing.B) {
	d := dice{rand.New(rand.NewPCG(1, 2))}
	A, y := d.normal(100_000, 5), column(d.normal(100_000, 1))
	for b.Loop() {
		if _, err := lsq.Solve(A, y); err != nil {
			b.Fatal(err)
		}
	}
}
