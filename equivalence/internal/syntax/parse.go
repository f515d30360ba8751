package syntax

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"example.com/kalproof/internal/tex"
)

// Limits on one side of a step.
const (
	MaxAtoms  = 5000 // symbols
	MaxDigits = 1000 // in one number
)

// Scope tells the parser what has been declared and defined.
type Scope interface {
	Knows(Name) bool
	KnowsLetter(letter string) bool // with any accents and scripts
	IsIndex(letter string) bool
	Parameters(Name) []Name // nil unless it is a function
	TransposesWithT() bool  // somewhere in the document
	// Integrating returns the variable of the latest integral, for [F]_a^b, or nil.
	Integrating() *Name
}

// reading is the state that the parsers of one side share.
type reading struct {
	scope Scope
	bound []string // the variables of the sums and integrals around here
	depth int
	taken int
	// declaring takes any superscript but a number as part of a name; defining
	// only prefers a new name to a transpose.
	declaring, defining bool
	averaging, inMatrix bool   // inside an expectation; inside a matrix environment
	doubt               string // about the side as a whole
}

// parser reads one run of atoms. A fault ends the parse by a panic that read recovers.
type parser struct {
	*reading
	atoms []atom
	at    int
	place Place  // of the last atom taken, or of what surrounds the run
	bar   string // the bar that would close the innermost |…| or ‖…‖
}

// Parse reads a side as an expression.
func (s *Side) Parse(scope Scope) (*Expr, *Fault) {
	r := &reading{scope: scope}
	e, fault := read(s, r, (*parser).whole)
	if e != nil && r.doubt != "" {
		e.Doubt = r.doubt
	}
	return e, fault
}

func read[T any](s *Side, r *reading, rule func(*parser) T) (result T, fault *Fault) {
	if fault = cmp.Or(s.Unreadable(), s.doubtful); fault != nil {
		return result, fault
	}
	defer func() {
		switch r := recover().(type) {
		case nil:
		case *Fault:
			fault = r
		default:
			panic(r)
		}
	}()
	return rule(&parser{reading: r, atoms: s.atoms, place: s.Place()}), nil
}

func fail(place Place, format string, args ...any) {
	panic(&Fault{place, fmt.Sprintf(format, args...)})
}

func (p *parser) failUnread(a atom) {
	advice := "see the notation reference for what is read"
	switch {
	case a.is("|"):
		advice = "a conditional expectation or density cannot be checked"
	case a.is("…", "⋯", "⋮", "⋱"):
		advice = "dots are read only between the terms of a sum"
	case a.has(tex.Closing):
		fail(a.place, "this %s closes no bracket", a.Text)
	}
	fail(a.place, "%s is not understood here; %s", a.place.Brief(), advice)
}

func (p *parser) nest() func() {
	if p.depth++; p.depth > tex.MaxNesting {
		fail(p.place, "this nests deeper than the limit of %d levels", tex.MaxNesting)
	}
	return func() { p.depth-- }
}

var noAtom = atom{Node: &tex.Node{Kind: tex.Space}}

func (p *parser) atEnd() bool { return p.at >= len(p.atoms) }

func (p *parser) peek() atom { return p.ahead(0) }

func (p *parser) ahead(n int) atom {
	if p.at+n >= len(p.atoms) {
		return noAtom
	}
	return p.atoms[p.at+n]
}

func (p *parser) take() atom {
	if p.atEnd() {
		fail(p.place, "an expression is missing here")
	}
	a := p.atoms[p.at]
	if p.taken++; p.taken > MaxAtoms {
		fail(a.place, "this side is longer than the limit of %d symbols; name its parts", MaxAtoms)
	}
	p.at, p.place = p.at+1, a.span()
	if a.opensMark && p.at > 1 && !p.atoms[p.at-2].is("+") || a.closesMark && (p.startsFactor() || p.peek().is("⋅", "×", "/")) {
		p.doubt = "a box or a brace round a sum was read as no bracket; add brackets if it is one"
	}
	return a
}

