package number

import (
	"math/big"
	"math/bits"
)

// Exact is a matrix of rationals, kept as integers over one positive
// denominator in lowest terms. That saves a gcd for every entry of every product.
type Exact struct {
	size
	num []big.Int
	den *big.Int
}

var one = big.NewInt(1)

// newExact returns a zero matrix whose entries have room for the given number of words.
func newExact(s size, words int) *Exact {
	if s.rows > MaxSize || s.cols > MaxSize {
		Fail(TooLarge, "a matrix is %d×%d, past the limit of %d rows or columns", s.rows, s.cols, MaxSize)
	}
	e := &Exact{size: s, num: make([]big.Int, s.rows*s.cols), den: one}
	if words > 0 {
		slab := make([]big.Word, len(e.num)*words)
		for i := range e.num {
			e.num[i].SetBits(slab[i*words : i*words : (i+1)*words])
		}
	}
	return e
}

// Zero returns the zero matrix.
func Zero(rows, cols int) *Exact { return newExact(size{rows, cols}, 0) }

// Identity returns the n×n identity.
func Identity(n int) *Exact {
	return Integers(n, n, 1, func(i, j int) int64 {
		if i == j {
			return 1
		}
		return 0
	})
}

// Unit returns the matrix whose only entry that is not 0 is a 1 at (i, j).
func Unit(rows, cols, i, j int) *Exact {
	e := Zero(rows, cols)
	e.num[i*cols+j].SetInt64(1)
	return e
}

// Integers returns the matrix of entry(i, j)/den, asking for the entries row by row.
func Integers(rows, cols int, den int64, entry func(i, j int) int64) *Exact {
	e := newExact(size{rows, cols}, 1)
	for i := range e.num {
		e.num[i].SetInt64(entry(i/cols, i%cols))
	}
	e.den = big.NewInt(den)
	return e.reduce()
}

// Ratio returns the scalar num/den.
func Ratio(num, den int) *Exact {
	return Integers(1, 1, int64(den), func(int, int) int64 { return int64(num) })
}

// Int returns the scalar n.
func Int(n int) *Exact { return Ratio(n, 1) }

// Rationals returns the matrix of entry(i, j).
func Rationals(rows, cols int, entry func(i, j int) *big.Rat) *Exact {
	e := Zero(rows, cols)
	entries := make([]*big.Rat, len(e.num))
	den, gcd := big.NewInt(1), new(big.Int)
	for i := range entries {
		entries[i] = entry(i/cols, i%cols)
		d := entries[i].Denom()
		den.Mul(den, gcd.Quo(d, gcd.GCD(nil, nil, den, d)))
	}
	for i, r := range entries {
		e.num[i].Mul(r.Num(), gcd.Quo(den, r.Denom()))
	}
	e.den = den
	return e.reduce()
}

// Rational returns the scalar r.
func Rational(r *big.Rat) *Exact { return Rationals(1, 1, func(int, int) *big.Rat { return r }) }

// At returns the entry at (i, j).
func (e *Exact) At(i, j int) *big.Rat { return new(big.Rat).SetFrac(&e.num[i*e.cols+j], e.den) }

// Whole returns v as an int, if it is an exact whole scalar that fits in 31 bits.
func Whole(v Value) (int, bool) {
	e, ok := v.(*Exact)
	if !ok || !IsScalar(e) || e.den.Cmp(one) != 0 || e.num[0].BitLen() > 31 {
		return 0, false
	}
	return int(e.num[0].Int64()), true
}

func (e *Exact) isZero() bool {
	for i := range e.num {
		if e.num[i].Sign() != 0 {
			return false
		}
	}
	return true
}

// words returns the length of e's longest number.
func (e *Exact) words() int {
	n := len(e.den.Bits())
	for i := range e.num {
		n = max(n, len(e.num[i].Bits()))
	}
	return n
}

// reduce brings a matrix under construction to lowest terms.
func (e *Exact) reduce() *Exact {
	if e.den.Cmp(one) != 0 {
		gcd := new(big.Int).Abs(e.den)
		for i := 0; i < len(e.num) && gcd.Cmp(one) != 0; i++ {
			gcd.GCD(nil, nil, gcd, &e.num[i])
		}
		if e.den.Sign() < 0 {
			gcd.Neg(gcd)
		}
		if gcd.Cmp(one) != 0 {
			for i := range e.num {
				e.num[i].Quo(&e.num[i], gcd)
			}
			e.den = new(big.Int).Quo(e.den, gcd)
		}
	}
	checkWords(e.words())
	return e
}

func checkWords(words int) {
	if words*bits.UintSize > MaxBits {
		Fail(TooLarge, "an exact number grows past the limit of %d bits", MaxBits)
	}
}

// cost estimates the work of count products of numbers of a and b words.
func cost(count, a, b int) int { return count * (15 + a*b + a + b) }

// reduceCost estimates the work of reducing a result of the given length.
func reduceCost(words int, operands ...*Exact) int {
	for _, e := range operands {
		if e.den.Cmp(one) != 0 {
			return 1000*words + 12*words*words
		}
	}
	return 0
}

