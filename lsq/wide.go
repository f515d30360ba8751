package lsq

import "math"

// wide is the unevaluated sum hi + lo, which carries about 32 digits. The
// float64 conversions below stop the compiler from fusing a product into a sum.
type wide struct{ hi, lo float64 }

// plus returns w + v, with the rounding error of the sum kept in lo (Knuth's TwoSum).
func (w wide) plus(v float64) wide {
	sum := w.hi + v
	part := sum - w.hi
	return wide{sum, w.lo + ((w.hi - (sum - part)) + (v - part))}
}

// plusProduct returns w + a·b.
func (w wide) plusProduct(a, b float64) wide {
	p := float64(a * b)
	w.lo += math.FMA(a, b, -p)
	return w.plus(p)
}

// times returns w·v, with hi rounded to nearest.
func (w wide) times(v float64) wide {
	p := float64(w.hi * v)
	return wide{hi: p}.plus(math.FMA(w.hi, v, -p) + w.lo*v)
}

func (w wide) rounded() float64 { return w.hi + w.lo }
