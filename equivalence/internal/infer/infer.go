package infer

import (
	"cmp"
	"slices"

	"example.com/kalproof/equivalence/internal/decide"
	"example.com/kalproof/equivalence/internal/derivation"
	"example.com/kalproof/equivalence/internal/scope"
	"example.com/kalproof/equivalence/internal/syntax"
)

// Limits that keep the search quick. Names past them are found once the first are declared.
const (
	mostSteps    = 400
	mostUnknowns = 120
	mostSymbols  = 20_000
	mostWork     = 1_000_000 // symbols visited while guesses are compared
)

// unknown is a name that needs a declaration, with what is guessed of it.
type unknown struct {
	name  syntax.Name
	first *derivation.Step // that needs it

	kind, usual                  kind // usual is what its letter and font suggest
	bold, transposed, sandwiched bool
	inTable                      bool // it is a cell of a matrix that has several columns, or that numbers multiply
	inverted, varied             bool // varied: something is differentiated by it

	body *syntax.Expr // set if it is to be defined, not declared
	why  string       // for the body, or for the covariance

	isCovariance, isRandom bool
	isotropic              bool // its covariance is a scalar, to be multiplied by I
	mean, covariance       *syntax.Expr
}

// notes is what a document says of its unknowns.
type notes struct {
	steps    []*derivation.Step
	last     scope.Scope
	unknowns map[string]*unknown
	order    []*unknown

	names     []syntax.Name   // all that the document uses, each once
	seen      map[string]bool // those names in TeX
	sequences map[string]bool // their stems, where a letter indexes them
	letters   map[string]bool // of those names and their subscripts
	wholes    map[string]bool // the letters that count terms or index sequences
	sizes     map[string]bool // the letters in I_n and 0_{m×n}

	stated    []equation // every "name = …", of displays first and then of prose
	byName    map[string]equation
	meanings  map[*syntax.Expr]meaning
	relatives [][]meaning      // for each unknown, it and the names that probably have its shape
	members   [][2]meaning     // of one sequence, so surely of one shape
	suspect   *derivation.Step // the one step that would make H square
	work      int
}

// Declarations returns the rows of a display that declares what is missing, or nil.
// The statements of inline maths, which are no steps, may say what a name stands for.
func Declarations(steps []*derivation.Step, prose ...*syntax.Statement) []string {
	start := slices.IndexFunc(steps, func(s *derivation.Step) bool {
		return s.Result.Verdict == decide.Unchecked && (s.Result.Missing != nil || len(unreadable(s)) > 0)
	})
	if start < 0 {
		return nil
	}
	n := &notes{
		last: steps[len(steps)-1].Scope, unknowns: map[string]*unknown{}, byName: map[string]equation{}, meanings: map[*syntax.Expr]meaning{},
		seen: map[string]bool{}, sequences: map[string]bool{}, letters: map[string]bool{}, wholes: map[string]bool{}, sizes: map[string]bool{},
	}
	n.take(steps[max(0, start-mostSteps/4):])
	n.noteNames()
	n.noteEquations(prose)
	n.findUnknowns()
	n.each(n.noteUse)
	n.guessDefinitions()
	n.guessMoments()
	n.each(n.noteUse) // of the unknowns that those guesses brought in
	n.findMeanings()
	n.findRelatives()
	n.guessKinds()
	n.findSuspect()
	return n.rows()
}

// take keeps the steps of which something could be read, as far as the limits allow.
func (n *notes) take(steps []*derivation.Step) {
	symbols := 0
	for _, step := range steps {
		if len(n.steps) == mostSteps || symbols > mostSymbols {
			return
		}
		if len(sides(step)) > 0 {
			n.steps = append(n.steps, step)
		}
		for _, side := range sides(step) {
			side.Walk(func(*syntax.Expr) { symbols++ })
		}
	}
}

func sides(step *derivation.Step) []*syntax.Expr {
	return slices.DeleteFunc([]*syntax.Expr{step.Left, step.Right}, func(e *syntax.Expr) bool { return e == nil })
}

