package flat

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Slack is how far a covariance may be from symmetric and semidefinite, after
// scaling to a unit diagonal. It admits the rounding of a computed matrix.
const Slack = 1e-10

// Covariance is a symmetric positive semidefinite matrix with its factor. Every
// test on it is relative to the diagonal, so none depends on the units.
type Covariance struct {
	Matrix
	// Root has one column for each unit of rank, and Root Rootᵀ is the matrix.
	// Its rows, taken in the sequence Order, are lower triangular.
	Root  Matrix
	Order []int
	// Least is the least share of a variance that the variables before it in
	// Order leave unexplained: 1 for a diagonal matrix, 0 for a singular one.
	Least float64

	given, accepted Matrix // the argument as it is now, and as it last passed
	sd, share       []float64
}

// Singular reports whether the matrix has no inverse.
func (c *Covariance) Singular() bool { return c.Least == 0 }

// Load checks and factorises the n×n argument a, unless its entries are those
// of the previous call.
func (c *Covariance) Load(name string, a mat.Matrix, n int) error {
	if err := c.given.Read(name, a, n, n); err != nil {
		return err
	}
	if slices.Equal(c.given.Data, c.accepted.Data) {
		return nil
	}
	c.accepted.Resize(0, 0)
	if err := c.given.CheckFinite(name); err != nil {
		return err
	}
	if err := c.symmetrise(name); err != nil {
		return err
	}
	if !c.Factorise() {
		return fmt.Errorf("%s: %w: some combination of its variables has a negative variance", name, ErrIndefinite)
	}
	c.accepted.Copy(&c.given)
	return nil
}

// symmetrise sets the matrix to the symmetric part of the given one.
func (c *Covariance) symmetrise(name string) error {
	c.Copy(&c.given)
	for i := range c.Rows {
		if v := c.At(i, i); v < 0 {
			return fmt.Errorf("%s: %w: the variance %s[%d][%d] is %v", name, ErrIndefinite, name, i, i, v)
		}
		for j := range i {
			lower, upper := c.At(i, j), c.At(j, i)
			if lower == upper {
				continue
			}
			if math.Abs(lower-upper) > Slack*math.Sqrt(c.At(i, i))*math.Sqrt(c.At(j, j)) {
				return fmt.Errorf("%s: %w: %s[%d][%d] is %v and %s[%d][%d] is %v",
					name, ErrAsymmetric, name, j, i, upper, name, i, j, lower)
			}
			c.Set(i, j, lower+(upper-lower)/2)
		}
	}
	c.Mirror()
	return nil
}

// Factorise computes Root, Order and Least by Cholesky's method, pivoting on the
// largest unexplained share. It reports whether the matrix is semidefinite.
func (c *Covariance) Factorise() bool {
	n := c.Rows
	c.Root.Zero(n, n)
	c.Order, c.sd, c.share = Resize(c.Order, n), Resize(c.sd, n), Resize(c.share, n)
	for i := range n {
		c.Order[i], c.sd[i], c.share[i] = i, 0, 0
		if v := c.At(i, i); v > 0 {
			c.sd[i], c.share[i] = math.Sqrt(v), 1
		}
	}
	for rank := range n {
		best := rank
		for k := rank + 1; k < n; k++ {
			if c.share[c.Order[k]] > c.share[c.Order[best]] {
				best = k
			}
		}
		p := c.Order[best]
		if !(c.share[p] > Noise(n)) {
			c.Least = 0
			c.Root.KeepCols(rank)
			return c.explained(c.Order[rank:])
		}
		c.Order[best], c.Order[rank], c.Least = c.Order[rank], p, c.share[p]
		pivot, above := c.sd[p]*math.Sqrt(c.Least), c.Root.Row(p)[:rank]
		c.Root.Set(p, rank, pivot)
		for _, i := range c.Order[rank+1:] {
			if c.sd[i] > 0 {
				v := (c.At(p, i) - Dot(above, c.Root.Row(i))) / pivot
				c.Root.Set(i, rank, v)
				v /= c.sd[i]
				c.share[i] -= v * v
			}
		}
	}
	return true
}

// explained reports whether Root reproduces the given rows of the matrix.
func (c *Covariance) explained(rows []int) bool {
	for _, i := range rows {
		for j, v := range c.Row(i) {
			left := v - Dot(c.Root.Row(i), c.Root.Row(j))
			if !(math.Abs(left) <= Slack*c.sd[i]*c.sd[j]) {
				return false
			}
		}
	}
	return true
}

// Whiten sets dst to the solution of Root·dst = b. If the matrix is singular it
// reads only the rows of b that belong to pivots.
func (c *Covariance) Whiten(dst, b *Matrix) {
	dst.Resize(c.Root.Cols, b.Cols)
	for k, p := range c.Order[:dst.Rows] {
		row, root := dst.Row(k), c.Root.Row(p)
		copy(row, b.Row(p))
		for j, v := range root[:k] {
			if v != 0 {
				AddScaled(row, -v, dst.Row(j))
			}
		}
		Scale(row, 1/root[k])
	}
}
