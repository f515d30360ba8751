package recursive_test

import (
	"math"
	"math/rand/v2"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"example.com/kalproof/recursive"
)

// dice draws matrices of small halves. Their products are exact, so a matrix
// that is meant to be singular is singular, and many are so by chance.
type dice struct{ *rand.Rand }

func newDice(t *rapid.T) dice {
	return dice{rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), rapid.Uint64().Draw(t, "stream")))}
}

func (d dice) dense(rows, cols int) *mat.Dense {
	a, sparse := mat.NewDense(rows, cols, nil), d.IntN(3) == 0
	a.Apply(func(int, int, float64) float64 {
		if sparse && d.IntN(2) == 0 {
			return 0
		}
		return float64(d.IntN(7)-3) / 2
	}, a)
	return a
}

func (d dice) vector(n int) *mat.VecDense { return mat.NewVecDense(n, d.dense(n, 1).RawMatrix().Data) }

// covariance is positive definite, or of any rank if singular is set.
func (d dice) covariance(n int, singular bool) *mat.SymDense {
	c := mat.NewSymDense(n, nil)
	for range d.IntN(n + 2) {
		c.SymRankOne(c, 1, d.vector(n))
	}
	for i := range n {
		if !singular {
			c.SetSym(i, i, c.At(i, i)+0.5)
		}
	}
	return c
}

// units is a change of units: a power of two for each variable.
type units []float64

// units draws ones whose variances range from 1e-21 to 1e21, or leaves them all 1.
func (d dice) units(n int, wild bool) units {
	u := make(units, n)
	for i := range u {
		u[i] = 1
		if wild {
			u[i] = math.Ldexp(1, d.IntN(71)-35)
		}
	}
	return u
}

func (u units) inverse() units {
	v := make(units, len(u))
	for i := range u {
		v[i] = 1 / u[i]
	}
	return v
}

func scaled(left units, a mat.Matrix, right units) *mat.Dense {
	var s mat.Dense
	s.Apply(func(i, j int, v float64) float64 { return left[i] * v * right[j] }, a)
	return &s
}

func (u units) vector(v mat.Vector) *mat.VecDense {
	return mat.NewVecDense(len(u), scaled(u, v, units{1}).RawMatrix().Data)
}

func (u units) covariance(c mat.Matrix) *mat.SymDense {
	return mat.NewSymDense(len(u), scaled(u, c, u).RawMatrix().Data)
}

func (u units) estimate(e recursive.Estimate) recursive.Estimate {
	return recursive.Estimate{Mean: u.vector(e.Mean), Cov: u.covariance(e.Cov)}
}

// requireClose compares matrices whose natural size is at least 1.
func requireClose(t require.TestingT, want, got mat.Matrix, tolerance float64, what string) {
	var diff mat.Dense
	diff.Sub(want, got)
	if !(mat.Norm(&diff, 2) <= tolerance*max(1, mat.Norm(want, 2))) {
		require.Failf(t, what, "want\n%v\ngot\n%v", mat.Formatted(want), mat.Formatted(got))
	}
}

func requireEstimate(t require.TestingT, want, got recursive.Estimate, tolerance float64, what string) {
	requireClose(t, want.Cov, got.Cov, tolerance, what+" covariance")
	requireClose(t, want.Mean, got.Mean, tolerance, what+" mean")
	for i := range got.Mean.Len() {
		require.GreaterOrEqual(t, got.Cov.At(i, i), 0.0, what)
	}
}