// each visits every expression in the steps and in the proposed definitions.
func (n *notes) each(visit func(*syntax.Expr)) {
	for _, step := range n.steps {
		for _, side := range sides(step) {
			side.Walk(visit)
		}
	}
	for _, u := range n.order {
		if u.body != nil {
			u.body.Walk(visit)
		}
	}
}

func (n *notes) noteNames() {
	noteWhole := func(letter string) {
		if entry := n.last.Plain(letter); letter != syntax.DotsIndex && (entry == nil || entry.Implicit || entry.IsWhole()) {
			n.wholes[letter] = true
		}
	}
	n.each(func(e *syntax.Expr) {
		if e.Name != nil && e.Op != syntax.Transpose && !n.seen[e.Name.String()] {
			n.names, n.seen[e.Name.String()], n.letters[e.Name.Letter] = append(n.names, *e.Name), true, true
			for _, part := range e.Name.Parts {
				for _, letter := range part.Index.Letters() {
					if n.letters[letter] = true; n.last.IsIndex(letter) {
						n.wholes[letter] = true
					}
				}
			}
		}
		switch e.Op {
		case syntax.Sum, syntax.Prod:
			noteWhole(e.Name.String())
			for _, limit := range e.Args[1:] {
				p, _ := limit.Poly()
				for _, letter := range p.Letters() {
					noteWhole(letter)
				}
			}
		case syntax.Identity, syntax.Zero, syntax.Ones:
			for _, size := range e.Dims {
				for _, letter := range size.Letters() {
					n.sizes[letter] = true
				}
			}
		}
	})
	for _, name := range n.names {
		if len(name.Parts) == 1 && n.isIndex(name.Parts[0]) && len(name.Parts[0].Index.Letters()) > 0 {
			n.sequences[name.Stem()] = true
		}
	}
}

func (n *notes) findUnknowns() {
	for _, step := range n.steps {
		if len(n.order) >= mostUnknowns {
			return
		}
		if step.Result.Verdict != decide.Unchecked {
			continue
		}
		names := undeclared(step.Scope, step.Left, step.Right)
		if step.Defines != nil {
			// A definition can wait for the names that later lines give.
			names = slices.DeleteFunc(undeclared(step.Scope, step.Right), n.last.Knows)
		} else if name := step.Result.Missing; name != nil && !step.Scope.Knows(*name) {
			names = append(names, *name)
		}
		for _, name := range append(names, unreadable(step)...) {
			if text := name.String(); !n.wholes[text] && !n.sizes[text] && len(n.order) < mostUnknowns {
				n.add(name, step)
			}
		}
	}
}

// unreadable returns the names in a step that only an "=" which cannot be read has given, such as
// a matrix written with dots. A declaration would outlast that line.
func unreadable(step *derivation.Step) []syntax.Name {
	var names []syntax.Name
	for _, use := range step.Scope.Uses(sides(step)...) {
		if slices.ContainsFunc(use.Matches, func(m scope.Match) bool {
			return m.Entry.Kind == scope.Broken && m.Entry.Before == nil && m.Entry.Params == nil && m.Entry.Place.Text() == "="
		}) {
			names = append(names, *use.Expr.Name)
		}
	}
	return names
}

// meaning is what a name refers to: an entry of the document, an unknown, or neither if it is a whole number or a parameter.
type meaning struct {
	entry   *scope.Entry
	unknown *unknown
	whole   bool
}

// meaningOf looks a name up, once. An unknown stays that unknown after a line has defined it, until one declares it.
func (n *notes) meaningOf(e *syntax.Expr, sc scope.Scope) meaning {
	m, ok := n.meanings[e]
	if ok {
		return m
	}
	key := n.key(*e.Name)
	m.whole, m.unknown = n.wholes[key] || n.sizes[key], n.unknowns[key]
	switch entry := sc.Lookup(*e.Name); {
	case m.whole:
	case m.unknown == nil:
		m.entry = cmp.Or(entry, n.last.Lookup(*e.Name))
	case entry != nil && entry.Kind == scope.Free:
		m = meaning{entry: entry}
	}
	n.meanings[e] = m
	return m
}

