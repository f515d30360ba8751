package shape

import (
	"fmt"
	"slices"
	"strings"

	"example.com/kalproof/equivalence/internal/poly"
	"example.com/kalproof/equivalence/internal/scope"
	"example.com/kalproof/equivalence/internal/syntax"
)

// ruleKey tells apart the uses of a definition under different local variables.
type ruleKey struct {
	entry  *scope.Entry
	locals string
}

// visit is a definition that is being built, and the name that led to it.
type visit struct {
	entry *scope.Entry
	rule  *Rule
	place syntax.Place
}

func (b *builder) newSymbol(name syntax.Name, place syntax.Place) *Symbol {
	if len(b.graph.Symbols) >= MaxSymbols {
		fail(Unsupported, place, "with its definitions this step is past the limit of %d symbols", MaxSymbols)
	}
	s := &Symbol{ID: firstID + len(b.graph.Symbols), Name: name}
	b.graph.Symbols = append(b.graph.Symbols, s)
	return s
}

func (b *builder) symbol(entry *scope.Entry, place syntax.Place) *Symbol {
	if s := b.symbols[entry]; s != nil {
		return s
	}
	if entry.Kind == scope.Broken {
		fail(Unsupported, place, "it needs %s, which line %d leaves without a meaning", entry.Name, entry.Place.Position().Line)
	}
	s := b.newSymbol(entry.Name, place)
	s.Entry, b.symbols[entry] = entry, s
	letters := b.scope.Letters(entry)
	if len(letters) > MaxIndices {
		fail(Unsupported, place, "%s is past the limit of %d indices", entry.Name, MaxIndices)
	}
	for _, letter := range letters {
		s.Letters = append(s.Letters, b.symbol(b.scope.Plain(letter), place))
	}
	if entry.Kind == scope.Free {
		varies := func(letter string) bool { return slices.Contains(letters, letter) }
		s.Shape = Shape{b.dim(entry.Set.Rows, place, varies), b.dim(entry.Set.Cols, place, varies)}
		s.Structure = entry.Set.Structure
		b.doubt(entry.Doubt)
		bound := b.bound
		b.bound = nil
		for _, limit := range entry.Set.Bounds {
			s.Bounds = append(s.Bounds, Bound{limit.Relation, b.needScalar(b.build(limit.Value), "a bound")})
		}
		b.bound = bound
	}
	return s
}

// dim resolves a written size to the free size letters. varies reports the letters that it may not hold.
func (b *builder) dim(p poly.Poly, place syntax.Place, varies func(string) bool) Dim {
	return Dim{Poly: b.sizeOf(p, place, varies, 0)}
}

func (b *builder) sizeOf(p poly.Poly, place syntax.Place, varies func(string) bool, depth int) poly.Poly {
	const deepest = 20
	size := p.Substitute(func(letter string) poly.Poly {
		entry := b.scope.Size(letter)
		switch {
		case entry == nil:
			panic(&Problem{Trouble: Missing, Place: place, Name: &syntax.Name{Letter: letter}, Message: letter + " is not a size"})
		case varies(letter):
			fail(Unsupported, place, "the size %s is an index here too, and a shape that changes from member to member is not read", letter)
		case entry.Kind == scope.Defined && depth < deepest:
			value, _ := entry.Body.Poly()
			return b.sizeOf(value, place, varies, depth+1)
		case entry.Kind == scope.Defined:
			fail(Unsupported, place, "the size %s is defined through itself", letter)
		}
		b.graph.Sizes[letter] = b.symbol(entry, place)
		if len(b.graph.Sizes[letter].Letters) > 0 {
			fail(Unsupported, place, "the size %s is a sequence, and a shape that changes from member to member is not read", letter)
		}
		b.graph.Sizes[letter].IsSize = true
		return poly.Letter(letter)
	})
	if !size.Small() {
		fail(Unsupported, place, "the size %s is too large", p)
	}
	return size
}