func (m *Machine) addExact(a, b *Exact) *Exact {
	wa, wb := a.words(), b.words()
	m.Spend(cost(2*len(a.num), wa, wb) + reduceCost(max(wa, wb), a, b))
	if a.den.Cmp(b.den) == 0 {
		sum := newExact(a.size, max(wa, wb)+1)
		for i := range sum.num {
			sum.num[i].Add(&a.num[i], &b.num[i])
		}
		sum.den = a.den
		return sum.reduce()
	}
	gcd := new(big.Int).GCD(nil, nil, a.den, b.den)
	scaleA, scaleB := new(big.Int).Quo(b.den, gcd), new(big.Int).Quo(a.den, gcd)
	sum := newExact(a.size, max(wa+len(scaleA.Bits()), wb+len(scaleB.Bits()))+1)
	var product big.Int
	for i := range sum.num {
		sum.num[i].Mul(&a.num[i], scaleA)
		sum.num[i].Add(&sum.num[i], product.Mul(&b.num[i], scaleB))
	}
	sum.den = scaleA.Mul(scaleA, a.den)
	if gcd.Cmp(one) == 0 { // then the sum is in lowest terms already
		checkWords(sum.words())
		return sum
	}
	return sum.reduce()
}

// mulExact multiplies a by b; a may be a scalar.
func (m *Machine) mulExact(a, b *Exact) *Exact {
	wa, wb := a.words(), b.words()
	m.Spend(cost(a.rows*len(b.num), wa, wb) + reduceCost(wa+wb, a, b))
	var out *Exact
	if IsScalar(a) {
		out = newExact(b.size, wa+wb)
		for i := range out.num {
			out.num[i].Mul(&a.num[0], &b.num[i])
		}
	} else {
		out = newExact(size{a.rows, b.cols}, wa+wb+1)
		var product big.Int
		for i := range a.rows {
			for k := range a.cols {
				left := &a.num[i*a.cols+k]
				for j := 0; j < b.cols && left.Sign() != 0; j++ {
					entry := &out.num[i*b.cols+j]
					entry.Add(entry, product.Mul(left, &b.num[k*b.cols+j]))
				}
			}
		}
	}
	out.den = new(big.Int).Mul(a.den, b.den)
	return out.reduce()
}

// eliminate runs Bareiss's fraction-free Gauss–Jordan elimination on [N | I],
// where N is a's numerators. It returns ±det N with the sign apart, and the
// adjugate with the same sign; or nil if N is singular.
func (m *Machine) eliminate(a *Exact) (pivot *big.Int, sign int, adjugate *Exact) {
	n := a.rows
	rows := make([][]big.Int, n)
	for i := range rows {
		rows[i] = make([]big.Int, 2*n)
		for j := range n {
			rows[i][j].Set(&a.num[i*n+j])
		}
		rows[i][n+i].SetInt64(1)
	}
	pivot, sign = big.NewInt(1), 1
	var left, right, remainder big.Int
	for k := range n {
		p := k
		for p < n && rows[p][k].Sign() == 0 {
			p++
		}
		if p == n {
			return nil, 0, nil
		}
		if p != k {
			rows[p], rows[k], sign = rows[k], rows[p], -sign
		}
		words := len(pivot.Bits()) + a.words()
		checkWords(words)
		m.Spend(cost(5*n*n, words, words))
		for i := range n {
			for j := k + 1; j < 2*n && i != k; j++ {
				left.Mul(&rows[k][k], &rows[i][j])
				right.Mul(&rows[i][k], &rows[k][j])
				rows[i][j].QuoRem(left.Sub(&left, &right), pivot, &remainder)
			}
		}
		pivot = new(big.Int).Set(&rows[k][k])
	}
	adjugate = Zero(n, n)
	for i := range n {
		copy(adjugate.num[i*n:], rows[i][n:])
	}
	return pivot, sign, adjugate
}

func (m *Machine) inverseExact(a *Exact) *Exact {
	pivot, _, inverse := m.eliminate(a)
	if pivot == nil {
		failSingular(a)
	}
	words := len(pivot.Bits()) + a.words()
	m.Spend(cost(2*len(a.num), words, words) + 12*words*words)
	for i := range inverse.num {
		inverse.num[i].Mul(&inverse.num[i], a.den)
	}
	inverse.den = pivot
	return inverse.reduce()
}

func failSingular(v Value) {
	if IsScalar(v) {
		Fail(Undefined, "it divides by zero")
	}
	Fail(Undefined, "it inverts a singular matrix")
}

func (m *Machine) detExact(a *Exact) *Exact {
	det := Zero(1, 1)
	if pivot, sign, _ := m.eliminate(a); pivot != nil {
		checkWords(len(a.den.Bits()) * a.rows)
		det.num[0].Mul(pivot, big.NewInt(int64(sign)))
		det.den = new(big.Int).Exp(a.den, big.NewInt(int64(a.rows)), nil)
	}
	return det.reduce()
}

// squareRoot returns the root of a scalar that is the square of a rational.
func (e *Exact) squareRoot() (*Exact, bool) {
	root := Zero(1, 1)
	root.num[0].Sqrt(&e.num[0])
	root.den = new(big.Int).Sqrt(e.den)
	var square big.Int
	return root, square.Mul(&root.num[0], &root.num[0]).Cmp(&e.num[0]) == 0 && square.Mul(root.den, root.den).Cmp(e.den) == 0
}
