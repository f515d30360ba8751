// Package prooftest lets go test require that a derivation holds, and that code
// computes what the derivation says.
//
//	func TestHomework(t *testing.T) {
//		prooftest.Holds(t, "homework.md")
//	}
//
// [Equation] evaluates a labelled equation of a document on given matrices.
// [Dense], [Vector] and [Covariance] generate them for rapid, and [Close] compares results.
package prooftest

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"example.com/kalproof/equivalence"
)

// T is what the assertions need of a test. A *testing.T and a *rapid.T both do.
type T interface {
	Helper()
	Fatalf(format string, args ...any)
}

// Holds checks the document at path, with a subtest for each step, named after
// its heading, label, line and claim. A step that is wrong or unchecked fails with its
// file and line, and one that is marked to be skipped is skipped. A document in
// which no step holds fails too.
func Holds(t *testing.T, path string, opts ...equivalence.Option) {
	t.Helper()
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute // go test runs each package in its own folder, and does not say which
	}
	report, err := equivalence.CheckFile(t.Context(), path, opts...)
	if err != nil {
		t.Fatal(err)
	}
	for _, step := range report.Steps {
		if step.Verdict == equivalence.Defined {
			continue
		}
		t.Run(title(step), func(t *testing.T) {
			t.Helper()
			if step.Verdict == equivalence.Skipped {
				t.Skip(step.Position() + ": marked to be skipped")
			} else if step.Verdict != equivalence.Holds {
				t.Error("\n" + step.String())
			}
		})
	}
	if report.Declarations != "" {
		t.Logf("these declarations are missing:\n%s", report.Declarations)
	}
	if report.Count(equivalence.Holds, equivalence.Refuted, equivalence.Misshapen, equivalence.Unchecked) == 0 {
		t.Errorf("%s: there is no step to check", path)
	}
}

func title(step equivalence.Step) string {
	parts := []string{step.Heading}
	if step.Label != "" {
		parts = append(parts, "["+step.Label+"]")
	}
	const longest = 60
	place := fmt.Sprint("line ", step.Line)
	for _, claim := range []string{step.Left + step.Relation + step.Right, step.Relation + step.Right} {
		if claim = strings.ReplaceAll(claim, " ", ""); step.Right != "" && len(claim) <= longest {
			place += ": " + claim
			break
		}
	}
	parts = append(parts, place)
	return strings.ReplaceAll(strings.TrimSpace(strings.Join(parts, " ")), "/", "∕") // a slash would start a subtest
}
