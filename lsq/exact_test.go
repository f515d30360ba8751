package lsq_test

import (
	"math/big"

	"gonum.org/v1/gonum/mat"
)

// wide is a matrix in 1024-bit arithmetic, in which the normal equations are as good as exact.
type wide [][]*big.Float

func widen(a mat.Matrix) wide {
	rows, cols := a.Dims()
	w := make(wide, rows)
	for i := range w {
		for j := range cols {
			w[i] = append(w[i], big.NewFloat(a.At(i, j)).SetPrec(1024))
		}
	}
	return w
}

func (a wide) rounded() *mat.Dense {
	d := mat.NewDense(len(a), len(a[0]), nil)
	d.Apply(func(i, j int, _ float64) float64 { v, _ := a[i][j].Float64(); return v }, d)
	return d
}

func (a wide) t() wide {
	t := make(wide, len(a[0]))
	for _, row := range a {
		for j, v := range row {
			t[j] = append(t[j], v)
		}
	}
	return t
}

func addScaled(y []*big.Float, alpha *big.Float, x []*big.Float) {
	for j, v := range x {
		y[j] = new(big.Float).Add(y[j], new(big.Float).Mul(alpha, v))
	}
}

func (a wide) add(sign float64, b wide) wide {
	for i := range a {
		addScaled(a[i], big.NewFloat(sign), b[i])
	}
	return a
}

func (a wide) mul(b wide) wide {
	c := widen(mat.NewDense(len(a), len(b[0]), nil))
	for i, row := range a {
		for k, v := range row {
			addScaled(c[i], v, b[k])
		}
	}
	return c
}

// inverse inverts the positive definite a by Gauss–Jordan elimination, and spoils it.
func (a wide) inverse() wide {
	x := widen(mat.NewDense(len(a), len(a), nil))
	for i := range x {
		x[i][i].SetInt64(1)
	}
	for k := range a {
		for i := range a {
			if i != k {
				ratio := new(big.Float).Quo(a[i][k], a[k][k])
				addScaled(x[i], ratio.Neg(ratio), x[k])
				addScaled(a[i], ratio, a[k])
			}
		}
	}
	for i, row := range x {
		for j, v := range row {
			row[j] = new(big.Float).Quo(v, a[i][i])
		}
	}
	return x
}

type exactFit struct {
	x, cov, residuals *mat.Dense
	rss               float64
}

// solveExactly solves the normal equations. The information of no prior is zero.
func solveExactly(A, b, W, x0, information wide) exactFit {
	weighted := A.t().mul(W)
	cov := weighted.mul(A).add(1, information).inverse()
	x := cov.mul(weighted.mul(b).add(1, information.mul(x0)))
	residuals, moved := b.add(-1, A.mul(x)), x0.add(-1, x)
	cost := residuals.t().mul(W).mul(residuals).add(1, moved.t().mul(information).mul(moved))
	return exactFit{x.rounded(), cov.rounded(), residuals.rounded(), cost.rounded().At(0, 0)}
}
