package infer

import (
	"fmt"
	"slices"

	"example.com/kalproof/equivalence/internal/derivation"
	"example.com/kalproof/equivalence/internal/poly"
	"example.com/kalproof/equivalence/internal/scope"
	"example.com/kalproof/equivalence/internal/syntax"
)

// equation says what a name stands for.
type equation struct {
	name  syntax.Name
	value *syntax.Expr
	step  *derivation.Step // nil in prose
}

func (n *notes) noteEquations(prose []*syntax.Statement) {
	note := func(eq equation) {
		n.stated = append(n.stated, eq)
		if _, ok := n.byName[eq.name.String()]; !ok {
			n.byName[eq.name.String()] = eq
		}
	}
	for _, step := range n.steps {
		if step.Defines != nil && step.Defines.Params == nil {
			note(equation{step.Defines.Name, step.Right, step})
		}
	}
	for _, s := range prose[:min(len(prose), mostSteps)] {
		if len(s.Heads) != 1 || len(s.Links) == 0 || !slices.Contains([]string{"=", ":=", "≡"}, s.Links[0].Relation) {
			continue
		}
		target, _ := s.Heads[0].Target(n.last)
		value, _ := s.Links[0].Right.Parse(n.last)
		// "When K = 0" and "if K = H⁻¹" are cases, not definitions.
		if target != nil && value != nil && target.Op == syntax.Ref && (len(refsIn(value)) > 1 || value.Op == syntax.Transpose) {
			note(equation{*target.Name, value, nil})
		}
	}
}

func refsIn(e *syntax.Expr) []syntax.Name {
	var names []syntax.Name
	e.Walk(func(e *syntax.Expr) {
		if e.Op == syntax.Ref || e.Op == syntax.Call {
			names = append(names, *e.Name)
		}
	})
	return names
}

// guessDefinitions finds the unknowns that are not free: declaring those would refute true steps.
func (n *notes) guessDefinitions() {
	for i := 0; i < min(len(n.order), mostUnknowns); i++ { // a definition may add unknowns
		u := n.order[i]
		eq, isStated := n.byName[u.name.String()]
		switch {
		case u.varied, isStated && eq.step != nil && (isExample(eq.value) || len(refsIn(eq.value)) == 0):
		case isStated && squared(eq.value) != nil: // see guessMoments
		case isStated && eq.step == nil:
			n.define(u, eq.value, "the text says so on line "+lineOf(eq.value))
		case isStated && (isDifference(eq.value) || n.explains(eq.step, u.first)):
			n.define(u, eq.value, "used before line "+lineOf(eq.value)+" defines it")
		case !isStated:
			n.defineByAnalogy(u)
		}
	}
}

func lineOf(e *syntax.Expr) string {
	at := e.Position()
	if at.Cell > 0 {
		return fmt.Sprintf("%d of cell %d", at.CellLine, at.Cell)
	}
	return fmt.Sprint(at.Line)
}

// explains reports whether a definition is the "where …" of a step: it stands in the same display or the next, and solves nothing.
func (n *notes) explains(definition, use *derivation.Step) bool {
	from, to := slices.Index(n.steps, use), slices.Index(n.steps, definition)
	return from <= to && definition.Solution == nil && !slices.ContainsFunc(n.steps[from:to], func(s *derivation.Step) bool {
		isCondition := s.Defines == nil && s.Right != nil && s.Right.Op == syntax.Zero
		return isCondition || s.Place.Block != use.Place.Block && s.Place.Block != definition.Place.Block
	})
}

// define proposes a definition, unless it is circular or cannot be written, and reports whether it did.
func (n *notes) define(u *unknown, body *syntax.Expr, why string) bool {
	if _, ok := spell(body); !ok || n.reaches(body, u.name) {
		return false
	}
	u.body, u.why = body, why
	n.need(body, u.first)
	return true
}

// need makes unknowns of the names in e that have no meaning yet at a step.
func (n *notes) need(e *syntax.Expr, step *derivation.Step) {
	for _, name := range undeclared(step.Scope, e) {
		if text := name.String(); !n.wholes[text] && (step.Defines == nil || !n.last.Knows(name)) {
			n.add(name, step)
		}
	}
}

// valueOf returns what a name is defined as, by proposal or in a display, or nil.
func (n *notes) valueOf(name syntax.Name) *syntax.Expr {
	if u := n.unknowns[n.key(name)]; u != nil && u.body != nil {
		return u.body
	} else if eq := n.byName[name.String()]; eq.step != nil {
		return eq.value
	} else if entry := n.last.Lookup(name); entry != nil && entry.Kind == scope.Defined {
		return entry.Body
	}
	return nil
}

// reach visits, once each, the names that e needs through the definitions of the document and those proposed.
func (n *notes) reach(e *syntax.Expr, seen map[string]bool, visit func(syntax.Name)) {
	for _, name := range refsIn(e) {
		if text := name.String(); !seen[text] && len(seen) < scope.MaxDepth {
			seen[text] = true
			visit(name)
			if value := n.valueOf(name); value != nil {
				n.reach(value, seen, visit)
			}
		}
	}
}

func (n *notes) reaches(e *syntax.Expr, target syntax.Name) bool {
	seen := map[string]bool{}
	n.reach(e, seen, func(syntax.Name) {})
	return seen[target.String()]
}

