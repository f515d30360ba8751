package recursive

import (
	"errors"
	"fmt"

	"example.com/kalproof/recursive/internal/flat"
)

// Record makes the filter keep what [Filter.Smooth] needs from now on, and drops
// any earlier record. Each prediction then costs O(n³) more and keeps
// (3n² + 5n)/2 numbers: 272 bytes for four states.
func (f *Filter) Record() { f.history = new(history) }

// Smooth returns the estimate of every recorded state given all measurements so
// far, by the Rauch–Tung–Striebel recursion
//
//	C = P Fᵀ (P⁻)⁻¹,  xˢ = x + C (xˢ₊ − x⁻),  Pˢ = P + C (Pˢ₊ − P⁻) Cᵀ
//
// It works on factors, so Pˢ is semidefinite, and P⁻ may be singular or diffuse.
// The filter can go on afterwards. Smooth fails without [Filter.Record], and with
// [ErrUndetermined] if the current state is. It costs O(n³) for each step.
func (f *Filter) Smooth() (*Trajectory, error) {
	h := f.history
	if h == nil {
		return nil, errors.New("nothing to smooth: call Record before the first step")
	}
	if f.p == nil || !f.p.determined() {
		return nil, errStateUndetermined
	}
	n := len(f.x)
	t := &Trajectory{n: n, first: h.first, length: h.steps + 1}
	t.data = make([]float64, (t.length-t.first)*t.width())

	last, _ := f.p.factor()
	var L, lt, carried, rest, P flat.Matrix
	L.Copy(&last.finite)
	P.Copy(f.p.covariance())
	x, change := append([]float64(nil), f.x...), make([]float64, n)
	for k := h.steps; ; k-- {
		if !flat.Finite(x...) || !flat.Finite(P.Data...) {
			return nil, overflow("the smoothed estimate")
		}
		mean, cov := t.slot(k)
		copy(mean, x)
		packLower(cov, &P)
		if k == h.first {
			return t, nil
		}
		link := h.link(k-1, n)
		for i := range change {
			change[i] = x[i] - link.predicted[i]
		}
		copy(x, link.filtered)
		flat.AddMulVec(x, 1, &link.gain, change)

		lt.Transpose(&L)
		carried.MulT(&link.gain, &lt)
		unpackLower(&rest, link.rest, n)
		L.Beside(&carried, &rest)
		L.Triangularise()
		P.Square(&L)
	}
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
	if k < 0 || k >= t.length {
		return fmt.Errorf("k: %w: it is %d and must be from 0 to %d", ErrRange, k, t.length-1)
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

// history holds a link for each prediction, in blocks, so that growing never copies.
type history struct {
	blocks [][]float64
	steps  int
	first  int // the first step that the step after it determines

	joint        joint
	rest         spread
	unused, gain flat.Matrix
}

const linksPerBlock = 64

// link is the distribution of a state given the next one and the measurements
// before that: its mean is filtered + gain·(next − predicted), and rest is the
// packed triangular factor of its covariance.
type link struct {
	filtered, predicted, rest []float64
	gain                      flat.Matrix
}

func linkWidth(n int) int { return 2*n + n*n + triangle(n) }

func (h *history) link(k, n int) link {
	s := h.blocks[k/linksPerBlock][k%linksPerBlock*linkWidth(n):][:linkWidth(n)]
	return link{
		filtered: s[:n], predicted: s[n : 2*n], rest: s[2*n+n*n:],
		gain: flat.Matrix{Rows: n, Cols: n, Data: s[2*n:][:n*n]},
	}
}

// record adds the link for a prediction, by treating the next state as a
// measurement of this one with H = F and R = Q.
func (h *history) record(filtered, predicted []float64, p uncertainty, t *flat.Transition) {
	n := len(filtered)
	if h.steps%linksPerBlock == 0 {
		h.blocks = append(h.blocks, make([]float64, linksPerBlock*linkWidth(n)))
	}
	link := h.link(h.steps, n)
	h.steps++
	copy(link.filtered, filtered)
	copy(link.predicted, predicted)

	now, resolution := p.factor()
	h.joint.layOut(now, &t.F, &t.Q.Root)
	h.joint.eliminate(resolution)
	h.joint.linearMaps(&h.unused, &h.gain)
	link.gain.Transpose(&h.gain)
	h.joint.remainder(&h.rest)
	h.rest.finite.Triangularise()
	packLower(link.rest, &h.rest.finite)
	if h.rest.diffuse.Cols > 0 {
		h.first = h.steps
	}
}

func triangle(n int) int { return n * (n + 1) / 2 }

// packLower copies the lower triangle of m, by rows, into the zeroed dst.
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