func (b *builder) boundSymbol(name string) *Symbol {
	for _, s := range slices.Backward(b.bound) {
		if s.Name.String() == name {
			return s
		}
	}
	return nil
}

func (b *builder) isBound(name string) bool { return b.boundSymbol(name) != nil }

func (b *builder) isBoundIndex(letter string) bool {
	s := b.boundSymbol(letter)
	return s != nil && (s.Entry != nil && b.scope.IsIndex(letter) || s.Structure >= syntax.Natural)
}

// index builds an index or a guard, whose letters do not count as values.
func (b *builder) index(p poly.Poly, place syntax.Place) *Node {
	b.indexing++
	defer func() { b.indexing-- }()
	return b.count(syntax.FromPoly(p, place), "an index")
}

func (b *builder) indices(polys []poly.Poly, place syntax.Place) []*Node {
	nodes := make([]*Node, len(polys))
	for i, p := range polys {
		nodes[i] = b.index(p, place)
	}
	return nodes
}

// ref builds a name as the choices that it may refer to, which must agree in shape.
func (b *builder) ref(e *syntax.Expr) *Node {
	n := b.node(Ref, e.Place, scalar)
	if s := b.boundSymbol(e.Name.String()); s != nil && s.Entry == nil {
		n.Shape, n.Choices, n.whole = s.Shape, []Choice{{Symbol: s}}, s.Structure >= syntax.Natural
		return n
	}
	matches := b.scope.Resolve(*e.Name, b.isBoundIndex)
	if !b.isCovered(matches) {
		return b.undeclared(e)
	}
	b.checkIndices(e, matches[len(matches)-1])

	var shape *Shape
	n.whole = true
	for _, m := range matches {
		choice, own := b.choose(m, e.Place, shape)
		if shape == nil {
			shape = &own
		} else if !b.unifyShapes(*shape, own) {
			fail(Misshapen, e.Place, "%s is %s, but %s is %s; the members of a sequence have one shape",
				matches[0].Entry.Name, b.resolved(*shape), m.Entry.Name, b.resolved(own))
		}
		n.Choices = append(n.Choices, choice)
		n.whole = n.whole && (choice.Symbol.Structure >= syntax.Natural || choice.Rule != nil && choice.Rule.Body != nil && choice.Rule.Body.whole)
		choice.Symbol.IsValue = choice.Symbol.IsValue || b.indexing == 0
	}
	if only := n.Choices[0]; len(n.Choices) == 1 && only.Rule != nil && only.Rule.Body != nil && len(only.Index) == 0 &&
		only.Symbol.Entry.Body.Mark == syntax.Deviation && !b.options.movesRoot {
		n.square = only.Rule.Body.square
	}
	n.Shape = *shape
	return n
}

// isCovered reports whether a name has a meaning: a certain one, or members
// given one by one that a sum's index runs through.
func (b *builder) isCovered(matches []scope.Match) bool {
	if len(matches) == 0 {
		return false
	}
	return !slices.ContainsFunc(matches[len(matches)-1].Guards, func(guard poly.Poly) bool {
		return slices.ContainsFunc(guard.Letters(), func(letter string) bool { return !slices.Contains(b.summed, letter) })
	})
}

// checkIndices refuses a name that looks like a member of a sequence and would not move with its sum's index.
func (b *builder) checkIndices(e *syntax.Expr, m scope.Match) {
	if len(m.Index)+len(m.Guards) > 0 {
		return
	}
	for _, part := range e.Name.Parts {
		for _, letter := range part.Index.Letters() {
			if s := b.boundSymbol(letter); s != nil && s.Entry == nil && s.Structure >= syntax.Natural {
				panic(&Problem{Trouble: Missing, Place: e.Place, Name: &syntax.Name{Letter: letter},
					Message: fmt.Sprintf(`%s is one name, not a sequence, until %s \in \mathbb{N} is declared`, e.Name, letter)})
			}
		}
	}
}

