// Package infer finds the names that a document uses and does not declare, and
// proposes declarations for them from the way in which they are used.
package infer

import (
	"slices"
	"strings"
	"unicode"

	"example.com/kalproof/equivalence/internal/decide"
	"example.com/kalproof/equivalence/internal/derivation"
	"example.com/kalproof/equivalence/internal/poly"
	"example.com/kalproof/equivalence/internal/scope"
	"example.com/kalproof/equivalence/internal/shape"
	"example.com/kalproof/equivalence/internal/syntax"
)

// Missing returns the names for want of which a step is unchecked.
func Missing(step *derivation.Step) []syntax.Name {
	first := step.Result.Missing
	if step.Result.Verdict != decide.Unchecked || first == nil {
		return nil
	}
	var names []syntax.Name
	add := func(name syntax.Name) {
		if !slices.ContainsFunc(names, func(old syntax.Name) bool { return old.String() == name.String() }) {
			names = append(names, name)
		}
	}
	sides := []*syntax.Expr{step.Left, step.Right}
	if step.Defines != nil {
		sides = sides[1:]
	}
	isListed := false
	for _, use := range step.Scope.Uses(sides...) {
		isParameter := step.Defines != nil && slices.ContainsFunc(step.Defines.Params, func(p syntax.Name) bool { return p.String() == use.Name.String() })
		if !slices.ContainsFunc(use.Matches, scope.Match.Certain) && !isParameter && !step.Scope.Knows(use.Name) {
			add(*use.Expr.Name)
			isListed = isListed || use.Expr.Name == first
		}
	}
	if !isListed {
		add(*first)
	}
	return names
}

// Similar returns the declared names that differ from name only in an accent, a mark or a subscript.
func Similar(sc scope.Scope, name syntax.Name) []string {
	const most = 3
	var similar []string
	for _, entry := range sc.WithLetter(name.Letter) {
		differences := 0
		for _, differs := range []bool{
			!slices.Equal(entry.Name.Accents, name.Accents),
			entry.Name.Marks != name.Marks,
			!slices.EqualFunc(entry.Name.Parts, name.Parts, func(a, b syntax.Part) bool { return a.Text == b.Text }) &&
				(len(sc.Letters(entry)) == 0 || len(entry.Name.Parts) != len(name.Parts) || entry.Name.Stem() == name.Stem()),
		} {
			if differs {
				differences++
			}
		}
		if differences == 1 && len(similar) < most {
			similar = append(similar, entry.Name.String())
		}
	}
	return similar
}

// kind is the rough shape of an unknown.
type kind int

const (
	scalar kind = iota
	vector
	matrix
	row
)

type unknown struct {
	name syntax.Name
	kind kind
	// usual is the kind that its letter and font suggest.
	usual                        kind
	bold, transposed, sandwiched bool
	isCovariance, isRandom       bool
	mean, covariance             string // in TeX, if a step gives them
}

// notes is what a document says of its unknowns.
type notes struct {
	steps    []*derivation.Step
	unknowns map[string]*unknown
	order    []*unknown
	wholes   map[string]bool // the letters that count terms
	known    map[string]*shape.Shape
	letters  map[string]bool // all that the document uses
}

// Limits that keep the search quick. Names past them are found once the first are declared.
const (
	mostSteps    = 400
	mostUnknowns = 80
	mostSymbols  = 20_000
)

// Declarations returns the rows of a display that declares what is missing, or nil.
func Declarations(steps []*derivation.Step) []string {
	n := &notes{unknowns: map[string]*unknown{}, wholes: map[string]bool{}, known: map[string]*shape.Shape{}, letters: map[string]bool{}}
	var missing []syntax.Name
	symbols := 0
	for _, step := range steps {
		if step.Left == nil || step.Right == nil || len(n.steps) == mostSteps || symbols > mostSymbols {
			continue
		}
		if names := Missing(step); len(names) > 0 || len(missing) > 0 {
			n.steps, missing = append(n.steps, step), append(missing, names...)
			step.Left.Walk(func(*syntax.Expr) { symbols++ })
			step.Right.Walk(func(*syntax.Expr) { symbols++ })
		}
	}
	if len(missing) == 0 {
		return nil
	}
	n.each(n.noteWholes)
	for _, name := range missing {
		if !n.wholes[name.String()] && len(n.order) < mostUnknowns {
			n.add(name)
		}
	}
	n.each(n.noteUse)
	n.noteMoments()
	n.guessKinds()
	return n.rows()
}

func (n *notes) add(name syntax.Name) *unknown {
	key := n.key(name)
	u := n.unknowns[key]
	if u == nil {
		u = &unknown{name: name}
		n.unknowns[key], n.order = u, append(n.order, u)
	}
	if !n.isPattern(u.name) && n.isPattern(name) {
		u.name = name
	}
	return u
}

func (n *notes) isIndex(part syntax.Part) bool {
	return part.IsSum && !slices.ContainsFunc(part.Index.Letters(), func(letter string) bool { return !n.wholes[letter] && letter != syntax.DotsIndex })
}

// isPattern reports whether declaring name would declare its whole sequence, and read well.
func (n *notes) isPattern(name syntax.Name) bool {
	return slices.ContainsFunc(name.Parts, func(part syntax.Part) bool { return n.wholes[part.Text] })
}

// key is the same for all members of a sequence.
func (n *notes) key(name syntax.Name) string {
	if len(name.Parts) == 1 && n.isIndex(name.Parts[0]) && (len(name.Parts[0].Index.Letters()) > 0 || n.unknowns[name.Stem()+"_#"] != nil) {
		return name.Stem() + "_#"
	}
	return name.String()
}