// isDifference reports whether e is one name less another, as an error is.
func isDifference(e *syntax.Expr) bool {
	e = e.Bare()
	return e.Op == syntax.Add && len(e.Args) == 2 && !e.Signs[0].Minus && e.Signs[1].Minus && e.Args[0].Op == syntax.Ref && e.Args[1].Op == syntax.Ref
}

// defineByAnalogy reads e_k⁻ from e_k = x_k − x̂_k, y_{k-1} from y_k = H x_k + v_k, and Σ_ba from Σ_ab.
func (n *notes) defineByAnalogy(u *unknown) {
	if mirror, ok := mirrored(u.name); ok && mirror.Parts[0].Text < u.name.Parts[0].Text && n.uses(mirror) && looksLikeCovariance(u.name) {
		n.define(u, ref(mirror).Wrap(syntax.Transpose), "blocks of a symmetric matrix")
		return
	}
	for _, eq := range n.stated {
		if eq.name.Letter != u.name.Letter || !slices.Equal(eq.name.Accents, u.name.Accents) || n.isPattern(eq.name) {
			continue
		}
		var body *syntax.Expr
		letter, shift, isMember := shiftBetween(eq.name, u.name)
		if isDifference(eq.value) {
			if body = rescripted(eq.value.Bare(), eq.name, u.name); body != nil && !isMember && !n.usesAll(body.Args[1]) {
				body = nil
			}
		} else if isMember && !eq.value.Has(isMoment) {
			// A recursion would need ever earlier members, so only the document's own names will do.
			if body = shifted(eq.value, letter, shift); !n.usesAll(body) {
				body = nil
			}
		}
		if body != nil && n.define(u, body, "as "+eq.name.String()+" on line "+lineOf(eq.value)) {
			return
		}
	}
	n.defineAsError(u)
}

// defineAsError reads e_k as x_k − x̂_k if the document has that difference.
func (n *notes) defineAsError(u *unknown) {
	if u.name.Letter != "e" && u.name.Stem() != `\tilde{x}` {
		return
	}
	n.each(func(e *syntax.Expr) {
		if u.body == nil && e.Op == syntax.Add && isDifference(e) && e.Args[0].Name.Letter == "x" && e.Args[1].Name.Letter == "x" &&
			sameParts(*e.Args[1].Name, u.name) && e.Args[1].Name.Marks == u.name.Marks {
			n.define(u, e, "the error of the estimate")
		}
	})
}

func (n *notes) usesAll(e *syntax.Expr) bool {
	return !slices.ContainsFunc(refsIn(e), func(name syntax.Name) bool { return !n.uses(name) })
}

// shiftBetween reports whether to is from with a number added to one letter of its subscript.
func shiftBetween(from, to syntax.Name) (letter string, shift int, ok bool) {
	if from.Stem() != to.Stem() || len(from.Parts) == 0 || len(from.Parts) != len(to.Parts) {
		return "", 0, false
	}
	letter, start, isIndex := from.Parts[0].Index.Shifted()
	_, end, _ := to.Parts[0].Index.Shifted()
	return letter, end - start, isIndex && shiftedName(from, letter, end-start).String() == to.String()
}

func shiftedName(name syntax.Name, letter string, shift int) syntax.Name {
	return scope.Member(name, []string{letter}, []poly.Poly{poly.Letter(letter).Add(poly.Const(shift))})
}

// shifted returns e at another time. The letter itself, as in 1/k, moves too.
func shifted(e *syntax.Expr, letter string, shift int) *syntax.Expr {
	if e.Op == syntax.Ref && e.Name.String() == letter {
		sum := e.Wrap(syntax.Add, syntax.Literal(e.Place, max(shift, -shift), 1))
		sum.Signs = []syntax.Sign{{}, {Minus: shift < 0}}
		return sum
	}
	out := e.Copy()
	if e.Op == syntax.Ref {
		name := shiftedName(*e.Name, letter, shift)
		out.Name = &name
	}
	for i, arg := range e.Args {
		out.Args[i] = shifted(arg, letter, shift)
	}
	return out
}

// mirrored returns Σ_ba for Σ_ab. It is the name itself for a block on the diagonal.
func mirrored(name syntax.Name) (mirror syntax.Name, ofBlock bool) {
	if len(name.Parts) != 1 || len(name.Parts[0].Text) != 2 || len(name.Parts[0].Index.Letters()) > 0 {
		return name, false
	}
	text := name.Parts[0].Text
	name.Parts = []syntax.Part{{Text: text[1:] + text[:1]}}
	return name, true
}

// rescripted returns what a name, or a truth less its estimate, becomes when the scripts of from turn into those of to; or nil.
func rescripted(e *syntax.Expr, from, to syntax.Name) *syntax.Expr {
	estimate := e
	if isDifference(e) {
		estimate = e.Args[1]
	}
	if estimate.Op != syntax.Ref || !sameParts(*estimate.Name, from) || estimate.Name.Marks != from.Marks {
		return nil
	}
	name := *estimate.Name
	name.Parts, name.Marks = to.Parts, to.Marks
	if estimate == e {
		return ref(name)
	}
	truth := *e.Args[0].Name
	if len(truth.Parts) > 0 && len(to.Parts) > 0 {
		truth.Parts = append(slices.Clone(to.Parts[:1]), truth.Parts[1:]...)
	}
	if truth.String() == name.String() || truth.Letter != name.Letter {
		return nil
	}
	return &syntax.Expr{Op: syntax.Add, Args: []*syntax.Expr{ref(truth), ref(name)}, Signs: e.Signs}
}
