package derivation

import (
	"fmt"
	"slices"

	"example.com/kalproof/equivalence/internal/scope"
	"example.com/kalproof/equivalence/internal/syntax"
	"example.com/kalproof/internal/source"
)

// flipped maps each relation that can constrain to the same relation read from the right.
var flipped = map[string]string{">": "<", "<": ">", "≥": "≤", "≤": "≥", "≻": "≺", "≺": "≻", "⪰": "⪯", "⪯": "⪰", "≠": "≠"}

var scalarRelations = map[string]string{"≻": ">", "≺": "<", "⪰": "≥", "⪯": "≤"}

// constraint is one name against a number or a size.
type constraint struct {
	subject *syntax.Expr
	syntax.Bound
	link       *syntax.Link
	isAbsolute bool // it bounds |subject|
}

// constrain applies a statement such as "σ, γ > 0", "m ≥ n" or "0 < K < 1", and reports whether it is one.
func (d *Document) constrain(s *syntax.Statement) bool {
	if len(s.Heads) == 0 || len(s.Links) == 0 {
		return false
	}
	var constraints []constraint
	left := s.Heads
	links := s.Links
	if d.saysSymmetric(s) {
		links = links[1:]
	}
	for _, link := range links {
		if flipped[link.Relation] == "" {
			return false
		}
		for _, side := range left {
			forward, isForward := d.constraintOf(side, link.Relation, link.Right, link)
			backward, isBackward := d.constraintOf(link.Right, flipped[link.Relation], side, link)
			if isForward {
				constraints = append(constraints, forward)
			}
			if isBackward && (!isForward || d.isFreeWhole(forward.subject)) {
				constraints = append(constraints, backward)
			}
			if !isForward && !isBackward {
				return false
			}
		}
		left = []*syntax.Side{link.Right}
	}
	for _, c := range constraints {
		if s.Condition && c.subject.Op == syntax.Ref && c.link.Place.Block.Kind == source.Display {
			if old := d.Scope.Plain(c.subject.Name.String()); old != nil && !old.IsWhole() {
				d.unconditioned = append(d.unconditioned, old)
			}
		}
		d.apply(c)
	}
	return true
}

// dropConditions ends a display's "if a > 0" with the display, unless a definition in it needs the condition later.
func (d *Document) dropConditions(steps []*Step) {
	if len(steps) > 0 && !slices.ContainsFunc(steps, func(s *Step) bool { return s.Claim == nil }) {
		for _, old := range slices.Backward(d.unconditioned) {
			if now := d.Scope.Plain(old.Name.String()); now != nil && now.Place == old.Place {
				d.Scope = d.Scope.With(old)
			}
		}
	}
	d.unconditioned = nil
}

// saysSymmetric reports whether a statement is "P = Pᵀ ≻ 0", whose first half its second implies.
func (d *Document) saysSymmetric(s *syntax.Statement) bool {
	if len(s.Links) != 2 || s.Links[0].Relation != "=" || !slices.Contains([]string{">", "≥", "≻", "⪰"}, s.Links[1].Relation) {
		return false
	}
	left, _ := s.Heads[0].Parse(d.Scope)
	right, _ := s.Links[0].Right.Parse(d.Scope)
	return left != nil && right != nil && left.Wrap(syntax.Transpose).Key() == right.Key()
}

func (d *Document) isFreeWhole(e *syntax.Expr) bool {
	if e.Op != syntax.Ref {
		return false
	}
	entry := d.Scope.Lookup(*e.Name)
	return entry != nil && entry.IsWhole() && len(d.Scope.Letters(entry)) == 0
}

func isSquareOfName(e *syntax.Expr) bool {
	return e.Op == syntax.Power && e.Args[0].Op == syntax.Ref && e.Args[1].Op == syntax.Number && e.Args[1].Value.RatString() == "2"
}

func (d *Document) constraintOf(subject *syntax.Side, relation string, value *syntax.Side, link *syntax.Link) (constraint, bool) {
	c := constraint{link: link}
	c.Relation = relation
	c.subject, _ = subject.Subject(d.Scope)
	c.Value, _ = value.Parse(d.Scope)
	if c.subject == nil || c.Value == nil {
		return c, false
	}
	if c.subject.Op == syntax.Ref && !d.Scope.Knows(*c.subject.Name) && c.Value.Op == syntax.Ref && !d.Scope.Knows(*c.Value.Name) {
		return c, false
	}
	isSizeOrNumber := !c.Value.Has(func(e *syntax.Expr) bool {
		if e.Op == syntax.Ref {
			size := d.Scope.Lookup(*e.Name)
			return size == nil || size != d.Scope.Size(e.Name.String()) || size.Kind == scope.Defined && declarationOf(size) == nil ||
				c.subject.Op == syntax.Ref && e.Name.String() == c.subject.Name.String()
		}
		return e.Op == syntax.Identity || e.Op == syntax.Block || e.Op == syntax.Ones || e.Op == syntax.Call || e.Binds()
	})
	if isSquareOfName(c.subject) {
		// "σ² > 0" is how a variance is declared. Of another letter that exists, it is a claim.
		name := *c.subject.Args[0].Name
		old := d.Scope.Lookup(name)
		return c, c.Value.Op == syntax.Zero && (relation == ">" || relation == "≥" && old == nil) &&
			(old == nil || name.Letter == `\sigma` && old.Kind == scope.Free && old.Set.IsScalar())
	}
	if c.subject.Op == syntax.Bars && c.subject.Args[0].Op == syntax.Ref && (relation == "<" || relation == "≤") {
		c.subject, c.isAbsolute = c.subject.Args[0], true
		if old := d.Scope.Lookup(*c.subject.Name); old != nil && !old.Set.IsScalar() || old == nil && isCapital(*c.subject.Name) {
			return c, false
		}
	}
	if c.subject.Op != syntax.Ref || !isSizeOrNumber {
		return c, false
	}
	entry := d.Scope.Lookup(*c.subject.Name)
	return c, entry == nil || entry.Kind == scope.Free
}

