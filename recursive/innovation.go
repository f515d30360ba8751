package recursive

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"example.com/kalproof/recursive/internal/flat"
)

// Innovation compares a measurement's observed components with their prediction.
type Innovation struct {
	// Observed counts the components compared. It is 0, and the other fields
	// are zero or empty, if z was wholly missing or, after a diffuse start, had
	// no finite prediction.
	Observed int
	// Residual is ν = z − H x⁻.
	Residual *mat.VecDense
	// Cov is S = H P⁻ Hᵀ + R.
	Cov *mat.SymDense
	// NIS is the normalised innovation squared, νᵀ S⁻¹ ν. If the model is right
	// it is χ² with Observed degrees of freedom.
	NIS float64
	// LogLikelihood is −(Observed·ln 2π + ln det S + NIS)/2.
	LogLikelihood float64
}

// Innovation returns a copy of the innovation of the last update that succeeded.
func (f *Filter) Innovation() Innovation {
	var v Innovation
	f.InnovationTo(&v)
	return v
}

// InnovationTo is [Filter.Innovation] into dst, whose storage it reuses. It does
// nothing if dst is nil.
func (f *Filter) InnovationTo(dst *Innovation) {
	if dst == nil {
		return
	}
	last := &f.last
	dst.Observed, dst.NIS, dst.LogLikelihood = len(last.residual), last.nis, last.logLikelihood
	dst.Residual, dst.Cov = flat.StoreVec(dst.Residual, last.residual), flat.StoreSym(dst.Cov, &last.s)
}

// lastInnovation is the filter's own copy of an Innovation.
type lastInnovation struct {
	residual           []float64
	s                  flat.Matrix
	nis, logLikelihood float64
}

func (l *lastInnovation) keep(c *correction) {
	if len(c.residual) == 0 || c.diffuse {
		l.residual, l.nis, l.logLikelihood = l.residual[:0], 0, 0
		l.s.Resize(0, 0)
		return
	}
	l.residual, l.nis, l.logLikelihood = append(l.residual[:0], c.residual...), c.nis, c.logLikelihood()
	l.s.Copy(&c.s)
}

func (c *correction) logLikelihood() float64 {
	if c.diffuse {
		return 0
	}
	return -(float64(len(c.residual))*log2Pi + c.logDet + c.nis) / 2
}

var log2Pi = math.Log(2 * math.Pi)
