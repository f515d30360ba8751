package derivation

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.com/kalproof/equivalence/internal/decide"
	"example.com/kalproof/equivalence/internal/eval"
	"example.com/kalproof/equivalence/internal/number"
	"example.com/kalproof/equivalence/internal/poly"
	"example.com/kalproof/equivalence/internal/scope"
	"example.com/kalproof/equivalence/internal/shape"
	"example.com/kalproof/equivalence/internal/syntax"
	"example.com/kalproof/internal/source"
	"example.com/kalproof/internal/tex"
)

// Evaluate returns the step's right side on given values, which are named in
// TeX and win over definitions. Rational work is exact, and rounded once at the end.
func (s *Step) Evaluate(ctx context.Context, values map[string]mat.Matrix) (*mat.Dense, error) {
	sc := s.Scope.Fork()
	sizes := map[string]int{}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		var err error
		if sc, err = s.give(sc, key, values[key], sizes); err != nil {
			return nil, fmt.Errorf("%s: %w", key, err)
		}
	}
	graph, problem := shape.Build(sc, shape.Options{}, s.Right)
	if problem != nil {
		return nil, errors.New(problem.Message)
	}
	var result *mat.Dense
	if failure := number.Try(func() {
		result = number.Dense(eval.New(number.NewMachine(ctx, decide.StepBudget), graph, noValues{}).Value(graph.Sides[0]))
	}); failure != nil {
		return nil, errors.New(failure.Message)
	}
	return result, nil
}

// noValues is the instance of a formula whose symbols should all have been given.
type noValues struct{}

func (noValues) Whole(s *shape.Symbol) int {
	if s.IsSize || s.IsValue {
		number.Fail(number.Impossible, "no value was given for %s", s.Name)
	}
	const anyIndex = 100 // it only tells x_k from x_{k-1}
	return anyIndex
}

func (noValues) Value(m eval.Member, _, _ int) number.Value {
	number.Fail(number.Impossible, "no value was given for %s", m.Symbol.Name)
	return nil
}

// give defines a name as a matrix, and the size letters in its declaration as that matrix's size.
// sizes holds what the values before it have made of each size.
func (s *Step) give(sc scope.Scope, key string, value mat.Matrix, sizes map[string]int) (scope.Scope, error) {
	name, ok := nameOf(s.Scope, key)
	if !ok || !s.Scope.Knows(name) {
		return sc, errors.New("the document has no such name at this equation")
	}
	body, err := literal(s.Place, value)
	if err != nil {
		return sc, err
	}
	declared := declarationOf(s.Scope.Lookup(name))
	sc = sc.With(&scope.Entry{Name: name, Kind: scope.Defined, Place: s.Place, Body: body, Before: declared, Anchored: true})
	if declared == nil || declared.Kind != scope.Free {
		return sc, nil
	}
	rows, cols := value.Dims()
	for i, dim := range []poly.Poly{declared.Set.Rows, declared.Set.Cols} {
		size, n := dim.String(), []int{rows, cols}[i]
		want, isFixed := dim.Constant()
		if !isFixed {
			want, isFixed = sizes[size]
		}
		if isFixed && n != want {
			return sc, fmt.Errorf("it is declared %s×%s and given as %d×%d, where %d %s are needed",
				declared.Set.Rows, declared.Set.Cols, rows, cols, want, []string{"rows", "columns"}[i])
		}
		sizes[size] = n
		if entry := sc.Size(size); entry != nil && (entry.IsSize || entry == sc.Lookup(entry.Name)) {
			sc = sc.With(&scope.Entry{Name: entry.Name, Kind: scope.Defined, Place: s.Place, IsSize: entry.IsSize,
				Body: syntax.Literal(s.Place, n, 1), Before: declarationOf(entry)})
		}
	}
	return sc, nil
}

func nameOf(sc scope.Scope, text string) (syntax.Name, bool) {
	blocks, err := source.Read("name.tex", []byte(`\[`+text+`\]`), nil)
	if err != nil || len(blocks) != 1 {
		return syntax.Name{}, false
	}
	statements := (&syntax.Splitter{}).Split(blocks[0], tex.NewParser().Parse(blocks[0].Text).Root)
	if len(statements) != 1 || len(statements[0].Links) > 0 {
		return syntax.Name{}, false
	}
	target, _ := statements[0].Last().Target(sc)
	if target == nil || target.Op != syntax.Ref {
		return syntax.Name{}, false
	}
	return *target.Name, true
}

func literal(place syntax.Place, value mat.Matrix) (*syntax.Expr, error) {
	rows, cols := value.Dims()
	if rows == 0 || cols == 0 {
		return nil, errors.New("the value is empty")
	}
	block := &syntax.Expr{Op: syntax.Block, Place: place, Cols: cols}
	for k := range rows * cols {
		x := new(big.Rat).SetFloat64(value.At(k/cols, k%cols))
		if x == nil {
			return nil, fmt.Errorf("entry (%d, %d) is %v", k/cols+1, k%cols+1, value.At(k/cols, k%cols))
		}
		block.Args = append(block.Args, &syntax.Expr{Op: syntax.Number, Place: place, Value: x})
	}
	if len(block.Args) == 1 {
		return block.Args[0], nil
	}
	return block, nil
}
