package number

// Add returns a + b.
func (m *Machine) Add(a, b Value) Value {
	if sizeOf(a) != sizeOf(b) {
		failShapes(a, b)
	}
	if sa, sb := outermost(a, b); sa != nil || sb != nil {
		m.Spend(0)
		return zip(a, b, sa, sb, m.Add)
	}
	m.Spend(0)
	ea, exactA := a.(*Exact)
	eb, exactB := b.(*Exact)
	switch {
	case exactA && ea.isZero():
		return b
	case exactB && eb.isZero():
		return a
	case exactA && exactB:
		return m.addExact(ea, eb)
	}
	return m.addBall(toBall(a), toBall(b))
}

func failShapes(a, b Value) {
	sa, sb := sizeOf(a), sizeOf(b)
	Fail(Impossible, "a %d×%d matrix meets a %d×%d one", sa.rows, sa.cols, sb.rows, sb.cols)
}

// Neg returns −a.
func (m *Machine) Neg(a Value) Value {
	m.Spend(20 * sizeOf(a).rows * sizeOf(a).cols)
	switch a := a.(type) {
	case *series:
		return a.each(m.Neg)
	case *Exact:
		out := newExact(a.size, a.words())
		for i := range a.num {
			out.num[i].Neg(&a.num[i])
		}
		out.den = a.den
		return out
	}
	b := toBall(a)
	out := &ball{b.size, make([]float64, len(b.mid)), b.radius}
	for i, x := range b.mid {
		out.mid[i] = -x
	}
	return out
}

// Sub returns a − b.
func (m *Machine) Sub(a, b Value) Value { return m.Add(a, m.Neg(b)) }

// Mul returns the product a b, in which either may be a scalar.
func (m *Machine) Mul(a, b Value) Value {
	if IsScalar(b) {
		a, b = b, a
	}
	if !IsScalar(a) && sizeOf(a).cols != sizeOf(b).rows {
		failShapes(a, b)
	}
	switch sa, sb := outermost(a, b); {
	case sa != nil && sb != nil:
		return m.mulSeries(sa, sb)
	case sa != nil:
		return sa.each(func(t Value) Value { return m.Mul(t, b) })
	case sb != nil:
		return sb.each(func(t Value) Value { return m.Mul(a, t) })
	}
	ea, exactA := a.(*Exact)
	eb, exactB := b.(*Exact)
	if exactA && exactB {
		return m.mulExact(ea, eb)
	}
	return m.mulBall(toBall(a), toBall(b))
}

// Inverse returns a⁻¹.
func (m *Machine) Inverse(a Value) Value {
	switch a := a.(type) {
	case *series:
		return m.inverseSeries(a)
	case *Exact:
		return m.inverseExact(a)
	}
	return m.inverseBall(toBall(a))
}

// Div returns a/b for a scalar b.
func (m *Machine) Div(a, b Value) Value { return m.Mul(a, m.Inverse(b)) }

// Power returns aⁿ.
func (m *Machine) Power(a Value, n int) Value {
	if n > MaxExponent || n < -MaxExponent {
		Fail(TooLarge, "an exponent is past the limit of %d", MaxExponent)
	}
	switch {
	case n < 0:
		return m.Power(m.Inverse(a), -n)
	case n == 0:
		return Identity(sizeOf(a).rows)
	case n == 1:
		return a
	case n%2 == 1:
		return m.Mul(a, m.Power(a, n-1))
	}
	half := m.Power(a, n/2)
	return m.Mul(half, half)
}

