package equivalence_test

import (
	"math/big"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"example.com/kalproof/equivalence"
)

func TestEachKindOfStepGetsItsMethod(t *testing.T) {
	report := check(t, `$$ a \in \mathbb{R}, \quad x \in \mathbb{R}^n, \quad v \sim N(0, 1) \\
		\frac{d}{da} E[(a v)^2] = 2a \\ \|x\|^2 = x^T x \\ e^{2a} = (e^a)^2 \\ \int_0^a 1 \, ds = a \\ a^2 \ge 0 \\ |-a| = |a| $$`)
	var methods []equivalence.Method
	for _, step := range report.Steps {
		methods = append(methods, step.Method)
	}
	assert.True(t, report.Holds())
	assert.Equal(t, []equivalence.Method{"exact", "exact", "numeric", "numeric", "sampled", "sampled"}, methods)
}

// The counterexample is redone here as a student would redo it.
func TestACounterexampleIsLeastAndTrue(t *testing.T) {
	c := check(t, `$$ A, B \in \mathbb{R}^{n \times n} \\ A B = B A $$`).Steps[0].Counterexample
	require.Equal(t, []equivalence.Size{{Name: "n", Value: 2}}, c.Sizes)
	require.Len(t, c.Values, 2)
	at := func(m equivalence.Matrix, i, j int) *big.Rat {
		x, ok := new(big.Rat).SetString(m[i][j])
		require.True(t, ok && x.IsInt() && x.Num().BitLen() <= 1, "%q is not -1, 0 or 1", m[i][j])
		return x
	}
	a, b := c.Values[0].Matrix, c.Values[1].Matrix
	for k := range 4 {
		i, j := k/2, k%2
		product := func(a, b equivalence.Matrix) string {
			x, y := at(a, i, 0), at(a, i, 1)
			return x.Add(x.Mul(x, at(b, 0, j)), y.Mul(y, at(b, 1, j))).RatString()
		}
		assert.Equal(t, product(a, b), c.Left[i][j])
		assert.Equal(t, product(b, a), c.Right[i][j])
	}
	assert.NotEqual(t, c.Left, c.Right)
}

func TestTheReportDoesNotDependOnTheScheduler(t *testing.T) {
	text := caseFiles(t)["testdata/cases/core/prior.md"]
	parallel := check(t, text)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	assert.Equal(t, parallel, check(t, text))
}

func TestGivenComesFirstAndIsReportedOnlyWhereItFails(t *testing.T) {
	given := equivalence.Given("symbols.md", []byte(`$$ \def\tr{^T} A \in \mathbb{R}^{m \times n}, \quad G := A\tr A \\ B := A A $$`))
	report := check(t, `$$ G\tr = G $$`, given)
	require.Len(t, report.Steps, 2)
	assert.Equal(t, "symbols.md", report.Steps[0].File)
	assert.Equal(t, equivalence.Misshapen, report.Steps[0].Verdict)
	assert.Contains(t, report.Steps[0].Hint, `the shapes fit with A\tr in place of A`)
	assert.Equal(t, equivalence.Holds, report.Steps[1].Verdict)

	_, err := equivalence.Check(t.Context(), "notes.md", nil, equivalence.Given("bare.md", []byte(`A \in \mathbb{R}`)))
	require.ErrorContains(t, err, "bare.md: no maths found")
}

func TestOnlyCheckFileOpensFiles(t *testing.T) {
	dir := t.TempDir()
	path, text := filepath.Join(dir, "main.tex"), []byte(`\input{part}`)
	require.NoError(t, os.WriteFile(path, text, 0o644))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "part.tex"), []byte("\n"+`\[ 1 + 1 = 2 \]`), 0o644))

	report, err := equivalence.CheckFile(t.Context(), path)
	require.NoError(t, err)
	assert.True(t, report.Holds())
	assert.Equal(t, filepath.Join(dir, "part.tex")+":2:10", report.Steps[0].Position())

	report, err = equivalence.Check(t.Context(), path, text)
	require.NoError(t, err)
	assert.Equal(t, equivalence.Unchecked, report.Steps[0].Verdict)
}

func TestAMessageHoldsNoControlCharacters(t *testing.T) {
	message := check(t, "$$ 1 = 2 \\tag{\x1b[31m} $$ \x1b[2J").Steps[0].String()
	assert.Contains(t, message, "refuted")
	assert.NotContains(t, message, "\x1b")
}

func TestAHintSpellsATransposeAsTheAuthorDoes(t *testing.T) {
	for first, want := range map[string]string{`A^{*T}`: `B^T`, `A^{\mathsf{T}}`: `B^{\mathsf{T}}`, `A^\top`: `B^\top`, `A'`: `B'`} {
		report := check(t, `$$ A, A^*, B \in \mathbb{R}^{n \times n} \\ C := `+first+` \\ (2 B)^T = 2 B $$`)
		assert.Contains(t, report.Steps[1].Hint, "holds with "+want+" in place of B ", first)
	}
}
