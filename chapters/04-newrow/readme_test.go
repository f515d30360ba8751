package newrow_test

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	newrow "example.com/kalproof/chapters/04-newrow"
	"example.com/kalproof/chapters/internal/la"
	"example.com/kalproof/chapters/internal/theorem"
	"example.com/kalproof/equivalence/prooftest"
	"example.com/kalproof/lsq"
	"example.com/kalproof/recursive"
)

func TestDerivation(t *testing.T) { prooftest.Holds(t, "README.md") }

// library returns what the library makes of the first rows' x̂ and W, and one more row.
func (s system) library(t *rapid.T, method recursive.Method) recursive.Estimate {
	x, W := s.start()
	fit := la.Must(recursive.NewLeastSquaresWithPrior(method, x, W))
	require.NoError(t, fit.Add(s.A.RowView(s.first), s.b.AtVec(s.first)))
	return la.Must(fit.Estimate())
}

func TestTextAndCodeAgree(t *testing.T) {
	theorem.Tie(t, theorem.Ties{
		"normal-solution": func(t *rapid.T, text theorem.Formula) {
			s := newSystem(t)
			tolX, _ := s.tolerances()
			theorem.Same(t, text(prooftest.Values{"A": s.A, "b": s.b}), tolX, la.Must(newrow.NormalSolution(s.A, s.b)), la.Must(lsq.Solve(s.A, s.b)).X)
		},
		"sherman-morrison": func(t *rapid.T, text theorem.Formula) {
			s := newSystem(t)
			_, W := s.start()
			r, _ := s.row(s.first)
			_, tolW := s.tolerances()
			theorem.Same(t, text(prooftest.Values{"W": W, "r": r}), tolW, la.Must(newrow.ShermanMorrison(W, r)),
				s.library(t, recursive.ShermanMorrison).Cov, s.library(t, recursive.Givens).Cov)
		},
		"new-row": func(t *rapid.T, text theorem.Formula) {
			s := newSystem(t)
			x, W := s.start()
			r, beta := s.row(s.first)
			tolX, _ := s.tolerances()
			theorem.Same(t, text(prooftest.Values{`\hat{x}`: x, "W": W, "r": r, `\beta`: prooftest.Scalar(beta)}), tolX, la.Must(newrow.Update(x, W, r, beta)),
				s.library(t, recursive.ShermanMorrison).Mean, s.library(t, recursive.Givens).Mean)
		},
	})
}
