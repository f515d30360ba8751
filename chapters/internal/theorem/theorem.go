// Package theorem states the chapters' properties as tests: a property holds for
// the right formula, and must fail for a wrong one.
package theorem

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/kalproof/internal/seeded"
	"example.com/kalproof/recursive"
)

// Check requires the property on seeded random cases. It prints nothing unless
// the property fails.
func Check(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	seeded.Check(quiet{t}, property)
}

// Holds requires the property of the given form.
func Holds[Form any](t *testing.T, property func(*rapid.T, Form), form Form) {
	t.Helper()
	Check(t, func(t *rapid.T) { property(t, form) })
}

// EveryForm requires the property of each form of the library's filter, in a subtest.
func EveryForm(t *testing.T, property func(*rapid.T, recursive.Form)) {
	t.Helper()
	for _, form := range recursive.Forms() {
		t.Run(form.String(), func(t *testing.T) { Holds(t, property, form) })
	}
}

// Fails requires, in a subtest, that an assertion of the property fails for a
// wrong form, on the cases that Holds draws. A panic does not count.
func Fails[Form any](t *testing.T, mistake string, property func(*rapid.T, Form), wrong Form) {
	t.Helper()
	t.Run("fails "+mistake, func(t *testing.T) {
		if !refuted(t, func(t *rapid.T) { property(t, wrong) }) {
			t.Error("no assertion caught the wrong form")
		}
	})
}

// refuted reports whether an assertion of the property fails in some case.
func refuted(t *testing.T, property func(*rapid.T)) (failed bool) {
	seeded.Check(deaf{t}, func(t *rapid.T) {
		if failed {
			return // there is no need to shrink the case
		}
		defer func() {
			_ = recover() // a case that is skipped, or that the form cannot compute, decides nothing
			failed = t.Failed()
		}()
		property(t)
	})
	return failed
}

// quiet drops the line that rapid logs for a property that passed.
type quiet struct{ *testing.T }

func (q quiet) Logf(format string, args ...any) {
	q.Helper()
	if !strings.HasPrefix(format, "[rapid] OK") {
		q.T.Logf(format, args...)
	}
}

// deaf drops all that rapid reports of a failure that was expected.
type deaf struct{ *testing.T }

func (deaf) Log(...any)            {}
func (deaf) Logf(string, ...any)   {}
func (deaf) Errorf(string, ...any) {}
func (deaf) Failed() bool          { return false }
