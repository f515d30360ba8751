// Package infer finds the names that a document uses and does not declare, and
// proposes declarations for them from the way in which they are used.
package infer

import (
	"slices"

	"example.com/kalproof/equivalence/internal/decide"
	"example.com/kalproof/equivalence/internal/derivation"
	"example.com/kalproof/equivalence/internal/scope"
	"example.com/kalproof/equivalence/internal/syntax"
)

// Missing returns the names for want of which a step is unchecked.
func Missing(step *derivation.Step) []syntax.Name {
	first := step.Result.Missing
	if step.Result.Verdict != decide.Unchecked || first == nil {
		return nil
	}
	sides, seen := []*syntax.Expr{step.Left, step.Right}, map[string]bool{}
	if step.Defines != nil {
		sides = sides[1:]
		for _, param := range step.Defines.Params {
			seen[param.String()] = true
		}
	}
	var names []syntax.Name
	for _, name := range append(undeclared(step.Scope, sides...), *first) {
		if text := name.String(); !seen[text] {
			names, seen[text] = append(names, name), true
		}
	}
	return names
}

// undeclared returns the names that the expressions need, directly or not, and that have no meaning in sc.
func undeclared(sc scope.Scope, exprs ...*syntax.Expr) []syntax.Name {
	var names []syntax.Name
	for _, use := range sc.Uses(slices.DeleteFunc(slices.Clone(exprs), func(e *syntax.Expr) bool { return e == nil })...) {
		if !slices.ContainsFunc(use.Matches, scope.Match.Certain) && !sc.Knows(use.Name) {
			names = append(names, *use.Expr.Name)
		}
	}
	return names
}

// Similar returns the names that differ from name only in an accent, a mark or a subscript.
// It leaves out those that lack declarations themselves: in notes that declare nothing, no name is a slip.
func Similar(sc scope.Scope, name syntax.Name) []string {
	const most, mostTried = 3, 12
	var similar []string
	tried := 0
	for _, entry := range sc.WithLetter(name.Letter) {
		if len(similar) == most || tried == mostTried {
			break
		}
		isUnlike := len(name.Parts) > 0 && (entry.IsWhole() || isBlock(entry.Name) && !isBlock(name))
		if entry.Kind == scope.Broken || isUnlike || !differsOnce(entry.Name, name, len(sc.Letters(entry)) > 0) {
			continue
		}
		if tried++; entry.Params != nil || len(undeclared(sc, entry.Body, entry.Mean, entry.Covariance)) == 0 {
			similar = append(similar, entry.Name.String())
		}
	}
	return similar
}

func isBlock(name syntax.Name) bool {
	_, ok := mirrored(name)
	return ok
}

func differsOnce(known, name syntax.Name, isSequence bool) bool {
	differences := 0
	for _, differs := range []bool{
		!slices.Equal(known.Accents, name.Accents),
		known.Marks != name.Marks,
		!sameParts(known, name) && (!isSequence || len(known.Parts) != len(name.Parts) || known.Stem() == name.Stem()),
	} {
		if differs {
			differences++
		}
	}
	return differences == 1
}

func sameParts(a, b syntax.Name) bool {
	return slices.EqualFunc(a.Parts, b.Parts, func(a, b syntax.Part) bool { return a.Text == b.Text })
}