// gather builds a matrix from a's entries. source returns the row and column
// of a that an entry comes from; one outside a gives 0.
func (m *Machine) gather(a Value, rows, cols int, source func(i, j int) (int, int)) Value {
	if s, ok := a.(*series); ok {
		return s.each(func(t Value) Value { return m.gather(t, rows, cols, source) })
	}
	m.Spend(10 * rows * cols)
	from := sizeOf(a)
	each := func(take func(to, from int)) {
		for k := range rows * cols {
			if i, j := source(k/cols, k%cols); i >= 0 && i < from.rows && j >= 0 && j < from.cols {
				take(k, i*from.cols+j)
			}
		}
	}
	out := Zero(rows, cols)
	if e, ok := a.(*Exact); ok {
		out.den = e.den
		if rows*cols >= len(e.num) { // every entry is kept, so they can be shared and stay in lowest terms
			each(func(to, from int) { out.num[to] = e.num[from] })
			return out
		}
		m.Spend(reduceCost(e.words(), e))
		each(func(to, from int) { out.num[to].Set(&e.num[from]) })
		return out.reduce()
	}
	b, gathered := toBall(a), newBall(out.size)
	each(func(to, from int) { gathered.mid[to], gathered.radius[to] = b.mid[from], b.radius[from] })
	return gathered
}

// Transpose returns aᵀ.
func (m *Machine) Transpose(a Value) Value {
	rows, cols := a.Dims()
	return m.gather(a, cols, rows, func(i, j int) (int, int) { return j, i })
}

// Slice returns the rows×cols part of a that starts at (top, left).
func (m *Machine) Slice(a Value, top, left, rows, cols int) Value {
	return m.gather(a, rows, cols, func(i, j int) (int, int) { return top + i, left + j })
}

// Entry returns the entry of a at (i, j).
func (m *Machine) Entry(a Value, i, j int) Value { return m.Slice(a, i, j, 1, 1) }

// Block assembles a matrix from rows of blocks.
func (m *Machine) Block(blocks [][]Value) Value {
	rows, cols := 0, 0
	for _, row := range blocks {
		rows += sizeOf(row[0]).rows
	}
	for _, block := range blocks[0] {
		cols += sizeOf(block).cols
	}
	var out Value = Zero(rows, cols)
	top := 0
	for _, row := range blocks {
		height, left := sizeOf(row[0]).rows, 0
		var band Value = Zero(height, cols)
		for _, block := range row {
			band = m.Add(band, m.Slice(block, 0, -left, height, cols))
			left += sizeOf(block).cols
		}
		out = m.Add(out, m.Slice(band, -top, 0, rows, cols))
		top += height
	}
	return out
}

// Trace returns the sum of a's diagonal.
func (m *Machine) Trace(a Value) Value {
	if s, ok := a.(*series); ok {
		return s.each(m.Trace)
	}
	if e, ok := a.(*Exact); ok {
		m.Spend(reduceCost(e.words(), e))
		sum := Zero(1, 1)
		for i := range e.rows {
			sum.num[0].Add(&sum.num[0], &e.num[i*e.cols+i])
		}
		sum.den = e.den
		return sum.reduce()
	}
	var sum Value = Int(0)
	for i := range sizeOf(a).rows {
		sum = m.Add(sum, m.Entry(a, i, i))
	}
	return sum
}

// Det returns the determinant. Balls and series take the Faddeev–LeVerrier
// recurrence, which needs no pivot and so works at a singular matrix too.
func (m *Machine) Det(a Value) Value {
	if e, ok := a.(*Exact); ok {
		return m.detExact(e)
	}
	n := sizeOf(a).rows
	product, det := a, m.Trace(a)
	for k := 2; k <= n; k++ {
		product = m.Mul(a, m.Sub(m.Mul(det, Identity(n)), product))
		det = m.Mul(Ratio(1, k), m.Trace(product))
	}
	return det
}

// Direction is one term of a covariance written as the sum of Variance · Column Columnᵀ.
type Direction struct{ Column, Variance Value }

// Directions returns the LDLᵀ factorisation of a symmetric matrix, without the
// pivots that are 0. It reports false if the matrix is not positive semidefinite.
func (m *Machine) Directions(a Value) ([]Direction, bool) {
	n := sizeOf(a).rows
	var directions []Direction
	for j := range n {
		column, pivot := m.Slice(a, 0, j, n, 1), m.Entry(a, j, j)
		if vanishes(column) {
			continue
		}
		if sign, _ := Sign(pivot); sign <= 0 {
			return nil, false
		}
		unit := m.Div(column, pivot)
		directions = append(directions, Direction{unit, pivot})
		if j < n-1 {
			a = m.Sub(a, m.Mul(unit, m.Transpose(column)))
		}
	}
	return directions, true
}