// takeSign takes an operator, which may carry no script.
func (p *parser) takeSign() atom {
	a := p.take()
	if len(a.scripts) > 0 {
		fail(a.span(), "a script on %s is not understood", a.Text)
	}
	return a
}

func (p *parser) atomsOf(node *tex.Node) []atom { return atomsOf(p.place.Block, node) }

func (p *parser) on(atoms []atom) *parser {
	return &parser{reading: p.reading, atoms: atoms, place: p.place}
}

// parse reads the whole of a part, such as a numerator.
func (p *parser) parse(node *tex.Node) *Expr { return p.on(p.atomsOf(node)).whole() }

func (p *parser) knows(name Name) bool {
	if slices.Contains(p.bound, name.String()) {
		return true
	}
	return p.scope.Knows(name)
}

func (p *parser) isIndex(letter string) bool {
	return slices.Contains(p.bound, letter) || p.scope.IsIndex(letter)
}

// within runs parse with a variable bound.
func (p *parser) within(variable *Name, parse func() *Expr) *Expr {
	p.bound = append(p.bound, variable.String())
	defer func() { p.bound = p.bound[:len(p.bound)-1] }()
	return parse()
}

func (p *parser) whole() *Expr {
	e := p.sum()
	if !p.atEnd() {
		p.failUnread(p.peek())
	}
	return e
}

// sum = [ sign ] evaluated { sign ( evaluated | dots ) }
func (p *parser) sum() *Expr {
	defer p.nest()()
	e := &Expr{Op: Add}
	for len(e.Args) == 0 || p.peek().is("+", "−") {
		var sign Sign
		if p.peek().is("+", "−") {
			a := p.takeSign()
			sign = Sign{a.is("−"), a.place}
		}
		var term *Expr
		if p.peek().is("…", "⋯") && len(e.Args) > 0 {
			p.take()
		} else {
			term = p.evaluated()
		}
		if sign.Block == nil {
			sign.Place = Place{term.Block, tex.Span{Pos: term.Pos, End: term.Pos}}
		}
		e.Args, e.Signs = append(e.Args, term), append(e.Signs, sign)
	}
	if len(e.Args) == 1 && !e.Signs[0].Minus {
		return e.Args[0]
	}
	e.Place = e.Signs[0].Through(p.place)
	return p.fillDots(e)
}

// term = factor { [ "⋅" | "×" | "*" ] factor | "/" factor }
func (p *parser) term() *Expr {
	factors := []*Expr{p.signedFactor()}
	mark := ""
	for {
		switch a := p.peek(); {
		case a.is("⋅", "×", "*", "∙"):
			p.takeSign()
			factors, mark = append(factors, p.signedFactor()), "⋅"
		case a.is("/", "÷"):
			p.takeSign()
			top, bottom := product(factors), p.signedFactor()
			quotient := &Expr{Op: Quotient, Place: top.Through(bottom.Place), Args: []*Expr{top, bottom}}
			if isLoose := top.Op >= Exp && top.Op <= Cos && top.Args[0].End == top.End && top.Op != Exp; isLoose {
				quotient.Other, quotient.Ambiguity = top.Args[0].Wrap(Quotient, bottom).Wrap(top.Op), "a function that is divided, or a function of a quotient"
			}
			if p.startsFactor() {
				next := p.factor()
				fail(quotient.Through(next.Place), `this may divide by %s alone, or by %s; write it with \frac`,
					bottom.Brief(), bottom.Through(next.Place).Brief())
			}
			factors = []*Expr{quotient}
		case p.startsFactor():
			factors = append(factors, p.nextFactor(factors[len(factors)-1]))
		case len(factors) == 1:
			return factors[0]
		default:
			e := widen(product(factors))
			e.Mark = mark
			return e
		}
	}
}

func product(factors []*Expr) *Expr {
	if len(factors) == 1 {
		return factors[0]
	}
	return &Expr{Op: Product, Place: factors[0].Through(factors[len(factors)-1].Place), Args: factors}
}

