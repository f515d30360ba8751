package prooftest_test

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"example.com/kalproof/equivalence/prooftest"
	"example.com/kalproof/internal/seeded"
)

const notes = `# Lines
$$ A \in \mathbb{R}^{m \times n}, \quad x \in \mathbb{R}^n, \quad k \in \mathbb{N}, \quad z_k \in \mathbb{R} $$
$$ G := A^T A, \quad y := \frac{1}{m} (I + G)^{-1} x \tag{ridge} $$
$$ 2 (z_k - z_{k-1}) = 2 z_k - 2 z_{k-1} \tag{step} $$
`

// stopped is what a recorder panics with, as Fatalf does not return.
type stopped string

type recorder struct{}

func (recorder) Helper() {}

func (recorder) Fatalf(format string, args ...any) { panic(stopped(fmt.Sprintf(format, args...))) }

// failure returns the message with which an assertion fails, or "".
func failure(assertion func(prooftest.T)) (message string) {
	defer func() {
		if r := recover(); r != nil {
			message = string(r.(stopped))
		}
	}()
	assertion(recorder{})
	return ""
}

// TestDocument is the test that TestHoldsFailsAtTheWrongLine runs in a process of its own.
func TestDocument(t *testing.T) {
	path := os.Getenv("PROOFTEST_DOCUMENT")
	if path == "" {
		path = filepath.Join(t.TempDir(), "notes.md")
		require.NoError(t, os.WriteFile(path, []byte(notes), 0o644))
	}
	prooftest.Holds(t, path)
}

func TestHoldsFailsAtTheWrongLine(t *testing.T) {
	for text, want := range map[string]string{
		notes + `$$ G = -G^T $$`: "notes.md:5:6: refuted",
		notes + `$$ G = Z^T $$`:  "notes.md:5:6: unchecked",
		`$$ a := 1 $$`:           "notes.md: there is no step to check",
	} {
		path := filepath.Join(t.TempDir(), "notes.md")
		require.NoError(t, os.WriteFile(path, []byte(text), 0o644))
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestDocument$")
		child.Env = append(os.Environ(), "PROOFTEST_DOCUMENT="+path)
		output, err := child.CombinedOutput()
		require.Error(t, err)
		assert.Contains(t, string(output), want)
	}
}

func TestEquationTakesValuesSizesAndMembers(t *testing.T) {
	one := prooftest.Scalar
	ridge := prooftest.EquationIn(t, "notes.md", []byte(notes), "ridge")
	a := mat.NewDense(2, 1, []float64{1, 2})
	assert.Equal(t, one(1), ridge.Eval(t, prooftest.Values{"A": a, "x": one(12)}))
	assert.Equal(t, one(3), ridge.Eval(t, prooftest.Values{"A": a, "x": one(12), "G": one(1)}), "a given value wins over its definition")

	step := prooftest.EquationIn(t, "notes.md", []byte(notes), "step")
	assert.Equal(t, one(6), step.Eval(t, prooftest.Values{"z_k": one(5), "z_{k-1}": one(2)}))

	for want, values := range map[string]prooftest.Values{
		"no value was given for x":   {"A": a},
		"given as 2×1, where 1 rows": {"A": a, "x": a},
		"the value of x is nil":      {"A": a, "x": (*mat.Dense)(nil)},
		"B: the document has no":     {"B": a},
		"entry (1, 1) is NaN":        {"A": a, "x": one(math.NaN())},
		"divides by zero":            {"A": a, "x": one(1), "G": one(-1)},
	} {
		assert.Contains(t, failure(func(t prooftest.T) { ridge.Eval(t, values) }), want)
	}
	assert.Contains(t, failure(func(t prooftest.T) { prooftest.EquationIn(t, "notes.md", []byte(notes), "rige") }), `["ridge" "step"]`)
}

func TestCloseIsRelativeAndRefusesNaN(t *testing.T) {
	closeTo := func(want float64, got mat.Matrix) string {
		return failure(func(t prooftest.T) { prooftest.Close(t, prooftest.Scalar(want), got, 1e-6) })
	}
	assert.Empty(t, closeTo(1e20, prooftest.Scalar(1.0000001e20)))
	assert.Contains(t, closeTo(1e-20, prooftest.Scalar(1.00001e-20)), "differ by 1e-05")
	assert.NotEmpty(t, closeTo(1, prooftest.Scalar(math.NaN())))
	assert.Contains(t, closeTo(1, (*mat.Dense)(nil)), "nil")
	assert.NotEmpty(t, closeTo(math.Inf(1), prooftest.Scalar(1)))
	assert.Contains(t, closeTo(1, mat.NewDense(2, 1, nil)), "got a 2×1")
}

func TestCovarianceHasTheConditionAskedFor(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		n, cond := rapid.IntRange(2, 6).Draw(t, "n"), rapid.Float64Range(1, 1e6).Draw(t, "cond")
		var eigen mat.EigenSym
		require.True(t, eigen.Factorize(prooftest.Covariance(n, cond).Draw(t, "P"), false))
		// Each eigenvalue is off by a few n·ε of the largest, which is 1.
		values := eigen.Values(nil)
		assert.InDelta(t, 1/cond, values[0], 1e-14)
		assert.InDelta(t, 1, values[n-1], 1e-14)
	})
}

func TestVectorHasItsLengthAndRange(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 6).Draw(t, "n")
		x := prooftest.Vector(n).Draw(t, "x")
		require.Equal(t, n, x.Len())
		require.LessOrEqual(t, mat.Norm(x, math.Inf(1)), 1.0)
	})
}