func (n *notes) each(visit func(*derivation.Step, *syntax.Expr)) {
	for _, step := range n.steps {
		step.Left.Walk(func(e *syntax.Expr) { visit(step, e) })
		step.Right.Walk(func(e *syntax.Expr) { visit(step, e) })
	}
}

func (n *notes) noteWholes(step *derivation.Step, e *syntax.Expr) {
	if e.Name != nil {
		n.letters[e.Name.Letter] = true
		for _, part := range e.Name.Parts {
			n.letters[part.Text] = true
		}
	}
	note := func(letter string) {
		if entry := step.Scope.Plain(letter); letter != syntax.DotsIndex && (entry == nil || entry.Implicit || entry.IsWhole()) {
			n.wholes[letter] = true
		}
	}
	switch e.Op {
	case syntax.Sum, syntax.Prod:
		note(e.Name.String())
		for _, limit := range e.Args[1:] {
			p, _ := limit.Poly()
			for _, letter := range p.Letters() {
				note(letter)
			}
		}
	case syntax.Identity, syntax.Zero, syntax.Ones:
		for _, letter := range slices.Concat(lettersOf(e.Dims)...) {
			note(letter)
		}
	}
}

func lettersOf(polys []poly.Poly) [][]string {
	var letters [][]string
	for _, p := range polys {
		letters = append(letters, p.Letters())
	}
	return letters
}

func (n *notes) unknownAt(e *syntax.Expr) *unknown {
	if e = e.Bare(); e.Op != syntax.Ref {
		return nil
	}
	return n.unknowns[n.key(*e.Name)]
}

func (n *notes) noteUse(_ *derivation.Step, e *syntax.Expr) {
	if u := n.unknownAt(e); u != nil {
		u.bold = u.bold || e.Bold
	}
	if e.Op == syntax.Transpose {
		if u := n.unknownAt(e.Args[0]); u != nil {
			u.transposed = true
		}
	}
	for i := 1; e.Op == syntax.Product && i+1 < len(e.Args); i++ {
		before, after := e.Args[i-1], e.Args[i+1]
		mirrors := before.Wrap(syntax.Transpose).Key() == after.Key() || after.Wrap(syntax.Transpose).Key() == before.Key()
		if u := n.unknownAt(e.Args[i]); u != nil && mirrors {
			u.sandwiched = true
		}
	}
}

func isCapital(name syntax.Name) bool {
	letter := strings.TrimPrefix(strings.TrimPrefix(name.Letter, `\mathcal{`), `\`)
	return unicode.IsUpper(rune(letter[0])) && !strings.HasPrefix(name.Letter, `\Delta`)
}

// guessKinds starts from what each letter usually is, among matrices or among
// scalars, and then changes one kind at a time while that makes more steps fit.
func (n *notes) guessKinds() {
	amongMatrices := n.amongMatrices()
	for _, u := range n.order {
		isLatin := len(u.name.Letter) == 1
		switch {
		case !amongMatrices[n.key(u.name)] && !u.bold:
		case isCapital(u.name) && (u.bold || u.transposed || u.name.String() != "N" && u.name.String() != "T"):
			u.usual = matrix
		case u.bold, u.transposed, isLatin && !strings.Contains("cijklmnqstNT", u.name.Letter):
			u.usual = vector
		}
		u.kind = u.usual
	}
	cost := func() int {
		total := 3 * n.size().conflicts
		for _, u := range n.order {
			if u.kind != u.usual {
				total += 1 + int(u.kind/row)
			}
		}
		return total
	}
	const rounds = 3
	for round, best := 0, cost(); round < rounds && best > 0; round++ {
		before := best
		for _, u := range n.order {
			for _, k := range []kind{scalar, vector, matrix, row} {
				old := u.kind
				if u.kind = k; k == old {
					continue
				} else if c := cost(); c < best {
					best = c
				} else {
					u.kind = old
				}
			}
		}
		if best == before {
			break
		}
	}
}

// amongMatrices returns the names that share steps, directly or not, with a sign of matrix algebra.
func (n *notes) amongMatrices() map[string]bool {
	among := map[string]bool{}
	isSign := func(e *syntax.Expr) bool {
		switch e.Op {
		case syntax.Transpose, syntax.Trace, syntax.Det, syntax.Identity, syntax.Norm:
			return true
		case syntax.Inverse:
			return e.Has(func(e *syntax.Expr) bool { return e.Op == syntax.Ref && isCapital(*e.Name) })
		case syntax.Product: // a capital times a letter, as in F x
			return slices.ContainsFunc(e.Args[:len(e.Args)-1], func(e *syntax.Expr) bool {
				return e.Op == syntax.Ref && strings.Contains("ABCFGH", e.Name.Letter)
			})
		case syntax.Ref:
			known := n.known[n.key(*e.Name)]
			return e.Bold || among[n.key(*e.Name)] || known != nil && !known.IsScalar()
		}
		return false
	}
	n.size() // to learn the declared shapes
	for size := -1; size < len(among); {
		size = len(among)
		for _, step := range n.steps {
			if !step.Left.Has(isSign) && !step.Right.Has(isSign) {
				continue
			}
			for _, side := range []*syntax.Expr{step.Left, step.Right} {
				side.Walk(func(e *syntax.Expr) {
					if e.Op == syntax.Ref && !n.wholes[e.Name.String()] {
						among[n.key(*e.Name)] = true
					}
				})
			}
		}
	}
	return among
}
