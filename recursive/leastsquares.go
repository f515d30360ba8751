package recursive

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"example.com/kalproof/recursive/internal/flat"
)

// Method is a way to add a row to a least-squares fit.
type Method int

const (
	// Givens rotates the row into a triangular factor of AᵀWA. Its error grows
	// like that of a QR factorisation of all the rows.
	Givens Method = iota

	// ShermanMorrison changes P = (AᵀWA)⁻¹ by rank one:
	//
	//	k = P a/(1/w + aᵀP a),  x ← x + k (b − aᵀx),  P ← P − k aᵀP
	//
	// Its error grows with the square of the worst condition number on the way.
	// Without a prior there is no P at first, so the rows up to the one that
	// determines x are taken by rotations.
	ShermanMorrison
)

// String returns "givens" or "sherman-morrison".
func (m Method) String() string {
	switch m {
	case Givens:
		return "givens"
	case ShermanMorrison:
		return "sherman-morrison"
	}
	return fmt.Sprintf("Method(%d)", int(m))
}

func (m Method) check() error {
	if m != Givens && m != ShermanMorrison {
		return fmt.Errorf("method: %w: there is no %v", ErrRange, m)
	}
	return nil
}

// LeastSquares minimises, one row (aᵢ, bᵢ, wᵢ) at a time,
//
//	Σ wᵢ (bᵢ − aᵢᵀx)² + (x − x₀)ᵀ P₀⁻¹ (x − x₀)
//
// where the prior is optional. It keeps O(n²) numbers for n unknowns, however
// many rows there are. Make one with [NewLeastSquares] or [NewLeastSquaresWithPrior].
type LeastSquares struct {
	method  Method
	n, rows int
	rss     float64
	solver  rowSolver
	// pattern holds the rows without their weights, until they determine x.
	// Weights do not change the rank, and unequal ones would hide it.
	pattern *rotations
	row     flat.Matrix
}

// rowSolver is what differs between the methods.
type rowSolver interface {
	// add takes in a row, unless the sum of squares would then overflow from
	// rss, and returns the new sum. If it fails it changes nothing.
	add(a []float64, b, weight, rss float64) (float64, error)
	mean() []float64
	covariance() *flat.Matrix
}

// NewLeastSquares returns a fit of n unknowns with no prior and no rows.
func NewLeastSquares(method Method, n int) (*LeastSquares, error) {
	if err := method.check(); err != nil {
		return nil, err
	}
	if err := checkUnknowns(n); err != nil {
		return nil, err
	}
	return &LeastSquares{method: method, n: n, solver: newRotations(n), pattern: newRotations(n)}, nil
}

// NewLeastSquaresWithPrior returns a fit that starts from the mean x0 and the
// covariance P0, which may be singular.
func NewLeastSquaresWithPrior(method Method, x0 mat.Vector, P0 mat.Matrix) (*LeastSquares, error) {
	if err := method.check(); err != nil {
		return nil, err
	}
	x, P, err := loadPrior(x0, P0)
	if err != nil {
		return nil, err
	}
	l := &LeastSquares{method: method, n: len(x)}
	if method == Givens {
		l.solver = newPriorRotations(x, &P.Root)
	} else {
		l.solver = newRankOne(x, &P.Matrix)
	}
	return l, nil
}

// Add takes in the equation aᵀx = b with weight 1. See [LeastSquares.AddWeighted].
func (l *LeastSquares) Add(a mat.Vector, b float64) error { return l.AddWeighted(a, b, 1) }

// AddWeighted takes in the equation aᵀx = b with a weight, which is the inverse of
// b's variance. A row of weight 0 is ignored. It fails on a bad argument, with
// [ErrOverflow], or with [ErrSingular] if rounding defeats [ShermanMorrison]. It
// costs O(n²) and does not allocate, once x is determined; before that, testing
// the rank can cost O(n³).
func (l *LeastSquares) AddWeighted(a mat.Vector, b, weight float64) error {
	if err := l.row.LoadVec("a", a, l.n); err != nil {
		return err
	}
	if err := flat.CheckNumber("b", b); err != nil {
		return err
	}
	if err := flat.CheckNonNegative("weight", weight); err != nil || weight == 0 {
		return err
	}
	rss, err := l.solver.add(l.row.Data, b, weight, l.rss)
	if err != nil {
		return err
	}
	l.rows, l.rss = l.rows+1, rss
	if l.pattern != nil {
		l.watchRank()
	}
	return nil
}

// watchRank notices the row that determines x.
func (l *LeastSquares) watchRank() {
	_, err := l.pattern.add(l.row.Data, 0, 1, 0)
	if err != nil || !l.pattern.fullRank(flat.Noise(l.n)*math.Sqrt(float64(l.rows))) {
		return
	}
	l.pattern = nil
	if l.method == ShermanMorrison {
		l.solver = newRankOne(l.solver.mean(), l.solver.covariance())
	}
}

// Rows returns the number of rows taken in, not counting those of weight 0. The
// residual has Rows − n degrees of freedom, or Rows with a prior.
func (l *LeastSquares) Rows() int { return l.rows }

func (l *LeastSquares) checkDetermined() error {
	if l.solver == nil || l.pattern != nil {
		return errFitUndetermined
	}
	return nil
}

var errFitUndetermined = fmt.Errorf("the fit is %w: the rows are rank deficient", ErrUndetermined)

// RSS returns the minimum of the cost: the weighted sum of squared residuals,
// with the prior's term. It fails with [ErrUndetermined] until x is determined.
func (l *LeastSquares) RSS() (float64, error) {
	if err := l.checkDetermined(); err != nil {
		return 0, err
	}
	return l.rss, nil
}

// MeanTo copies the current x into dst, which it resizes. It fails with
// [ErrUndetermined] until x is determined, and costs O(n²).
func (l *LeastSquares) MeanTo(dst *mat.VecDense) error {
	if dst == nil {
		return errNilDestination
	}
	if err := l.checkDetermined(); err != nil {
		return err
	}
	x := l.solver.mean()
	if !flat.Finite(x...) {
		return overflow("the estimate")
	}
	flat.StoreVec(dst, x)
	return nil
}

// Estimate returns a copy of the current x and of its covariance
// (AᵀWA + P₀⁻¹)⁻¹, which is not scaled by the residuals. It fails with
// [ErrUndetermined] until x is determined, and costs O(n³).
func (l *LeastSquares) Estimate() (Estimate, error) {
	var e Estimate
	err := l.EstimateTo(&e)
	return e, err
}

// EstimateTo is [LeastSquares.Estimate] into dst, whose storage it reuses.
func (l *LeastSquares) EstimateTo(dst *Estimate) error {
	if err := l.checkDetermined(); err != nil {
		return err
	}
	return dst.store(l.solver.mean(), l.solver.covariance())
}

var errRowOverflow = fmt.Errorf("a, b or weight is so large that the fit %w", ErrOverflow)