// undeclared reads a subscript as an entry where that is all it can be: a
// number on a matrix of known size, or a sum's index. Otherwise the name is missing.
func (b *builder) undeclared(e *syntax.Expr) *Node {
	whole := *e.Name
	whole.Parts = nil
	entry := b.scope.Lookup(whole)
	isBeingBuilt := slices.ContainsFunc(b.entered, func(v visit) bool { return v.entry == entry })
	if indices := syntax.EntryIndices(e.Name.Parts); indices != nil && entry != nil && entry.Kind != scope.Broken && !isBeingBuilt && !indices[0].Is(0) {
		of := b.ref(&syntax.Expr{Op: syntax.Ref, Place: e.Place, Name: &whole})
		shape := b.resolved(of.Shape)
		limits := []Dim{shape.Rows, shape.Cols}
		if shape.Rows.Is(1) || shape.Cols.Is(1) {
			limits = []Dim{{Poly: shape.Rows.Mul(shape.Cols.Poly)}}
		}
		fits := len(indices) == len(limits) && !shape.IsScalar()
		for i := 0; fits && i < len(limits); i++ {
			at, isNumber := indices[i].Constant()
			limit, isKnown := limits[i].Constant()
			letter, _, _ := indices[i].Shifted()
			fits = isNumber && isKnown && at >= 1 && at <= limit || !isNumber && letter != "" && b.isBoundIndex(letter)
		}
		if fits {
			b.misreadings = append(b.misreadings, fmt.Sprintf("%s is not declared, and was read as an entry of %s", e.Name, whole))
			return b.entry(e.Place, of, indices)
		}
	}
	panic(&Problem{Trouble: Missing, Place: e.Place, Name: e.Name, Message: e.Name.String() + " is not declared"})
}

// choose builds one match, and returns its shape. sibling is the shape of a member
// given on its own, which is what a recursion's shape is taken from.
func (b *builder) choose(m scope.Match, place syntax.Place, sibling *Shape) (Choice, Shape) {
	c := Choice{Symbol: b.symbol(m.Entry, place), Guards: b.indices(m.Guards, place), Index: b.indices(m.Index, place)}
	if m.Entry.Kind == scope.Free {
		b.checkMemberSize(m, place)
		return c, c.Symbol.Shape
	}
	key := ruleKey{m.Entry, b.localNames()}
	if c.Rule = b.rules[key]; c.Rule != nil {
		return c, c.Rule.shape()
	}
	if at := slices.IndexFunc(b.entered, func(v visit) bool { return v.entry == m.Entry }); at >= 0 {
		if shape, ok := b.recur(at, place, sibling); ok {
			c.Rule = b.entered[at].rule
			return c, shape
		}
	}
	c.Rule = b.rule(m.Entry, c.Symbol, place)
	if !b.isOpen(c.Rule.shape()) { // else it is like I or 0, and takes a size at each use
		b.rules[key] = c.Rule
	}
	return c, c.Rule.shape()
}

// checkMemberSize refuses H_1 or H_{k-1} where H_k has m_k rows, since m_k is one size to the checker.
func (b *builder) checkMemberSize(m scope.Match, place syntax.Place) {
	for i, letter := range b.scope.Letters(m.Entry) {
		for _, size := range slices.Concat(m.Entry.Set.Rows.Letters(), m.Entry.Set.Cols.Letters()) {
			if strings.HasSuffix(size, "_"+letter) && m.Index[i].String() != letter {
				fail(Unsupported, place, "the size %s changes from member to member, which is not read; give all members one size", size)
			}
		}
	}
}

func (r *Rule) shape() Shape {
	if r.Body != nil {
		return r.Body.Shape
	}
	return r.Mean.Shape
}

func (b *builder) localNames() string {
	var names []string
	for _, s := range b.bound {
		if s.Entry == nil {
			names = append(names, fmt.Sprint(s.ID))
		}
	}
	slices.Sort(names)
	return strings.Join(slices.Compact(names), " ")
}

