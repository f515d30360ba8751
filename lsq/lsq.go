// Package lsq solves linear least-squares problems from all their rows at once:
// ordinary, weighted, with correlated errors, and with a prior.
//
// It factorises by QR and then refines the solution on residuals computed in
// twice the working precision. Unless the problem is nearly rank deficient, the
// result is the exact solution for the given numbers to within a few roundings,
// so it can serve as the reference for other estimators.
//
// Arguments are never changed or kept. An error names the argument at fault and
// wraps one of the Err values.
package lsq

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// The errors of this package, for [errors.Is].
var (
	// ErrShape is an argument that is nil, empty or of the wrong size.
	ErrShape = errors.New("wrong shape")
	// ErrNotFinite is an argument that holds NaN or Inf.
	ErrNotFinite = errors.New("not finite")
	// ErrRange is an argument outside its range, such as a negative weight.
	ErrRange = errors.New("out of range")
	// ErrAsymmetric is a covariance that is not symmetric.
	ErrAsymmetric = errors.New("not symmetric")
	// ErrIndefinite is a covariance that is indefinite or singular.
	ErrIndefinite = errors.New("not positive definite")
	// ErrRankDeficient is a problem whose rows do not determine every unknown.
	ErrRankDeficient = errors.New("rank deficient")
	// ErrOverflow is a result too large for float64.
	ErrOverflow = errors.New("overflows float64")
)

// Fit is the solution of a least-squares problem.
type Fit struct {
	// X is the estimate.
	X *mat.VecDense
	// Cov is (AᵀWA + P₀⁻¹)⁻¹. It is the covariance of X if W is the inverse
	// covariance of b. If W is known only up to a factor, see StandardErrors.
	Cov *mat.SymDense
	// Residuals is b − A x, without weights.
	Residuals *mat.VecDense
	// RSS is the minimum of the cost, with the weights and the prior's term.
	RSS float64
	// DOF is the number of rows of nonzero weight, less the number of unknowns
	// if there is no prior.
	DOF int
}

// ResidualSD returns √(RSS/DOF), the estimated standard deviation of a row of
// weight 1. It reports false if DOF is 0, when the rows say nothing about it.
func (f *Fit) ResidualSD() (sd float64, ok bool) {
	if f.DOF <= 0 {
		return 0, false
	}
	return math.Sqrt(f.RSS / float64(f.DOF)), true
}

// StandardErrors returns ResidualSD·√Covᵢᵢ for each unknown, as regression
// tables do. It reports false if DOF is 0.
func (f *Fit) StandardErrors() (se *mat.VecDense, ok bool) {
	sd, ok := f.ResidualSD()
	if !ok {
		return nil, false
	}
	se = mat.NewVecDense(f.X.Len(), nil)
	for i := range se.Len() {
		se.SetVec(i, sd*math.Sqrt(f.Cov.At(i, i)))
	}
	return se, true
}

// Option adds weights or a prior to [Solve]. Each kind may be given once.
type Option func(*problem) error

// Weights sets W = diag(w). A weight is the inverse of a row's variance; a row of
// weight 0 takes no part in the fit.
func Weights(w mat.Vector) Option {
	return func(p *problem) error {
		weights, err := readVector("w", w, p.m)
		if err != nil {
			return err
		}
		for i, v := range weights {
			if v < 0 {
				return fmt.Errorf("w: %w: w[%d] is %v and must not be negative", ErrRange, i, v)
			}
		}
		return p.setNoise("w", independent(weights))
	}
}

// Covariance sets W = R⁻¹, where R is the covariance of b. R must be positive
// definite, and symmetric to within 1e-10 once scaled to a unit diagonal. It
// adds O(m³) to the cost.
func Covariance(R mat.Matrix) Option {
	return func(p *problem) error {
		c, err := readCovariance("R", R, p.m)
		if err != nil {
			return err
		}
		return p.setNoise("R", c)
	}
}

// Prior adds what was known before the rows: x has mean x0 and covariance P0,
// which must be as [Covariance] requires. A may then have any rank.
func Prior(x0 mat.Vector, P0 mat.Matrix) Option {
	return func(p *problem) error {
		if p.prior != nil {
			return fmt.Errorf("x0: %w: there is a prior already", ErrRange)
		}
		mean, err := readVector("x0", x0, p.n)
		if err != nil {
			return err
		}
		c, err := readCovariance("P0", P0, p.n)
		if err != nil {
			return err
		}
		p.addPrior(mean, c)
		return nil
	}
}

// Solve returns the x that minimises
//
//	(b − A x)ᵀ W (b − A x) + (x − x₀)ᵀ P₀⁻¹ (x − x₀)
//
// Without options W = I and there is no second term. It fails on a bad argument,
// with [ErrOverflow], or with [ErrRankDeficient] if the columns of A are
// dependent to working precision, whatever their units. For an m×n A it costs
// O(mn²) time and O(mn) memory.
func Solve(A mat.Matrix, b mat.Vector, options ...Option) (*Fit, error) {
	p, err := newProblem(A, b, options)
	if err != nil {
		return nil, err
	}
	s, err := newSolver(p)
	if err != nil {
		return nil, err
	}
	best, err := s.solve(p.b, make([]float64, p.n))
	if err != nil {
		return nil, err
	}
	cov, err := s.covariance()
	if err != nil {
		return nil, err
	}
	residuals, rss := p.residuals(best), p.cost(best.lambda)
	if !finite(rss) || !finite(residuals...) {
		return nil, fmt.Errorf("b: the sum of squared residuals %w", ErrOverflow)
	}
	return &Fit{
		X: mat.NewVecDense(p.n, best.x), Cov: cov, Residuals: mat.NewVecDense(p.m, residuals),
		RSS: rss, DOF: p.usedRows() - p.n,
	}, nil
}