// findMeanings looks up each name of the steps in its own step's scope, before any definition is followed from elsewhere.
func (n *notes) findMeanings() {
	for _, step := range n.steps {
		for _, side := range sides(step) {
			side.Walk(func(e *syntax.Expr) {
				if e.Op == syntax.Ref || e.Op == syntax.Call {
					n.meaningOf(e, step.Scope)
				}
			})
		}
	}
}

func (n *notes) add(name syntax.Name, first *derivation.Step) *unknown {
	key := n.key(name)
	u := n.unknowns[key]
	if n.wholes[name.Marks] {
		name.Marks = ""
	}
	if u == nil {
		u = &unknown{name: name, first: first}
		n.unknowns[key], n.order = u, append(n.order, u)
	}
	if !n.isPattern(u.name) && n.isPattern(name) {
		u.name = name
	}
	return u
}

func (n *notes) isIndex(part syntax.Part) bool {
	return part.IsSum && !slices.ContainsFunc(part.Index.Letters(), func(letter string) bool {
		return !n.wholes[letter] && letter != syntax.DotsIndex
	})
}

// isPattern reports whether declaring name would declare its whole sequence, and read well.
func (n *notes) isPattern(name syntax.Name) bool {
	return slices.ContainsFunc(name.Parts, func(part syntax.Part) bool { return n.wholes[part.Text] })
}

// key is the same for all members of a sequence, and for λ and the λ^t that is its power once t is declared.
func (n *notes) key(name syntax.Name) string {
	if n.wholes[name.Marks] {
		name.Marks = ""
	}
	if len(name.Parts) != 1 || !n.isIndex(name.Parts[0]) {
		return name.String()
	}
	// A z_1 that has its own σ_1 is declared on its own.
	if len(name.Parts[0].Index.Letters()) > 0 || n.sequences[name.Stem()] && !n.seen[`\sigma_`+name.Parts[0].Text] {
		return name.Stem() + "_#"
	}
	return name.String()
}

func (n *notes) unknownAt(e *syntax.Expr) *unknown {
	if e = e.Bare(); e.Op != syntax.Ref {
		return nil
	}
	return n.unknowns[n.key(*e.Name)]
}

func (n *notes) noteUse(e *syntax.Expr) {
	note := func(e *syntax.Expr, set func(*unknown)) {
		if u := n.unknownAt(e); u != nil {
			set(u)
		}
	}
	switch e.Op {
	case syntax.Ref:
		note(e, func(u *unknown) { u.bold = u.bold || e.Bold })
	case syntax.Transpose:
		terms := e.Args
		if inner := e.Args[0].Bare(); inner.Op == syntax.Add {
			terms = inner.Args
		}
		for _, term := range terms {
			note(term, func(u *unknown) { u.transposed = true })
		}
	case syntax.Inverse, syntax.Det, syntax.Trace, syntax.Power, syntax.Exp:
		note(e.Args[0], func(u *unknown) { u.inverted = true })
	case syntax.Block:
		for _, cell := range e.Args {
			note(cell, func(u *unknown) { u.inTable = u.inTable || e.Cols > 1 })
		}
	case syntax.Derivative:
		note(e.Args[1], func(u *unknown) { u.varied = true })
	case syntax.Product:
		if last := e.Args[len(e.Args)-1].Bare(); last.Op == syntax.Block && isExample(e) {
			for _, cell := range last.Args {
				note(cell, func(u *unknown) { u.inTable = true })
			}
		}
		for i := 1; i+1 < len(e.Args); i++ {
			before, middle, after := e.Args[i-1], e.Args[i], e.Args[i+1]
			if middle.Op == syntax.Inverse {
				middle = middle.Args[0]
			}
			note(middle, func(u *unknown) { u.sandwiched = u.sandwiched || mirrors(before, after) || mirrors(after, before) })
		}
	}
}

// mirrors reports whether b is the transpose of a.
func mirrors(a, b *syntax.Expr) bool {
	b = b.Bare()
	return b.Op == syntax.Transpose && b.Args[0].Key() == a.Key()
}

// uses reports whether the document has a name.
func (n *notes) uses(name syntax.Name) bool {
	return n.seen[name.String()] || n.unknowns[name.String()] != nil
}

func ref(name syntax.Name) *syntax.Expr { return &syntax.Expr{Op: syntax.Ref, Name: &name} }