// nextFactor reads a factor that stands right after another.
func (p *parser) nextFactor(before *Expr) *Expr {
	a, last := p.peek(), p.atoms[p.at-1]
	if a.Kind == tex.Number && !a.Font.Bold && a.Font.Face != tex.Blackboard {
		if len(last.scripts) > 0 && last.span().End == a.Pos && a.place.Block.Text[a.Pos-1] != '}' {
			fail(last.span().Through(a.place), "only one character is set as the script here; put braces round all of it")
		}
		if last.Kind == tex.Number && len(last.scripts) == 0 {
			fail(a.place, `two numbers stand side by side; put \cdot or a comma between them`)
		}
	}
	factor := p.factor()
	if inside := innermostBase(factor); a.is("(") && before.Op == Ref && inside.Op == Bracket {
		switch argument := inside.Args[0]; {
		case argument.Op == Block && argument.Mark == ",":
			fail(before.Through(inside.Place), "%s is not defined as a function; write %[1]s(…) := … first", before.Brief())
		case inside == factor:
			inside.Mark = MaybeArgument
		}
	}
	return factor
}

func innermostBase(e *Expr) *Expr {
	for e.Op == Power || e.Op == Transpose || e.Op == Inverse {
		e = e.Args[0]
	}
	return e
}

func (p *parser) signedFactor() *Expr {
	defer p.nest()()
	if !p.peek().is("+", "−") {
		return p.factor()
	}
	sign := p.takeSign()
	operand := p.signedFactor()
	return &Expr{Op: Add, Place: sign.place.Through(operand.Place), Args: []*Expr{operand}, Signs: []Sign{{sign.is("−"), sign.place}}}
}

func (p *parser) startsFactor() bool {
	switch a := p.peek(); {
	case p.atEnd():
		return false
	case a.has(tex.Bar):
		return p.barAhead() != p.bar && len(a.scripts) == 0 && !(a.is("|") && p.bar == "|")
	case a.Kind == tex.Symbol:
		return a.has(tex.Opening) || a.has(tex.Large) || a.is("∂", "∇", "∞")
	}
	return true
}

// factor = primary [ "!" ]
func (p *parser) factor() *Expr {
	defer p.nest()()
	e := p.primary()
	if p.peek().is("!") {
		e = e.Wrap(Factorial)
		e.Place = e.Through(p.takeSign().place)
	}
	return e
}

// primary reads one operand with its scripts.
func (p *parser) primary() *Expr {
	a := p.peek()
	switch {
	case a.Kind == tex.Number:
		return p.number()
	case a.Kind == tex.Letter:
		return p.letter()
	case a.has(tex.Function):
		return p.function(p.take())
	case a.Kind == tex.Word || a.Kind == tex.Text:
		return p.word()
	case a.Kind == tex.Fraction:
		return p.scripted(p.fraction(p.take()), a.scripts)
	case a.Kind == tex.Binomial:
		p.take()
		n, k := p.parse(a.Sup), p.parse(a.Sub)
		e := n.Wrap(Factorial).Wrap(Quotient, k.Wrap(Factorial).Wrap(Product, combine(a.place, n, true, k).Wrap(Factorial)))
		e.Place = a.place
		return p.scripted(e, a.scripts)
	case a.Kind == tex.Root:
		p.take()
		root := p.parse(a.Base).Wrap(Sqrt)
		if a.Sup != nil {
			root = root.Args[0].Wrap(Power, Literal(a.place, 1, 1).Wrap(Quotient, p.parse(a.Sup)))
		}
		root.Place = a.place
		return p.scripted(root, a.scripts)
	case a.Kind == tex.Table:
		return p.scripted(p.matrix(p.take()), a.scripts)
	case a.has(tex.Opening):
		return p.bracketed()
	case a.has(tex.Bar):
		return p.bars()
	case a.is("∑", "∏"):
		return p.series()
	case a.is("∫"):
		return p.integral()
	case a.is("∂", "∇"):
		return p.gradient()
	case a.is("∞"):
		return &Expr{Op: Infinity, Place: p.takeSign().place}
	}
	p.failUnread(p.take())
	return nil
}

