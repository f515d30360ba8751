package number

import (
	"math"
	"math/big"

	"gonum.org/v1/gonum/mat"
)

// ball is a matrix of floats, each with a bound on its distance from the true
// value. Tolerances come from these bounds, and so from the conditioning.
type ball struct {
	size
	mid, radius []float64
}

const (
	eps       = 0x1p-52 // two roundings
	underflow = 1e-300  // the radius of a number too small for a float
)

func newBall(s size) *ball {
	n := s.rows * s.cols
	data := make([]float64, 2*n)
	return &ball{s, data[:n:n], data[n:]}
}

// Near returns the scalar that x is a rounding of.
func Near(x float64) Value { return scalarBall(x, eps*math.Abs(x)) }

func scalarBall(mid, radius float64) *ball {
	b := newBall(size{1, 1})
	b.mid[0], b.radius[0] = mid, radius
	return b.finite()
}

func (b *ball) finite() *ball {
	for i, x := range b.mid {
		if !(math.Abs(x)+b.radius[i] < 1/underflow) {
			Fail(TooLarge, "a number overflows floating point")
		}
	}
	return b
}

// toBall rounds an exact value; a ball is returned as it is.
func toBall(v Value) *ball {
	e, ok := v.(*Exact)
	if !ok {
		return v.(*ball)
	}
	b := newBall(e.size)
	den, denExp := leadingBits(e.den)
	for i := range e.num {
		if e.num[i].Sign() != 0 {
			num, numExp := leadingBits(&e.num[i])
			b.mid[i] = math.Ldexp(num/den, numExp-denExp)
			b.radius[i] = 2*eps*math.Abs(b.mid[i]) + underflow
		}
	}
	return b.finite()
}

// leadingBits returns x as mantissa × 2^exponent, for x of any length.
func leadingBits(x *big.Int) (mantissa float64, exponent int) {
	if exponent = x.BitLen() - 62; exponent <= 0 {
		return float64(x.Int64()), 0
	}
	return float64(new(big.Int).Rsh(x, uint(exponent)).Int64()), exponent
}

func (m *Machine) addBall(a, b *ball) *ball {
	m.Spend(4 * len(a.mid))
	sum := newBall(a.size)
	for i := range sum.mid {
		sum.mid[i] = a.mid[i] + b.mid[i]
		sum.radius[i] = a.radius[i] + b.radius[i] + eps*math.Abs(sum.mid[i])
	}
	return sum.finite()
}

// mulBall multiplies a by b; a may be a scalar.
func (m *Machine) mulBall(a, b *ball) *ball {
	m.Spend(6 * a.rows * len(b.mid))
	out := newBall(size{a.rows, b.cols})
	width := b.cols
	if IsScalar(a) {
		out, width = newBall(b.size), len(b.mid)
	}
	rounding := eps * float64(a.cols)
	for i := range a.rows {
		for k := range a.cols {
			x, rx := a.mid[i*a.cols+k], a.radius[i*a.cols+k]
			if x == 0 && rx == 0 {
				continue
			}
			for j := range width {
				y, ry := b.mid[k*width+j], b.radius[k*width+j]
				if y == 0 && ry == 0 {
					continue
				}
				out.mid[i*width+j] += x * y
				out.radius[i*width+j] += math.Abs(x)*ry + rx*(math.Abs(y)+ry) + rounding*math.Abs(x*y) + underflow
			}
		}
	}
	return out.finite()
}

// norm bounds the largest row sum of any matrix in b.
func (b *ball) norm() float64 {
	largest := 0.0
	for i := range b.rows {
		sum := 0.0
		for j := i * b.cols; j < (i+1)*b.cols; j++ {
			sum += math.Abs(b.mid[j]) + b.radius[j]
		}
		largest = max(largest, sum)
	}
	return largest
}

// inverseBall takes gonum's inverse X and bounds its error by the residual
// E = I − XA, since A⁻¹ = (I + E + E² + …) X.
func (m *Machine) inverseBall(a *ball) *ball {
	n := a.rows
	x := newBall(a.size)
	m.Spend(10 * n * n * n)
	if n == 1 && math.Abs(a.mid[0]) > underflow {
		x.mid[0] = 1 / a.mid[0]
	} else if err := mat.NewDense(n, n, x.mid).Inverse(mat.NewDense(n, n, a.mid)); err != nil {
		failSingular(a)
	}
	residual := toBall(m.Sub(Identity(n), m.mulBall(x.finite(), a)))
	e := residual.norm()
	if e > 0.5 {
		failSingular(a)
	}
	firstOrder := m.mulBall(residual, x)
	for i := range x.radius {
		x.radius[i] = math.Abs(firstOrder.mid[i]) + firstOrder.radius[i] + 2*e*e*x.norm()
	}
	return x
}

// expBall scales a square matrix until its norm is at most 1/2, sums the Taylor series, and squares back.
func (m *Machine) expBall(a *ball) *ball {
	if IsScalar(a) {
		y := math.Exp(a.mid[0])
		if a.radius[0] > 1 { // far out in a tail, where y may be 0 and e^radius infinite
			return scalarBall(y, math.Exp(a.mid[0]+a.radius[0])+underflow)
		}
		return scalarBall(y, y*(math.Expm1(a.radius[0])+2*eps)+underflow)
	}
	const terms, remainder = 16, 1e-19 // (1/2)¹⁷/17! is 2e-20
	_, exponent := math.Frexp(a.norm())
	squarings := max(0, exponent+1)
	scaled := m.mulBall(scalarBall(math.Ldexp(1, -squarings), 0), a)
	identity := toBall(Identity(a.rows))
	sum := identity
	for k := terms; k >= 1; k-- {
		sum = m.addBall(identity, m.mulBall(toBall(Near(1/float64(k))), m.mulBall(scaled, sum)))
	}
	for i := range sum.radius {
		if sum.mid[i] != 0 || sum.radius[i] != 0 || a.rows > terms {
			sum.radius[i] += remainder
		}
	}
	for range squarings {
		sum = m.mulBall(sum, sum)
	}
	return sum
}
