// Package model gives the matrices of common state-space models for any time
// step, and simulates them.
//
// Each model is a continuous process
//
//	dx/dt = A x + B u + ξ,  E[ξ(t) ξ(t′)ᵀ] = Qc δ(t − t′)
//
// and its discretisation is exact for an input u held through the step. Errors
// name the argument and wrap the Err values of package recursive.
package model

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"example.com/kalproof/recursive/internal/flat"
)

// Process is a continuous model.
type Process interface {
	// DiscretiseTo writes the model for a step of dt ≥ 0 into dst, reusing its
	// storage, so that only the first call allocates. If a parameter is out of
	// range or the result overflows, it fails and leaves dst's matrices as they were.
	DiscretiseTo(dst *Discrete, dt float64) error
}

// Discrete is one step of a model, x ← F x + B u + w with w ~ N(0, Q):
//
//	F = e^(AΔt),  B = ∫ e^(As) ds B,  Q = ∫ e^(As) Qc e^(Aᵀs) ds,  s from 0 to Δt
type Discrete struct {
	F *mat.Dense
	B *mat.Dense // nil if the model has no input
	Q *mat.SymDense

	work *workspace
}

// Discretise returns the model p for a step of dt ≥ 0.
func Discretise(p Process, dt float64) (Discrete, error) {
	if flat.IsNil(p) {
		return Discrete{}, fmt.Errorf("p: %w: it is nil", flat.ErrShape)
	}
	var d Discrete
	err := p.DiscretiseTo(&d, dt)
	d.work = nil
	return d, err
}

// workspace is where a step is built before it is checked and stored.
type workspace struct {
	f, b, q flat.Matrix
	general
}

// begin checks the arguments that every model has.
func (d *Discrete) begin(dt float64) (*workspace, error) {
	if d == nil {
		return nil, fmt.Errorf("dst: %w: it is nil", flat.ErrShape)
	}
	if d.work == nil {
		d.work = new(workspace)
	}
	return d.work, flat.CheckNonNegative("dt", dt)
}

// finish stores the step that the workspace holds.
func (d *Discrete) finish(dt float64) error {
	w := d.work
	if !flat.Finite(w.f.Data...) || !flat.Finite(w.b.Data...) || !flat.Finite(w.q.Data...) {
		return errOverflow(dt)
	}
	for i := range w.q.Rows {
		// A variance that underflowed or cancelled cannot carry a covariance.
		if w.q.At(i, i) < flat.LeastNormal {
			w.q.ClearCross(i)
		}
	}
	d.F, d.Q = flat.StoreDense(d.F, &w.f), flat.StoreSym(d.Q, &w.q)
	if w.b.Cols == 0 {
		d.B = nil
	} else {
		d.B = flat.StoreDense(d.B, &w.b)
	}
	return nil
}

func errOverflow(dt float64) error {
	return fmt.Errorf("dt: over a step of %v the model %w", dt, flat.ErrOverflow)
}