// number reads a decimal, which is exact; 0, which has any shape; or a bold 1, a column of ones.
func (p *parser) number() *Expr {
	a := p.take()
	if len(a.Text) > MaxDigits {
		fail(a.place, "this number is longer than the limit of %d digits", MaxDigits)
	}
	e := &Expr{Op: Number, Place: a.place, Bold: a.Font.Bold || a.Font.Face == tex.Blackboard}
	switch {
	case a.Text == "0":
		e.Op = Zero
	case a.Text == "1" && e.Bold:
		e.Op = Ones
		e.Doubt = "a bold 1 was read as a column of ones, and may be the identity or the number"
		if a.Font.Face == tex.Blackboard || len(a.scripts) > 0 {
			e.Doubt = ""
		}
	default:
		// The zero keeps ".5" whole; a point keeps "010" from being read as octal.
		whole, decimals, _ := strings.Cut(a.Text, ".")
		e.Value, _ = new(big.Rat).SetString("0" + whole + "." + decimals + "0")
		return p.scripted(e, a.scripts)
	}
	return p.scripted(e, p.sized(e, a.scripts))
}

// sized takes the size in the subscript of I, 0 or 1, and returns the other scripts.
func (p *parser) sized(e *Expr, scripts []script) []script {
	if len(scripts) == 0 || scripts[0].sub == nil {
		return scripts
	}
	e.Dims = p.dims(p.atomsOf(scripts[0].sub))
	e.End = max(e.End, scripts[0].sub.End)
	scripts = slices.Clone(scripts)
	scripts[0].sub = nil
	return scripts
}

// scripted applies scripts to something that is not a name.
func (p *parser) scripted(e *Expr, scripts []script) *Expr {
	for _, s := range scripts {
		if s.sub != nil {
			entry := e.Wrap(Entry)
			entry.End = max(e.End, s.sub.End)
			if entry.Dims = EntryIndices(p.parts(p.atomsOf(s.sub), "")); entry.Dims == nil {
				fail(entry.Place, "a subscript here must give an entry's row and column, as in (AB)_{12}")
			}
			e = entry
		}
		if s.sup != nil {
			e = p.raise(e, raised{p.atomsOf(s.sup), s.end})
		}
	}
	return e
}

// raise applies a superscript.
//
//	superscript = transpose | "−" transpose | "−" "1" | sum
func (p *parser) raise(base *Expr, sup raised) *Expr {
	if p.taken++; p.taken > MaxAtoms {
		fail(base.Place, "this side is longer than the limit of %d symbols; name its parts", MaxAtoms)
	}
	atoms := sup.atoms
	isTranspose := func(a atom) bool {
		return isTransposeSign(a) || a.is("′") || a.isLetter("t") && a.Font.Face != tex.Italic
	}
	var e *Expr
	switch n := len(atoms); {
	case n == 1 && isTranspose(atoms[0]):
		e = base.Wrap(Transpose)
		if e.Mark = atoms[0].Text; e.Mark == "T" && atoms[0].Font != (tex.Font{}) {
			e.Mark = "⊤"
		}
		if t := (Name{Letter: "T"}); e.Mark == "T" && p.knows(t) {
			e.Name, e.Ambiguity = &t, "a transpose or a power of T"
			e.Other = base.Wrap(Power, &Expr{Op: Ref, Place: atoms[0].place, Name: &t})
		}
	case n == 2 && atoms[0].is("−") && isTranspose(atoms[1]):
		e = base.Wrap(Inverse).Wrap(Transpose)
		e.Mark, e.Args[0].End = "⊤", max(base.End, sup.end)
	case n > 1 && atoms[0].is("′"):
		return p.raise(p.raise(base, raised{atoms[:1], atoms[0].End}), raised{atoms[1:], sup.end})
	case n == 2 && atoms[0].is("−") && atoms[1].Kind == tex.Number && atoms[1].Text == "1" && len(atoms[1].scripts) == 0:
		e = base.Wrap(Inverse)
	case n > 0 && isMarkSign(atoms[n-1]):
		fail(base.Through(placeOf(atoms)), "this superscript can only be part of a name; a pseudo-inverse or conjugate is not read")
	default:
		e = base.Wrap(Power, p.on(atoms).whole())
	}
	e.End = max(base.End, sup.end)
	return e
}
