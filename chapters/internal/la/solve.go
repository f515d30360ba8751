package la

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// maxCondition is the condition number past which a matrix counts as singular.
// Rounding leaves an exactly singular matrix near 1e16, not at infinity.
const maxCondition = 1e14

// Root returns the lower triangular L with L Lᵀ = a. It fails, naming a, unless
// a is positive definite to working precision.
func Root(name string, a mat.Matrix) *mat.TriDense {
	var L mat.TriDense
	cholesky, d := factorise(name, a)
	cholesky.LTo(&L)
	for i, di := range d.RawBand().Data {
		for j := range i + 1 {
			L.SetTri(i, j, L.At(i, j)/di)
		}
	}
	return &L
}

// Solve returns a⁻¹ b without forming the inverse. It fails as Root does.
func Solve(name string, a, b mat.Matrix) *mat.Dense {
	var x mat.Dense
	cholesky, d := factorise(name, a)
	Require(cholesky.SolveTo(&x, Mul(d, b)) == nil, "%s is singular", name)
	return Mul(d, &x)
}

// SolveRight returns b a⁻¹ without forming the inverse. It fails as Root does.
func SolveRight(name string, b, a mat.Matrix) *mat.Dense {
	return mat.DenseCopyOf(Solve(name, a, b.T()).T())
}

// Inverse returns a⁻¹, for when the inverse itself is wanted. It fails as Root does.
func Inverse(name string, a mat.Matrix) *mat.SymDense {
	n, _ := a.Dims()
	return Sym(Solve(name, a, I(n)))
}

// factorise returns the Cholesky factorisation of d a d. The diagonal d brings
// a's diagonal near 1, so that the units of the state cannot make a look
// singular; it holds powers of two, and so adds no rounding.
func factorise(name string, a mat.Matrix) (*mat.Cholesky, *mat.DiagDense) {
	n, _ := a.Dims()
	d := mat.NewDiagDense(n, nil)
	for i := range n {
		_, exponent := math.Frexp(a.At(i, i))
		d.SetDiag(i, math.Ldexp(1, -exponent/2))
	}
	var cholesky mat.Cholesky
	ok := cholesky.Factorize(Sym(Mul(d, a, d))) && cholesky.Cond() < maxCondition
	Require(ok, "%s is singular, or not positive definite, to working precision", name)
	return &cholesky, d
}
