package prooftest

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.com/kalproof/equivalence/internal/derivation"
	"example.com/kalproof/internal/source"
)

// Values gives symbols their values, by name in TeX: "H", "P^-", `\hat{x}_{k-1}`.
type Values map[string]mat.Matrix

// Scalar returns x as a 1×1 matrix, for Values and Close.
func Scalar(x float64) *mat.Dense { return mat.NewDense(1, 1, []float64{x}) }

// Formula is the last expression of a labelled equation.
type Formula struct {
	step *derivation.Step
}

// Equation returns the formula that \tag{label} or \label{label} names in the
// document at path. The test fails at once if there is none.
func Equation(t T, path, label string) *Formula {
	t.Helper()
	src, err := source.ReadFile(path)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return EquationIn(t, path, src, label)
}

// EquationIn is Equation for a document that is in memory, such as a chapter from chapters.Files.
func EquationIn(t T, name string, src []byte, label string) *Formula {
	t.Helper()
	doc := derivation.New()
	blocks, err := source.Read(name, src, source.ReadFile)
	if err == nil {
		err = doc.Read(context.Background(), blocks)
	}
	if err != nil {
		t.Fatalf("%v", err)
	}
	var labels []string
	var last *derivation.Step
	for _, step := range doc.Steps {
		if step.Label != "" && !slices.Contains(labels, step.Label) {
			labels = append(labels, step.Label)
		}
		if step.Label == label && label != "" {
			last = step
		}
	}
	if last == nil {
		t.Fatalf("%s: no equation is labelled %q; its labels are %q", name, label, labels)
	} else if last.Right == nil {
		t.Fatalf("%s:%d: %s cannot be read: %s", name, last.Place.Position().Line, label, last.Result.Reason)
	}
	return &Formula{last}
}

// Eval returns the formula's value. A symbol that has a definition may be given
// too, and then the given value wins; sizes are taken from the values. Rational
// work is exact and rounded once, so the result is good to the last bit or two.
// The test fails at once if a value is missing, has the wrong shape, or is singular where it is inverted.
func (f *Formula) Eval(t T, values Values) *mat.Dense {
	t.Helper()
	for name, value := range values {
		if isNil(value) {
			t.Fatalf("the value of %s is nil", name)
		}
	}
	result, err := f.step.Evaluate(context.Background(), values)
	if err != nil {
		at := f.step.Place.Position()
		t.Fatalf("%s:%d: evaluating %s: %v", at.File, at.Line, f.step.Label, err)
	}
	return result
}
