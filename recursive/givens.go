package recursive

import (
	"math"

	"example.com/kalproof/recursive/internal/flat"
)

// rotations keeps the triangular system R x = d that the rows so far reduce to.
type rotations struct {
	rd, next flat.Matrix // [R d]
	row, x   []float64

	lower, inverse, root, p flat.Matrix
}

func newRotations(n int) *rotations {
	r := &rotations{row: make([]float64, n+1), x: make([]float64, n)}
	r.rd.Zero(n, n+1)
	r.next.Zero(n, n+1)
	return r
}

func (r *rotations) add(a []float64, b, weight, rss float64) (float64, error) {
	n := copy(r.row, a)
	r.row[n] = b
	flat.Scale(r.row, math.Sqrt(weight))
	for i := range n {
		row := r.row[i:]
		old, next := r.rd.Row(i)[i:][:len(row)], r.next.Row(i)[i:][:len(row)]
		if row[0] == 0 {
			copy(next, old)
			continue
		}
		length := math.Hypot(old[0], row[0])
		cos, sin := old[0]/length, row[0]/length
		for k, v := range row {
			next[k], row[k] = cos*old[k]+sin*v, cos*v-sin*old[k]
		}
		if !flat.Finite(length) || !flat.Finite(next...) {
			return 0, errRowOverflow
		}
	}
	if rss += r.row[n] * r.row[n]; !flat.Finite(rss) {
		return 0, errRowOverflow
	}
	r.rd, r.next = r.next, r.rd
	return rss, nil
}

func (r *rotations) mean() []float64 {
	n := len(r.x)
	for i := n - 1; i >= 0; i-- {
		row := r.rd.Row(i)
		r.x[i] = (row[n] - flat.Dot(row[i+1:n], r.x[i+1:])) / row[i]
	}
	return r.x
}

// transposed returns Rᵀ.
func (r *rotations) transposed() *flat.Matrix {
	r.lower.Transpose(&r.rd)
	r.lower.Resize(len(r.x), len(r.x))
	return &r.lower
}

func (r *rotations) covariance() *flat.Matrix {
	r.inverse.InvertLower(r.transposed())
	r.root.Transpose(&r.inverse)
	r.p.Square(&r.root)
	return &r.p
}

// fullRank reports whether every column, scaled to a largest entry of 1, is
// further than tolerance from the span of the others.
func (r *rotations) fullRank(tolerance float64) bool {
	columns := r.transposed()
	for i := range columns.Rows {
		size := 0.0
		for _, v := range columns.Row(i) {
			size = max(size, math.Abs(v))
		}
		if math.Abs(columns.At(i, i)) <= tolerance*size {
			return false // the usual way out, in O(n²)
		}
		flat.Scale(columns.Row(i), 1/size)
	}
	r.inverse.InvertLower(columns)
	return flat.Dot(r.inverse.Data, r.inverse.Data) < 1/(tolerance*tolerance)
}

// priorRotations writes x = x₀ + G ξ, where P₀ = G Gᵀ, and fits ξ. Its prior is
// the rows I ξ = 0, which exist even if P₀ has no inverse.
type priorRotations struct {
	xi       *rotations
	x0, a, x []float64
	g, gt    flat.Matrix
	root, p  flat.Matrix
}

func newPriorRotations(x0 []float64, G *flat.Matrix) *priorRotations {
	r := &priorRotations{xi: newRotations(G.Cols), x0: x0, a: make([]float64, G.Cols), x: make([]float64, len(x0))}
	r.g.Copy(G)
	r.gt.Transpose(G)
	for i := range G.Cols {
		r.xi.rd.Set(i, i, 1)
	}
	return r
}

func (r *priorRotations) add(a []float64, b, weight, rss float64) (float64, error) {
	clear(r.a)
	flat.AddMulVec(r.a, 1, &r.gt, a)
	return r.xi.add(r.a, b-flat.Dot(a, r.x0), weight, rss)
}

func (r *priorRotations) mean() []float64 {
	copy(r.x, r.x0)
	flat.AddMulVec(r.x, 1, &r.g, r.xi.mean())
	return r.x
}

func (r *priorRotations) covariance() *flat.Matrix {
	r.xi.inverse.InvertLower(r.xi.transposed())
	r.root.MulT(&r.g, &r.xi.inverse)
	r.p.Square(&r.root)
	return &r.p
}
