package lsq

import (
	"fmt"

	"gonum.org/v1/gonum/mat"
)

// Polynomial is a design matrix of powers. As a mat.Matrix it is rounded to
// float64, but [Solve] sees about 32 digits of each entry. That matters at high
// degree, where rounding the powers costs more digits than solving does.
type Polynomial struct {
	rows, cols int
	hi, lo     []float64
}

const maxDegree = 1000

// NewPolynomial returns the design matrix for a polynomial in the predictors X,
// which has a row for each observation. Its columns are 1, if intercept is set,
// then the columns of X, then their squares, and so on up to degree. There are no
// cross terms. It fails on a bad argument or with [ErrOverflow].
func NewPolynomial(X mat.Matrix, degree int, intercept bool) (*Polynomial, error) {
	x, err := readMatrix("X", X)
	if err != nil {
		return nil, err
	}
	first := 0
	if intercept {
		first = 1
	}
	if degree < 1-first || degree > maxDegree {
		return nil, fmt.Errorf("degree: %w: it is %d and must be from %d to %d", ErrRange, degree, 1-first, maxDegree)
	}
	rows, predictors := x.Dims()
	cols := first + degree*predictors
	p := &Polynomial{rows: rows, cols: cols, hi: make([]float64, rows*cols), lo: make([]float64, rows*cols)}
	for i := range rows {
		p.hi[i*cols] = 1
		for j, v := range x.RawRowView(i) {
			power := wide{hi: 1}
			for d := range degree {
				if power = power.times(v); !finite(power.hi) {
					return nil, fmt.Errorf("the power X[%d][%d]^%d of %v %w", i, j, d+1, v, ErrOverflow)
				}
				k := i*cols + first + d*predictors + j
				p.hi[k], p.lo[k] = power.hi, power.lo
			}
		}
	}
	return p, nil
}

// Dims returns the numbers of observations and of coefficients.
func (p *Polynomial) Dims() (rows, cols int) { return p.rows, p.cols }

// At returns an entry, rounded. Like any gonum matrix, it panics if there is none at (i, j).
func (p *Polynomial) At(i, j int) float64 { return p.hi[i*p.cols : (i+1)*p.cols][j] }

// T returns the transpose, rounded.
func (p *Polynomial) T() mat.Matrix { return mat.Transpose{Matrix: p} }
