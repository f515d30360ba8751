package recursive_test

import (
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.com/kalproof/recursive"
)

// oracle is the joint Gaussian of every state so far, in 768-bit arithmetic. It
// shares no recursion with the filter or the smoother: it only adds variables
// and conditions on them, one at a time.
type oracle struct {
	mean []*big.Float
	cov  [][]*big.Float // the lower triangle
}

// A diffuse start is a variance of 2²⁵⁶. One above infinite has not come down from
// that, and one below none is zero but for the oracle's own rounding.
const diffuse, infinite, none = 0x1p256, 0x1p128, 0x1p-256

func diffusePrior(n int) mat.Matrix { return mat.NewDiagDense(n, slices.Repeat([]float64{diffuse}, n)) }

func exact(v float64) *big.Float { return big.NewFloat(v).SetPrec(768) }

func rounded(v *big.Float) float64 {
	f, _ := v.Float64()
	return f
}

func addProduct(sum, a, b *big.Float) { sum.Add(sum, new(big.Float).Mul(a, b)) }

func (o *oracle) at(i, j int) *big.Float { return o.cov[max(i, j)][min(i, j)] }

// extend adds the variables A x + shift + N(0, C), where x is the last variables.
// A is nil for the first state.
func (o *oracle) extend(A mat.Matrix, shift mat.Vector, C mat.Matrix) {
	old, n := len(o.mean), 0
	if A != nil {
		_, n = A.Dims()
	}
	for i := range shift.Len() {
		mean, row := exact(shift.AtVec(i)), make([]*big.Float, old+i+1)
		for j := range row {
			row[j] = exact(0)
			if j >= old {
				row[j] = exact(C.At(i, j-old))
			}
		}
		o.mean, o.cov = append(o.mean, mean), append(o.cov, row)
		for k := range n {
			addProduct(mean, exact(A.At(i, k)), o.mean[old-n+k])
		}
		for j := range row {
			for k := range n {
				addProduct(row[j], exact(A.At(i, k)), o.at(old-n+k, j))
			}
		}
	}
}

// score is what an update should report.
type score struct {
	observed           int
	nis, logLikelihood float64
	singular, diffuse  bool
}

// measure conditions on the observed components of z, and stops if one is known exactly.
func (o *oracle) measure(H, R mat.Matrix, z mat.Vector, observed []bool) (s score) {
	old := len(o.mean)
	o.extend(H, mat.NewVecDense(z.Len(), nil), R)
	for c := z.Len() - 1; c >= 0; c-- {
		last := old + c
		mean, row := o.mean[last], o.cov[last]
		o.mean, o.cov = o.mean[:last], o.cov[:last]
		if observed != nil && !observed[c] {
			continue
		}
		variance := rounded(row[last])
		if variance < none {
			return score{singular: true}
		}
		residual := new(big.Float).Sub(exact(z.AtVec(c)), mean)
		for i := range last {
			gain := new(big.Float).Quo(row[i], row[last])
			addProduct(o.mean[i], gain, residual)
			gain.Neg(gain)
			for j := range i + 1 {
				addProduct(o.cov[i][j], gain, row[j])
			}
		}
		nis := rounded(residual) * rounded(residual) / variance
		s.observed, s.nis, s.diffuse = s.observed+1, s.nis+nis, s.diffuse || variance > infinite
		s.logLikelihood -= (math.Log(2*math.Pi*variance) + nis) / 2
	}
	if s.diffuse {
		return score{diffuse: true}
	}
	return s
}

// estimate returns state k, of length n, and whether it is determined.
func (o *oracle) estimate(k, n int) (e recursive.Estimate, determined bool) {
	e = recursive.Estimate{Mean: mat.NewVecDense(n, nil), Cov: mat.NewSymDense(n, nil)}
	for i := range n {
		e.Mean.SetVec(i, rounded(o.mean[k*n+i]))
		for j := range i + 1 {
			e.Cov.SetSym(i, j, rounded(o.at(k*n+i, k*n+j)))
		}
	}
	return e, mat.Trace(e.Cov) < infinite
}
