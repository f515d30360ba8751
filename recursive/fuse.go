package recursive

import (
	"fmt"
	"math"

	"example.com/kalproof/recursive/internal/flat"
)

// Scalar is an estimate of one number.
type Scalar struct {
	Mean, Variance float64
}

var errNoEstimates = fmt.Errorf("estimates: %w: there are none", ErrShape)

func contradiction(i int) error {
	return fmt.Errorf("estimates[%d] contradicts those before it where their covariances are all %w", i, ErrSingular)
}

// FuseScalars combines independent estimates of one number, two at a time:
//
//	K = σ₁²/(σ₁² + σ₂²),  ẑ = z₁ + K (z₂ − z₁),  σ² = K σ₂²
//
// A variance may be zero. It fails on a bad argument, and with [ErrSingular] if
// two exact estimates differ. It costs O(1) for each estimate.
func FuseScalars(estimates ...Scalar) (Scalar, error) {
	if len(estimates) == 0 {
		return Scalar{}, errNoEstimates
	}
	fused := estimates[0]
	for i, e := range estimates {
		if err := flat.CheckNumber("Mean", e.Mean); err != nil {
			return Scalar{}, fmt.Errorf("estimates[%d].%w", i, err)
		}
		if err := flat.CheckNonNegative("Variance", e.Variance); err != nil {
			return Scalar{}, fmt.Errorf("estimates[%d].%w", i, err)
		}
		// Starting from the better one keeps K ≤ 1/2, so that nothing cancels.
		better, worse := fused, e
		if worse.Variance < better.Variance {
			better, worse = worse, better
		}
		switch {
		case worse.Variance == 0 && worse.Mean != better.Mean:
			return Scalar{}, contradiction(i)
		case worse.Variance > 0 && i > 0:
			ratio := better.Variance / worse.Variance
			halfGap := worse.Mean/2 - better.Mean/2 // the whole gap could overflow
			fused = Scalar{better.Mean + 2*ratio/(1+ratio)*halfGap, better.Variance / (1 + ratio)}
		}
	}
	return fused, nil
}

// Fuse combines independent estimates of one vector:
//
//	P⁻¹ = Σ Pᵢ⁻¹,  P⁻¹ x = Σ Pᵢ⁻¹ xᵢ
//
// It works on factors, so any Pᵢ may be singular. It fails on a bad argument, and
// with [ErrSingular] if estimates differ in a direction where they are all exact.
// It costs O(n³) for each estimate.
func Fuse(estimates ...Estimate) (Estimate, error) {
	x, P, err := fuse(estimates, flat.Any)
	if err != nil {
		return Estimate{}, err
	}
	var fused Estimate
	err = fused.store(x, P)
	return fused, err
}

// FuseShared combines N estimates that each began from the same prior and then
// took in their own independent measurements. It counts the prior once, where
// [Fuse] would count it N times:
//
//	P⁻¹ = Σ Pᵢ⁻¹ − (N − 1) P₀⁻¹,  P⁻¹ x = Σ Pᵢ⁻¹ xᵢ − (N − 1) P₀⁻¹ x₀
//
// Any of the covariances may be singular. It fails as Fuse does, and with
// [ErrIndefinite] if the P⁻¹ above is not positive definite. It does not check
// that each estimate came from the prior.
func FuseShared(prior Estimate, estimates ...Estimate) (Estimate, error) {
	var x0 flat.Matrix
	var P0 flat.Covariance
	if err := prior.load(&x0, &P0, flat.Any); err != nil {
		return Estimate{}, fmt.Errorf("prior.%w", err)
	}
	x, P, err := fuse(estimates, x0.Rows)
	if err != nil {
		return Estimate{}, err
	}
	if extra := len(estimates) - 1; extra > 0 {
		if err := removePrior(x, P, &x0, &P0, float64(extra)); err != nil {
			return Estimate{}, err
		}
	}
	var fused Estimate
	err = fused.store(x, P)
	return fused, err
}

func (e Estimate) load(x *flat.Matrix, P *flat.Covariance, n int) error {
	if err := x.LoadVec("Mean", e.Mean, n); err != nil {
		return err
	}
	return P.Load("Cov", e.Cov, x.Rows)
}

// fuse treats each estimate as a measurement of the state with H = I.
func fuse(estimates []Estimate, n int) (x []float64, P *flat.Matrix, err error) {
	if len(estimates) == 0 {
		return nil, nil, errNoEstimates
	}
	var (
		z, identity flat.Matrix
		R           flat.Covariance
		fused       spread
		j           joint
	)
	for i, e := range estimates {
		if err := e.load(&z, &R, n); err != nil {
			return nil, nil, fmt.Errorf("estimates[%d].%w", i, err)
		}
		if i == 0 {
			n, x = z.Rows, append(x, z.Data...)
			identity.Identity(n)
			fused.finite.Copy(&R.Root)
			continue
		}
		if !j.layOut(&fused, &identity, &R.Root) {
			return nil, nil, overflow("the sum of the covariances")
		}
		j.eliminate(sharedResolution(&fused, &R))
		flat.AddScaled(z.Data, -1, x)
		surprise, shift := j.observe(z.Data)
		for t := j.rank; t < n; t++ {
			// A variance below Slack of its scale may have been rounded to zero.
			k := j.order[t]
			if math.Abs(surprise[k]) > math.Sqrt(flat.Slack*j.scale[t])+flat.Slack*math.Abs(x[k]) {
				return nil, nil, contradiction(i)
			}
		}
		flat.AddScaled(x, 1, shift)
		j.remainder(&fused)
		if R.Singular() {
			j.clearExact(&fused)
		}
	}
	P = new(flat.Matrix)
	P.Square(&fused.finite)
	return x, P, nil
}

// sharedResolution returns the share of a standard deviation below which both
// estimates count as exact. Only two singular covariances can both be, and
// their factors are good to half the digits of their entries.
func sharedResolution(fused *spread, R *flat.Covariance) float64 {
	if R.Singular() && fused.finite.Cols < R.Rows {
		return math.Sqrt(flat.Noise(R.Rows))
	}
	return 0
}

// removePrior takes the prior out of (x, P) the given number of times. That is an
// update by x₀ with the negative covariance −P₀/times:
//
//	D = P₀/times − P,  x ← x + P D⁻¹ (x − x₀),  P ← P + P D⁻¹ P
//
// Only the pivots of P₀ take part, since its other variables follow from them.
func removePrior(x []float64, P, x0 *flat.Matrix, P0 *flat.Covariance, times float64) error {
	n, free := len(x), P0.Order[:P0.Root.Cols]
	var D flat.Covariance
	var rows flat.Matrix // the free rows of [P, x − x₀]
	D.Resize(len(free), len(free))
	rows.Resize(len(free), n+1)
	for a, i := range free {
		for b, k := range free {
			D.Set(a, b, P0.At(i, k)/times-P.At(i, k))
		}
		copy(rows.Row(a), P.Row(i))
		rows.Set(a, n, x[i]-x0.Data[i])
	}
	if D.Factorise(); len(free) > 0 && D.Singular() {
		return fmt.Errorf("prior: the information that is left when it is counted once is %w: "+
			"the estimates are too vague to hold this prior", ErrIndefinite)
	}
	var white, whiteT flat.Matrix
	D.Whiten(&white, &rows)
	whiteT.Transpose(&white)
	flat.AddMulVec(x, 1, &whiteT, whiteT.Row(n))
	whiteT.Resize(n, len(free))
	P.AddMulTSym(1, &whiteT, &whiteT)
	return nil
}
