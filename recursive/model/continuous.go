package model

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"example.com/kalproof/recursive/internal/flat"
)

// Continuous is any linear model,
//
//	dx/dt = A x + B u + ξ,  E[ξ(t) ξ(t′)ᵀ] = Qc δ(t − t′)
//
// For noise that enters as G w, Qc is G Cov(w) Gᵀ.
//
// Its discretisation halves the step until ‖A‖h ≤ 1/2, sums Taylor series there,
// and doubles back with
//
//	Q(2h) = F Q Fᵀ + Q,  B(2h) = F B + B,  F(2h) = F²
//
// Unlike Van Loan's method it never forms e^(−AΔt), so a stiff model keeps its
// digits. It costs O(n³ log ‖A‖Δt).
type Continuous struct {
	A  mat.Matrix
	B  mat.Matrix // nil for no input
	Qc mat.Matrix // symmetric and positive semidefinite
}

// DiscretiseTo implements [Process].
func (m Continuous) DiscretiseTo(dst *Discrete, dt float64) error {
	w, err := dst.begin(dt)
	if err != nil {
		return err
	}
	if err := w.a.Load("A", m.A, flat.Any, flat.Any); err != nil {
		return err
	}
	n := w.a.Rows
	if w.a.Cols != n {
		return flat.WrongShape("A", n, w.a.Cols, n, n)
	}
	if flat.IsNil(m.B) {
		w.input.Resize(n, 0)
	} else if err := w.input.Load("B", m.B, n, flat.Any); err != nil {
		return err
	}
	if err := w.density.Load("Qc", m.Qc, n); err != nil {
		return err
	}
	w.q.Copy(&w.density.Matrix)
	return dst.integrate(dt)
}

// Spring is a mass on a spring with a damper, pushed by a force u and by white noise:
//
//	m ẍ + c ẋ + k x = u + ξ,  A = [0 1; −k/m −c/m],  B = [0; 1/m]
//
// The state is (position, velocity). It is discretised as a [Continuous] model.
type Spring struct {
	Mass      float64 // m > 0
	Damping   float64 // c
	Stiffness float64 // k
	Sigma     float64 // σ² is the spectral density of the force ξ
}

// DiscretiseTo implements [Process].
func (m Spring) DiscretiseTo(dst *Discrete, dt float64) error {
	w, err := dst.begin(dt)
	if err != nil {
		return err
	}
	if m.Mass <= 0 {
		return flat.OutOfRange("Mass", m.Mass, "positive")
	}
	if err := errors.Join(
		flat.CheckNumber("Mass", m.Mass), flat.CheckNumber("Damping", m.Damping),
		flat.CheckNumber("Stiffness", m.Stiffness), flat.CheckNonNegative("Sigma", m.Sigma),
	); err != nil {
		return err
	}
	push := m.Sigma / m.Mass
	fill(&w.a, 2, 0, 1, -m.Stiffness/m.Mass, -m.Damping/m.Mass)
	fill(&w.input, 1, 0, 1/m.Mass)
	fill(&w.q, 2, 0, 0, 0, push*push)
	return dst.integrate(dt)
}

// general is the work space for discretising a Continuous model.
type general struct {
	a, input flat.Matrix
	density  flat.Covariance
	// offset is the diagonal of F − I. Squaring F itself would round away the
	// slow modes of a stiff model, for which F is 1 + tiny at the halved step.
	offset []float64

	integral, term, product, transposed flat.Matrix
}

// integrate discretises the model whose A, B and Qc are in a, input and q.
func (d *Discrete) integrate(dt float64) error {
	w := d.work
	size := w.norm() * dt
	if !flat.Finite(size) {
		return errOverflow(dt)
	}
	halvings := 0
	if size > 0.5 {
		_, halvings = math.Frexp(size)
		halvings++
	}
	h := math.Ldexp(dt, -halvings)
	flat.Scale(w.a.Data, h)
	w.sumTransition(h)
	w.sumNoise(h)
	for range halvings {
		w.double()
	}
	return d.finish(dt)
}

// norm returns the larger of A's 1-norm and ∞-norm.
func (w *workspace) norm() float64 {
	norm := 0.0
	for i := range w.a.Rows {
		var row, col float64
		for j, v := range w.a.Row(i) {
			row, col = row+math.Abs(v), col+math.Abs(w.a.At(j, i))
		}
		norm = max(norm, row, col)
	}
	return norm
}

// accumulate adds the k-th term to a series, and reports whether to go on.
// Every entry must have settled, however small it is beside the others. The
// noise takes up to 2n terms to reach an entry, and 20 more are below rounding.
func accumulate(sum, term *flat.Matrix, k int) (more bool) {
	for i, v := range term.Data {
		sum.Data[i] += v
		more = more || math.Abs(v) > flat.Eps*math.Abs(sum.Data[i])
	}
	return more && k < 2*sum.Rows+20
}

// sumTransition sets F and B for the short step h, with A h in a. Both come from
// Φ = Σ (A h)ᵏ/(k + 1)!, as F = I + A h Φ and B(h) = h Φ B.
func (w *workspace) sumTransition(h float64) {
	n := w.a.Rows
	w.transposed.Transpose(&w.a)
	w.integral.Identity(n)
	w.term.Identity(n)
	for k, more := 1, true; more; k++ {
		w.product.Zero(n, n)
		w.product.AddMulT(1/float64(k+1), &w.term, &w.transposed)
		w.term, w.product = w.product, w.term
		more = accumulate(&w.integral, &w.term, k)
	}
	w.f.MulT(&w.integral, &w.transposed)
	w.offset = flat.Resize(w.offset, n)
	for i := range n {
		w.offset[i] = w.f.At(i, i)
		w.f.Set(i, i, 1+w.offset[i])
	}
	w.transposed.Transpose(&w.input)
	w.b.Zero(n, w.input.Cols)
	w.b.AddMulT(h, &w.integral, &w.transposed)
}

// sumNoise replaces Qc in q by Q(h) = Σ Tₖ, with T₀ = Qc h and
// Tₖ = (A h Tₖ₋₁ + Tₖ₋₁ Aᵀh)/(k + 1).
func (w *workspace) sumNoise(h float64) {
	flat.Scale(w.q.Data, h)
	w.term.Copy(&w.q)
	for k, more := 1, true; more; k++ {
		w.product.MulT(&w.a, &w.term)
		w.term.Transpose(&w.product)
		flat.AddScaled(w.term.Data, 1, w.product.Data)
		flat.Scale(w.term.Data, 1/float64(k+1))
		more = accumulate(&w.q, &w.term, k)
	}
}

// double turns the matrices of a step into those of two.
func (w *workspace) double() {
	w.product.MulT(&w.f, &w.q)
	w.q.AddMulTSym(1, &w.product, &w.f)

	w.transposed.Transpose(&w.b)
	w.b.AddMulT(1, &w.f, &w.transposed)

	w.transposed.Transpose(&w.f)
	w.product.MulT(&w.f, &w.transposed)
	for i, offset := range w.offset {
		row, col := w.f.Row(i), w.transposed.Row(i)
		offset = offset*(2+offset) + flat.Dot(row[:i], col) + flat.Dot(row[i+1:], col[i+1:])
		if math.Abs(offset) < 0.5 {
			w.product.Set(i, i, 1+offset)
		} else {
			offset = w.product.At(i, i) - 1
		}
		w.offset[i] = offset
	}
	w.f.Copy(&w.product)
}