func (d *Document) constrainSquare(square *syntax.Expr) {
	name := *square.Args[0].Name
	entry := &scope.Entry{Name: name, Place: square.Place, Set: scalarSet(syntax.General), Implicit: true}
	entry.Set.Bounds = []syntax.Bound{{Relation: ">", Value: syntax.Literal(square.Place, 0, 1)}}
	d.Scope = d.Scope.With(entry)
}

func (d *Document) apply(c constraint) {
	if isSquareOfName(c.subject) && d.Scope.Knows(*c.subject.Args[0].Name) {
		c.subject, c.Relation = c.subject.Args[0], "≠"
	} else if isSquareOfName(c.subject) {
		d.constrainSquare(c.subject)
		return
	}
	if c.isAbsolute {
		below := c.Value.Wrap(syntax.Add)
		below.Signs = []syntax.Sign{{Minus: true, Place: below.Place}}
		d.apply(constraint{subject: c.subject, Bound: syntax.Bound{Relation: flipped[c.Relation], Value: below}, link: c.link})
	}
	name := *c.subject.Name
	old := d.Scope.Lookup(name)
	structure := map[string]syntax.Structure{">": syntax.Definite, "≻": syntax.Definite, "≥": syntax.Semidefinite, "⪰": syntax.Semidefinite}[c.Relation]
	entry := scope.Entry{Name: name, Place: c.link.Place, Set: scalarSet(syntax.General), Implicit: true}
	if old != nil {
		entry = *old
		if !old.IsSize {
			entry.Name = name
		}
	}
	isScalar := entry.Set.IsScalar()
	switch {
	case c.Value.Op == syntax.Infinity, c.Relation == "≠" && !isScalar && c.Value.Op != syntax.Zero:
		return
	case old == nil && scalarRelations[c.Relation] != "" && c.Value.Op == syntax.Zero && structure != syntax.General && isCapital(name):
		d.ordered[name.String()] = structure // taking it for a scalar would let every product commute
		return
	case isScalar || c.Relation == "≠":
		if relation, ok := scalarRelations[c.Relation]; ok {
			c.Relation = relation
		}
		if !slices.ContainsFunc(entry.Set.Bounds, func(b syntax.Bound) bool { return b.Relation == c.Relation && b.Value.Key() == c.Value.Key() }) {
			entry.Set.Bounds = append(slices.Clip(entry.Set.Bounds), c.Bound)
		}
	case c.Value.Op == syntax.Zero && structure != syntax.General && entry.Set.IsSquare():
		entry.Set.Structure = max(entry.Set.Structure, structure)
	case c.link.Place.Block.Kind == source.Inline:
		return
	default:
		entry.Kind, entry.Place = scope.Broken, c.link.Place
		d.unchecked(c.link, &syntax.Fault{Place: c.subject.Place,
			Message: fmt.Sprintf(`%s is not a scalar, and the only constraints on a matrix that are read are \succ 0 and \succeq 0 on a square one`, name)})
	}
	const mostBounds = 32
	if len(entry.Set.Bounds) > mostBounds {
		entry.Kind = scope.Broken
	}
	d.constrained[name.String()] = true
	d.Scope = d.Scope.With(&entry)
}

// isCapital reports whether a name's letter is one that matrices take.
func isCapital(name syntax.Name) bool {
	first := name.Letter[0]
	if first == '\\' && len(name.Letter) > 1 {
		first = name.Letter[1]
	}
	return first >= 'A' && first <= 'Z' || len(name.Letter) > 5 && name.Letter[:5] == `\math`
}

// limitRange applies "k = 2, …, N" to an index. Of any other letter it is a remark.
func (d *Document) limitRange(s *syntax.Statement) {
	for i, side := range []*syntax.Side{s.Links[0].Right, s.Until} {
		if side == nil {
			continue
		}
		if c, ok := d.constraintOf(s.Heads[0], []string{"≥", "≤"}[i], side, s.Links[0]); ok && d.isFreeWhole(c.subject) {
			d.apply(c)
		}
	}
}
