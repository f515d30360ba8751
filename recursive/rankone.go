package recursive

import (
	"fmt"
	"math"
	"slices"

	"example.com/kalproof/recursive/internal/flat"
)

// rankOne keeps x and P, and changes them by the Sherman–Morrison formula.
type rankOne struct {
	x, next, pa []float64
	p           flat.Matrix
}

func newRankOne(x []float64, P *flat.Matrix) *rankOne {
	r := &rankOne{x: slices.Clone(x), next: make([]float64, len(x)), pa: make([]float64, len(x))}
	r.p.Copy(P)
	return r
}

func (r *rankOne) mean() []float64          { return r.x }
func (r *rankOne) covariance() *flat.Matrix { return &r.p }

var errRankOneLost = fmt.Errorf("a: the Sherman–Morrison covariance would become %w through rounding; "+
	"use Givens rotations", ErrSingular)

func (r *rankOne) add(a []float64, b, weight, rss float64) (float64, error) {
	clear(r.pa)
	flat.AddMulVec(r.pa, 1, &r.p, a)
	variance := 1/weight + flat.Dot(a, r.pa)
	if variance <= 0 {
		return 0, errRankOneLost
	}
	// Splitting the divisor between the two factors keeps P symmetric to the last bit.
	sd := math.Sqrt(variance)
	flat.Scale(r.pa, 1/sd)
	white := (b - flat.Dot(a, r.x)) / sd
	copy(r.next, r.x)
	flat.AddScaled(r.next, white, r.pa)
	if rss += white * white; !flat.Finite(rss, sd) || !flat.Finite(r.next...) {
		return 0, errRowOverflow
	}
	for i, v := range r.pa {
		if before := r.p.At(i, i); v != 0 && before-v*v <= flat.Noise(1)*before {
			return 0, errRankOneLost
		}
	}
	copy(r.x, r.next)
	for i, v := range r.pa {
		flat.AddScaled(r.p.Row(i), -v, r.pa)
	}
	return rss, nil
}
