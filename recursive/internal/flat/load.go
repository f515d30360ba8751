package flat

import (
	"errors"
	"fmt"
	"reflect"

	"gonum.org/v1/gonum/mat"
)

// The kinds of error. Package recursive exports and documents them.
var (
	ErrShape      = errors.New("wrong shape")
	ErrNotFinite  = errors.New("not finite")
	ErrRange      = errors.New("out of range")
	ErrAsymmetric = errors.New("not symmetric")
	ErrIndefinite = errors.New("not positive semidefinite")
	ErrOverflow   = errors.New("overflows float64")
)

// Any stands for a size that the argument itself decides.
const Any = -1

// IsNil reports whether a is nil or holds a nil pointer.
func IsNil(a any) bool {
	v := reflect.ValueOf(a)
	return a == nil || v.Kind() == reflect.Pointer && v.IsNil()
}

// Load copies the argument a, which must be rows×cols and finite, into m.
func (m *Matrix) Load(name string, a mat.Matrix, rows, cols int) error {
	if err := m.Read(name, a, rows, cols); err != nil {
		return err
	}
	return m.CheckFinite(name)
}

// Read is Load without the check for NaN and Inf.
func (m *Matrix) Read(name string, a mat.Matrix, rows, cols int) error {
	if IsNil(a) {
		return fmt.Errorf("%s: %w: it is nil", name, ErrShape)
	}
	r, c := a.Dims()
	if r == 0 || c == 0 {
		return fmt.Errorf("%s: %w: it is empty", name, ErrShape)
	}
	if rows == Any {
		rows = r
	}
	if cols == Any {
		cols = c
	}
	if r != rows || c != cols {
		return WrongShape(name, r, c, rows, cols)
	}
	m.Resize(r, c)
	switch a := a.(type) {
	case *mat.Dense:
		raw := a.RawMatrix()
		m.readRows(raw.Data, raw.Stride)
	case *mat.SymDense:
		raw, data := a.RawSymmetric(), m.Data
		for i := range r {
			for j, v := range raw.Data[i*raw.Stride:][i:c] {
				data[i*c+i+j], data[(i+j)*c+i] = v, v
			}
		}
	case *mat.VecDense:
		raw := a.RawVector()
		m.readRows(raw.Data, raw.Inc)
	default:
		for i := range r {
			for j := range c {
				m.Set(i, j, a.At(i, j))
			}
		}
	}
	return nil
}

// WrongShape returns the error for an r×c argument that must be rows×cols.
func WrongShape(name string, r, c, rows, cols int) error {
	return fmt.Errorf("%s: %w: it is %d×%d and must be %d×%d", name, ErrShape, r, c, rows, cols)
}

func (m *Matrix) readRows(data []float64, stride int) {
	if stride == m.Cols {
		copy(m.Data, data)
		return
	}
	for i := range m.Rows {
		copy(m.Row(i), data[i*stride:])
	}
}

// LoadVec is Load for a vector of length n, which may be a row.
func (m *Matrix) LoadVec(name string, v mat.Vector, n int) error {
	if err := m.ReadVec(name, v, n); err != nil {
		return err
	}
	return m.CheckFinite(name)
}

// ReadVec is LoadVec without the check for NaN and Inf.
func (m *Matrix) ReadVec(name string, v mat.Vector, n int) error {
	if err := m.Read(name, v, Any, Any); err != nil {
		return err
	}
	m.Rows, m.Cols = len(m.Data), 1
	if n != Any && m.Rows != n {
		return fmt.Errorf("%s: %w: its length is %d and must be %d", name, ErrShape, m.Rows, n)
	}
	return nil
}

// CheckFinite returns an error that locates the first NaN or Inf in m.
func (m *Matrix) CheckFinite(name string) error {
	for k, v := range m.Data {
		switch {
		case v-v == 0:
		case m.Cols == 1:
			return fmt.Errorf("%s: %w: %s[%d] is %v", name, ErrNotFinite, name, k, v)
		default:
			return fmt.Errorf("%s: %w: %s[%d][%d] is %v", name, ErrNotFinite, name, k/m.Cols, k%m.Cols, v)
		}
	}
	return nil
}

// OutOfRange returns the error for the named number v, which must be as rule says.
func OutOfRange[T int | float64](name string, v T, rule string) error {
	return fmt.Errorf("%s: %w: it is %v and must be %s", name, ErrRange, v, rule)
}

// CheckBetween returns an error unless low ≤ v ≤ high.
func CheckBetween(name string, v, low, high int) error {
	if v < low || v > high {
		return OutOfRange(name, v, fmt.Sprintf("from %d to %d", low, high))
	}
	return nil
}

// CheckNonNegative returns an error unless the named number is finite and at least 0.
func CheckNonNegative(name string, v float64) error {
	if v < 0 && Finite(v) {
		return OutOfRange(name, v, "0 or more")
	}
	return CheckNumber(name, v)
}

// CheckNumber returns an error unless the named number is finite.
func CheckNumber(name string, v float64) error {
	if !Finite(v) {
		return fmt.Errorf("%s: %w: it is %v", name, ErrNotFinite, v)
	}
	return nil
}

// Transition holds the checked arguments of the step x ← F x + B u + w, w ~ N(0, Q).
type Transition struct {
	F    Matrix
	Q    Covariance
	b, u Matrix
}

// Load checks the arguments for a state of length n. B and u may both be nil.
func (t *Transition) Load(n int, F, Q, B mat.Matrix, u mat.Vector) error {
	if err := t.F.Load("F", F, n, n); err != nil {
		return err
	}
	if err := t.Q.Load("Q", Q, n); err != nil {
		return err
	}
	if IsNil(B) && IsNil(u) {
		t.b.Resize(n, 0)
		return nil
	}
	if err := t.b.Load("B", B, n, Any); err != nil {
		return err
	}
	return t.u.LoadVec("u", u, t.b.Cols)
}

// Apply sets dst to F x + B u.
func (t *Transition) Apply(dst, x []float64) {
	clear(dst)
	AddMulVec(dst, 1, &t.F, x)
	if t.b.Cols > 0 {
		AddMulVec(dst, 1, &t.b, t.u.Data)
	}
}
