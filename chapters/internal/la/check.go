package la

import (
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// failure is the only panic that Catch turns into an error.
type failure struct{ error }

// Catch is deferred to store the failure of any function of this package in
// *err. Other panics are bugs, and pass through.
func Catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case failure:
		*err = r.error
	default:
		panic(r)
	}
}

// Must returns v, or fails with err. It lets one formula call another.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(failure{err})
	}
	return v
}

// Require fails with the message unless ok.
func Require(ok bool, format string, args ...any) {
	if !ok {
		panic(failure{fmt.Errorf(format, args...)})
	}
}

// Numbers fails unless every value is finite. names lists them, as in "γ, Δt".
func Numbers(names string, values ...float64) {
	for i, v := range values {
		if !finite(v) {
			Require(false, "%s is %v, but must be finite", strings.Split(names, ", ")[i], v)
		}
	}
}

// Variances is Numbers for values that must not be negative either.
func Variances(names string, values ...float64) {
	Numbers(names, values...)
	for i, v := range values {
		if v < 0 {
			Require(false, "%s is %v, but must not be negative", strings.Split(names, ", ")[i], v)
		}
	}
}

// Finite returns a computed number, or fails if the computation overflowed.
func Finite(v float64) float64 {
	Require(finite(v), "the result overflows float64")
	return v
}

// Given fails unless the matrices are finite and have the declared shapes:
//
//	la.Given("H m×n, x n×1", H, x)
//
// A size is a number, or a letter that takes its value from its first use.
func Given(declarations string, matrices ...mat.Matrix) {
	type binding struct {
		size int
		from string
	}
	sizes := map[string]binding{}
	for i, declaration := range strings.Split(declarations, ", ") {
		name, shape, _ := strings.Cut(declaration, " ")
		rows, cols, _ := strings.Cut(shape, "×")
		a := matrices[i]
		Require(!IsNil(a), "%s is missing", name)
		r, c := a.Dims()
		Require(r > 0 && c > 0, "%s is empty", name)
		fit := func(symbol string, size int) {
			if fixed, err := strconv.Atoi(symbol); err == nil {
				Require(size == fixed, "%s is %d×%d, but must be %s", name, r, c, shape)
			} else if b, ok := sizes[symbol]; ok {
				Require(size == b.size, "%s is %d×%d, but must be %s, with %s = %d from %s", name, r, c, shape, symbol, b.size, b.from)
			} else {
				sizes[symbol] = binding{size, name}
			}
		}
		fit(rows, r)
		fit(cols, c)
		Require(allFinite(a), "%s has an entry that is NaN or infinite", name)
	}
}

// IsNil reports whether a is nil, or a nil pointer in an interface.
func IsNil(a mat.Matrix) bool {
	v := reflect.ValueOf(a)
	return a == nil || v.Kind() == reflect.Pointer && v.IsNil()
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func allFinite(a mat.Matrix) bool {
	r, c := a.Dims()
	for i := range r {
		for j := range c {
			if !finite(a.At(i, j)) {
				return false
			}
		}
	}
	return true
}

// result returns a computed matrix, or fails if the computation overflowed.
func result(a *mat.Dense) *mat.Dense {
	Require(allFinite(a), "the result overflows float64")
	return a
}
