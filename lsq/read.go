package lsq

import (
	"fmt"
	"math"
	"reflect"

	"gonum.org/v1/gonum/mat"
)

// eps is the distance from 1 to the next float64.
const eps = 0x1p-52

func finite(values ...float64) bool {
	for _, v := range values {
		if math.IsNaN(v - v) {
			return false
		}
	}
	return true
}

func checkPresent(name string, a mat.Matrix) error {
	if v := reflect.ValueOf(a); !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return fmt.Errorf("%s: %w: it is nil", name, ErrShape)
	}
	if rows, cols := a.Dims(); rows == 0 || cols == 0 {
		return fmt.Errorf("%s: %w: it is empty", name, ErrShape)
	}
	return nil
}

// readMatrix returns a copy of the argument a, which must be finite.
func readMatrix(name string, a mat.Matrix) (*mat.Dense, error) {
	if err := checkPresent(name, a); err != nil {
		return nil, err
	}
	d := mat.DenseCopyOf(a)
	raw := d.RawMatrix()
	for k, v := range raw.Data {
		if !finite(v) {
			return nil, fmt.Errorf("%s: %w: %s[%d][%d] is %v", name, ErrNotFinite, name, k/raw.Cols, k%raw.Cols, v)
		}
	}
	return d, nil
}

// readVector returns a copy of the argument v, which must have n finite entries.
func readVector(name string, v mat.Vector, n int) ([]float64, error) {
	if err := checkPresent(name, v); err != nil {
		return nil, err
	}
	if v.Len() != n {
		return nil, fmt.Errorf("%s: %w: its length is %d and must be %d", name, ErrShape, v.Len(), n)
	}
	entries := make([]float64, n)
	for i := range entries {
		if entries[i] = v.AtVec(i); !finite(entries[i]) {
			return nil, fmt.Errorf("%s: %w: %s[%d] is %v", name, ErrNotFinite, name, i, entries[i])
		}
	}
	return entries, nil
}

// asymmetry is how far a covariance with a unit diagonal may be from symmetric.
const asymmetry = 1e-10

// readCovariance checks and factorises an n×n covariance. Its tests are relative
// to the diagonal, so they do not depend on the units.
func readCovariance(name string, a mat.Matrix, n int) (*correlated, error) {
	c, err := readMatrix(name, a)
	if err != nil {
		return nil, err
	}
	if rows, cols := c.Dims(); rows != n || cols != n {
		return nil, fmt.Errorf("%s: %w: it is %d×%d and must be %d×%d", name, ErrShape, rows, cols, n, n)
	}
	sd := make([]float64, n)
	for i := range n {
		if c.At(i, i) <= 0 {
			return nil, fmt.Errorf("%s: %w: the variance %s[%d][%d] is %v", name, ErrIndefinite, name, i, i, c.At(i, i))
		}
		sd[i] = math.Sqrt(c.At(i, i))
		for j := range i {
			gap := c.At(j, i) - c.At(i, j)
			if math.Abs(gap) > asymmetry*sd[i]*sd[j] {
				return nil, fmt.Errorf("%s: %w: %s[%d][%d] is %v and %s[%d][%d] is %v",
					name, ErrAsymmetric, name, j, i, c.At(j, i), name, i, j, c.At(i, j))
			}
			c.Set(i, j, c.At(i, j)+gap/2)
			c.Set(j, i, c.At(i, j))
		}
	}
	noise, ok := newCorrelated(c, sd)
	if !ok {
		return nil, fmt.Errorf("%s: %w: some combination of its variables has a variance of zero or less", name, ErrIndefinite)
	}
	return noise, nil
}
