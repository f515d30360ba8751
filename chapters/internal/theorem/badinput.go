package theorem

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
)

// RejectsBadInput calls the function f, whose last result is an error, with
// arguments that it must accept. It then spoils one number or matrix at a time,
// however deep in a struct or a slice, and requires an error for each: NaN,
// infinity, nil, empty and, where there is another matrix to fit, the wrong size.
func RejectsBadInput(t *testing.T, f any, args ...any) {
	t.Helper()
	good := make([]reflect.Value, len(args))
	matrices := 0
	for i, arg := range args {
		good[i] = reflect.ValueOf(arg)
		if k := good[i].Kind(); k == reflect.Pointer {
			matrices++
		} else if k == reflect.Struct {
			matrices += 2
		}
	}
	call := func(args []reflect.Value) error {
		results := reflect.ValueOf(f).Call(args)
		err, _ := results[len(results)-1].Interface().(error)
		return err
	}
	require.NoError(t, call(good))
	for i := range good {
		for _, bad := range spoil(good[i], matrices > 1) {
			assert.Error(t, call(slices.Replace(slices.Clone(good), i, i+1, bad)), "argument %d is %+v", i+1, bad)
		}
	}
}

// spoil returns copies of v with one fault each.
func spoil(v reflect.Value, resize bool) (spoiled []reflect.Value) {
	if m, ok := v.Interface().(mat.Matrix); ok {
		return spoilMatrix(m, resize)
	}
	switch v.Kind() {
	case reflect.Float64:
		return []reflect.Value{reflect.ValueOf(math.NaN()), reflect.ValueOf(math.Inf(1))}
	case reflect.Struct:
		for i := range v.NumField() {
			for _, bad := range spoil(v.Field(i), resize) {
				clone := reflect.New(v.Type()).Elem()
				clone.Set(v)
				clone.Field(i).Set(bad)
				spoiled = append(spoiled, clone)
			}
		}
	case reflect.Slice:
		for i := range v.Len() {
			for _, bad := range spoil(v.Index(i), resize) {
				clone := reflect.AppendSlice(reflect.Zero(v.Type()), v)
				clone.Index(i).Set(bad)
				spoiled = append(spoiled, clone)
			}
		}
	}
	return spoiled
}

func spoilMatrix(m mat.Matrix, resize bool) []reflect.Value {
	// filled returns a matrix of m's type, larger by grow, with x on its diagonal.
	filled := func(grow int, x float64) reflect.Value {
		r, c := m.Dims()
		r, c = r+grow, c+grow
		data := make([]float64, r*c)
		for i := range min(r, c) {
			data[i*c+i] = x
		}
		switch m.(type) {
		case *mat.SymDense:
			return reflect.ValueOf(mat.NewSymDense(r, data))
		case *mat.VecDense:
			return reflect.ValueOf(mat.NewVecDense(r, data[:r]))
		}
		return reflect.ValueOf(mat.NewDense(r, c, data))
	}
	pointer := reflect.TypeOf(m)
	spoiled := []reflect.Value{filled(0, math.NaN()), filled(0, math.Inf(-1)), reflect.Zero(pointer), reflect.New(pointer.Elem())}
	if resize {
		spoiled = append(spoiled, filled(1, 1))
	}
	return spoiled
}

// Err returns the error of a call, and drops its value.
func Err[V any](_ V, err error) error { return err }