// recur handles a definition that is met again while it is being built. It
// returns the shape to assume, or false if another turn round may find one.
func (b *builder) recur(at int, place syntax.Place, sibling *Shape) (Shape, bool) {
	entry, rule := b.entered[at].entry, b.entered[at].rule
	if len(b.scope.Letters(entry)) == 0 || entry.Kind != scope.Defined {
		fail(Unsupported, place, "%s is defined through itself; give the new value a name of its own", entry.Name)
	}
	if start, ok := b.scope.Start(entry); ok && sibling == nil && rule.provisional == nil {
		choice, shape := b.choose(start, place, nil)
		rule.Start, rule.provisional = &choice, &shape
	}
	switch {
	case rule.provisional != nil:
	case sibling != nil:
		rule.provisional = sibling
	case rule.uses == 0:
		rule.uses++
		return Shape{}, false
	default:
		fail(Missing, place, "the recursion for %s has no first member; declare or define one, such as %s",
			entry.Name, b.symbols[entry].Member(make([]int, MaxIndices)))
	}
	return *rule.provisional, true
}

// rule builds the right side of a definition or of a ∼.
func (b *builder) rule(entry *scope.Entry, s *Symbol, place syntax.Place) *Rule {
	if len(b.entered) >= scope.MaxDepth {
		fail(Unsupported, place, "its definitions lie more than %d deep, which is the limit", scope.MaxDepth)
	}
	rule := &Rule{Of: s}
	outer, indexing := len(b.bound), b.indexing
	b.entered, b.bound, b.indexing = append(b.entered, visit{entry, rule, place}), append(b.bound, s.Letters...), 0
	if entry.Kind == scope.Random {
		b.distribution(entry, s, rule)
	} else {
		rule.Body = b.build(entry.Body)
		if before := entry.Before; before != nil && before.Kind == scope.Free && b.isOpen(rule.Body.Shape) {
			never := func(string) bool { return false }
			declared := Shape{b.dim(before.Set.Rows, place, never), b.dim(before.Set.Cols, place, never)}
			if b.defaults = append(b.defaults, [2]Shape{rule.Body.Shape, declared}); declared.IsScalar() {
				b.unifyShapes(rule.Body.Shape, declared)
			}
		}
		if rule.provisional != nil && !b.unifyShapes(rule.Body.Shape, *rule.provisional) {
			fail(Misshapen, rule.Body.place, "the first member is %s, and this makes the next one %s", b.resolved(*rule.provisional), b.resolved(rule.Body.Shape))
		}
	}
	b.entered, b.bound, b.indexing = b.entered[:len(b.entered)-1], b.bound[:outer], indexing
	b.built = append(b.built, rule)
	return rule
}

// distribution builds a mean and a covariance. A free symbol that serves as a covariance is thereby semidefinite.
func (b *builder) distribution(entry *scope.Entry, s *Symbol, rule *Rule) {
	rule.Mean, rule.Covariance = b.build(entry.Mean), b.needSquare(b.build(entry.Covariance), "use as a covariance")
	if before := entry.Before; before != nil && before.Kind == scope.Free && b.isOpen(rule.Mean.Shape) && b.isOpen(rule.Covariance.Shape) {
		b.unify(rule.Covariance.Rows, b.dim(before.Set.Rows, entry.Place, b.isBound))
	}
	if !b.unifyShapes(rule.Mean.Shape, Shape{rule.Covariance.Rows, unit}) {
		fail(Misshapen, rule.Mean.place, "the mean %s does not fit the covariance %s", b.describe(rule.Mean), b.describe(rule.Covariance))
	}
	if !s.Rows.Is(0) {
		b.unifyShapes(s.Shape, rule.Mean.Shape) // with a covariance I, every use is still of one size
	}
	s.Shape = rule.Mean.Shape
	for _, c := range rule.Covariance.Choices {
		if c.Symbol.IsFree() && c.Symbol.Structure < syntax.Semidefinite {
			c.Symbol.Structure = syntax.Semidefinite
		}
	}
}
