package recursive

import (
	"errors"
	"fmt"

	"example.com/kalproof/recursive/internal/flat"
)

// Record makes the filter keep what [Filter.Smooth] needs from now on, and drops
// any earlier record. Each step then costs O(n³) more, and each prediction keeps
// 2n² + 3n numbers: 352 bytes for four states.
func (f *Filter) Record() {
	if f.p != nil {
		f.history = newHistory(f.x, f.p.factor())
	}
}

// Smooth returns the estimate of every recorded state given all measurements so
// far, by the Rauch–Tung–Striebel recursion
//
//	C = P Fᵀ (P⁻)⁻¹,  xˢ = x + C (xˢ₊ − x⁻),  Pˢ = P + C (Pˢ₊ − P⁻) Cᵀ
//
// Whatever the filter's form, it runs on factors and in coordinates where P = I.
// There C is part of an orthogonal matrix, so nothing is inverted, errors do not
// grow on the way back, and P⁻ may be singular or diffuse.
//
// The filter can go on afterwards. Smooth fails without [Filter.Record], and with
// [ErrUndetermined] if the current state is. It costs O(n³) for each step.
func (f *Filter) Smooth() (*Trajectory, error) {
	h := f.history
	switch {
	case h == nil:
		return nil, errors.New("nothing to smooth: call Record before the first step")
	case h.err != nil:
		return nil, h.err
	case !f.p.determined():
		return nil, errStateUndetermined
	}
	t := &Trajectory{n: h.n, length: h.steps + 1}
	if err := h.smooth(t); err != nil {
		return nil, err
	}
	// The last estimate is the filter's own, to the last bit.
	t.set(h.steps, f.x, f.p.covariance())
	if !flat.Finite(t.data...) {
		return nil, overflow("the smoothed estimate")
	}
	return t, nil
}

// Trajectory is a sequence of smoothed estimates. Step 0 is the state that the
// filter was at when [Filter.Record] was called, and step k the state after k
// more predictions.
type Trajectory struct {
	n, length int
	first     int       // the steps before it are undetermined
	data      []float64 // for each step from first, the mean and the lower triangle of the covariance
	p         flat.Matrix
}

// Len returns the number of steps, which is one more than the predictions.
func (t *Trajectory) Len() int { return t.length }

// Estimate returns a copy of the estimate at step k. It fails with [ErrRange] if
// there is no such step, and with [ErrUndetermined] if a singular F removed part
// of a diffuse state before anything measured it.
func (t *Trajectory) Estimate(k int) (Estimate, error) {
	var e Estimate
	err := t.EstimateTo(&e, k)
	return e, err
}

// EstimateTo is [Trajectory.Estimate] into dst, whose storage it reuses.
func (t *Trajectory) EstimateTo(dst *Estimate, k int) error {
	if err := flat.CheckBetween("k", k, 0, t.length-1); err != nil {
		return err
	}
	if k < t.first {
		return fmt.Errorf("the state at step %d is %w", k, ErrUndetermined)
	}
	mean, cov := t.slot(k)
	unpackLower(&t.p, cov, t.n)
	t.p.Mirror()
	return dst.store(mean, &t.p)
}

func (t *Trajectory) width() int { return t.n + triangle(t.n) }

func (t *Trajectory) slot(k int) (mean, cov []float64) {
	s := t.data[(k-t.first)*t.width():][:t.width()]
	return s[:t.n], s[t.n:]
}

func (t *Trajectory) set(k int, x []float64, P *flat.Matrix) {
	mean, cov := t.slot(k)
	copy(mean, x)
	packLower(cov, P)
}

func triangle(n int) int { return n * (n + 1) / 2 }

// packLower copies the lower triangle of m, by rows, into dst. If m is narrow
// the entries beyond its columns stay as they were.
func packLower(dst []float64, m *flat.Matrix) {
	for i := range m.Rows {
		copy(dst[triangle(i):triangle(i+1)], m.Row(i))
	}
}

func unpackLower(dst *flat.Matrix, packed []float64, n int) {
	dst.Zero(n, n)
	for i := range n {
		copy(dst.Row(i), packed[triangle(i):triangle(i+1)])
	}
}
