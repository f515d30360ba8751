package tex

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// outline prints a tree without its groups' braces where they hold one node.
func outline(n *Node) string {
	if n == nil {
		return "-"
	}
	list := func(nodes []*Node) string {
		parts := make([]string, len(nodes))
		for i, child := range nodes {
			parts[i] = outline(child)
		}
		return strings.Join(parts, " ")
	}
	switch n.Kind {
	case Group:
		if len(n.List) == 1 {
			return outline(n.List[0])
		}
		return "{" + list(n.List) + "}"
	case Fenced:
		return "<" + n.Open + list(n.List) + n.Close + ">"
	case Script, Stack:
		return fmt.Sprintf("script(%s,%s,%s)", outline(n.Base), outline(n.Sub), outline(n.Sup))
	case Fraction:
		return fmt.Sprintf("frac(%s,%s)", outline(n.Sup), outline(n.Sub))
	case Accent, Decoration:
		return n.Text + "(" + outline(n.Base) + ")"
	case Table:
		rows := make([]string, len(n.Rows))
		for i, row := range n.Rows {
			rows[i] = list(row)
		}
		return n.Text + "[" + strings.Join(rows, "; ") + "]"
	case Space:
		return "_"
	case Text:
		return `"` + n.Text + `"`
	case Error:
		return "error"
	}
	return n.Text
}

func TestLayout(t *testing.T) {
	for source, want := range map[string]string{
		`\frac12 x^23`:                            `{frac(1,2) script(x,-,2) 3}`,
		`0.5 + .25.`:                              `{0.5 + .25 .}`,
		`H^\mathsf T`:                             `script(H,-,T)`,
		`x'^T_k`:                                  `script(x,k,{′ T})`,
		`x̂ₖ₋₁ − P⁻¹ ŷ`:                           `{script(hat(x),{k − 1},-) − script(P,-,{− 1}) hat(y)}`,
		`\mathrm{tr}\left( A \right)`:             `{tr <(A)>}`,
		`S := a \not= b`:                          `{S := a ≠ b}`,
		`{a \over b}`:                             `frac(a,b)`,
		`a &= b \\[4pt] &= c \\`:                  `aligned[a {= b}; {} {= c}]`,
		`a \\[b]`:                                 `gathered[a; {[ b ]}]`,
		`\text{für $x$ so}`:                       `{"für " x " so"}`,
		`\color{red}{a} b`:                        `{color(a) b}`,
		`\begin{array}{c|c} a & b \end{array}`:    `array[a b]`,
		`\newcommand{\f}[2][y]{#1#2} \f a\f[b]c`:  `{y a b c}`,
		`\def\tr{^T} H\tr`:                        `script(H,-,T)`,
		`\let\old\hat \def\hat#1{\old{#1}}\hat x`: `hat(x)`,
		`\DeclareMathOperator*{\Tr}{Tr} \Tr A`:    `{Tr A}`,
		`A^{\mkern-1.5mu T} % comment`:            `script(A,-,{_ T})`,
		`\frobnicate x`:                           `{\frobnicate x}`,
		`a } \\ b`:                                `gathered[{a error}; b]`,
		`\frac{a}`:                                `frac(a,error)`,
		`\def\a{\a\a} \a`:                         `error`,
		strings.Repeat("{", 500):                  `error`,
		"x" + strings.Repeat("^a", 500):           `error`,
	} {
		assert.Equal(t, want, outline(NewParser().Parse(source).Root), source)
	}
}

func TestMacrosHoldInLaterBlocksAndKeepPositions(t *testing.T) {
	p := NewParser()
	p.Parse(`\newcommand{\inv}[1]{#1^{-1}}`)
	const source = `a + \inv{B}`
	inverse := p.Parse(source).Root.List[2]
	assert.Equal(t, `\inv{B}`, source[inverse.Pos:inverse.End])
	assert.Equal(t, `B`, source[inverse.Base.Pos:inverse.Base.End])
}

func FuzzParse(f *testing.F) {
	f.Add(`\def\a#1{#1^T} \begin{bmatrix} \a x̂ & \left( \frac12 \right. \\[1pt] \text{a $b$} \end{bmatrix}`)
	f.Fuzz(func(t *testing.T, source string) {
		NewParser().Parse(source).Root.Walk(func(n *Node) {
			require.True(t, 0 <= n.Pos && n.Pos <= n.End && n.End <= len(source), "span %v of %q", n.Span, n.Text)
		})
	})
}
