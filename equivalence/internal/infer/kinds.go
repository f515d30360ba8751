package infer

import (
	"slices"
	"strings"
	"unicode"

	"example.com/kalproof/equivalence/internal/derivation"
	"example.com/kalproof/equivalence/internal/scope"
	"example.com/kalproof/equivalence/internal/syntax"
)

// kind is the rough shape of an unknown.
type kind int

const (
	scalar kind = iota
	vector
	matrix
	row
)

var (
	vectorLetters     = strings.Fields(`a b d e f g h m p q r u v w x y z \beta \epsilon \eta \theta \mu \nu \xi \phi \omega \zeta`)
	covarianceLetters = strings.Fields(`P Q R S V W \Sigma \Lambda \Omega \mathcal{P} \mathcal{Q} \mathcal{R}`)
	timeLetters       = strings.Fields(`i j k n t`)
	// mapLetters are matrices that act on vectors, and need not be symmetric.
	mapLetters = strings.Fields(`A B C F G H M \Phi`)
	// oblongLetters are matrices that are seldom square: of measurement, gain and design.
	oblongLetters = strings.Fields(`H K X`)
)

func isCapital(name syntax.Name) bool {
	letter := strings.TrimPrefix(strings.TrimPrefix(name.Letter, `\mathcal{`), `\`)
	return letter != "" && unicode.IsUpper(rune(letter[0])) && !strings.HasPrefix(name.Letter, `\Delta`)
}

func looksLikeCovariance(name syntax.Name) bool {
	return slices.Contains(covarianceLetters, name.Letter)
}

// areRelated reports whether two names differ only as x̂_k⁻, x_{k-1}, x_0 and x do, and not as x_a and x_b or x_1 and x_2.
func areRelated(a, b syntax.Name) bool {
	series := func(name syntax.Name) string {
		if len(name.Parts) == 0 || name.Parts[0].IsSum && name.Parts[0].Index.Is(0) {
			return ""
		} else if letter, _, ok := name.Parts[0].Index.Shifted(); ok {
			return letter
		}
		return "_" + name.Parts[0].Text
	}
	first, second := series(a), series(b)
	isTime := func(letter string) bool { return slices.Contains(timeLetters, letter) }
	return a.Letter == b.Letter && (first == second || first == "" && isTime(second) || second == "" && isTime(first))
}

// findRelatives groups each unknown with the names that probably have its shape.
func (n *notes) findRelatives() {
	const most = 16
	for _, u := range n.order {
		group := []meaning{{unknown: u}}
		note := func(name syntax.Name, m meaning) {
			if len(group) == most || !areRelated(u.name, name) {
				return
			}
			group = append(group, m)
			if _, shift, ok := shiftBetween(name, u.name); ok && (shift != 0 || m.entry != nil && m.entry.Kind == scope.Free) {
				n.members = append(n.members, [2]meaning{group[0], m})
			}
		}
		for _, entry := range n.last.WithLetter(u.name.Letter) {
			if entry.Params == nil && (entry.Kind != scope.Defined || !isExample(entry.Body)) {
				note(entry.Name, meaning{entry: entry})
			}
		}
		for _, other := range n.order {
			if other != u {
				note(other.name, meaning{unknown: other})
			}
		}
		n.relatives = append(n.relatives, group)
	}
}

// guessKinds starts from what each letter usually is, among matrices or among scalars. It then
// changes the kind of one group at a time while that makes more steps fit.
func (n *notes) guessKinds() {
	amongMatrices := n.amongMatrices()
	for _, u := range n.order {
		switch {
		case !amongMatrices[n.key(u.name)] && !u.bold:
		case u.inTable && !isCapital(u.name) && !u.bold && !u.transposed:
		case isCapital(u.name) && (u.bold || u.transposed || u.name.String() != "N" && u.name.String() != "T"):
			u.usual = matrix
		case u.bold, u.transposed, slices.Contains(u.name.Accents, "vec"), slices.Contains(vectorLetters, u.name.Letter):
			u.usual = vector
		}
		u.kind = u.usual
	}
	groups := n.groups()
	for best, before := n.cost(), -1; best > 0 && best != before; {
		before = best
		if best = n.sweep(groups, best); best == before && best > firstConflict {
			best = n.leap(groups, best)
		}
	}
}

// sweep tries each kind on each group, and returns the cost.
func (n *notes) sweep(groups [][]*unknown, best int) int {
	for _, group := range groups {
		for k := range row + 1 {
			best = n.try(group, k, best)
		}
	}
	return best
}

// leap changes one kind for the worse, and keeps that if the others can then follow: a row h needs a scalar y.
func (n *notes) leap(groups [][]*unknown, best int) int {
	kinds := make([]kind, len(n.order))
	for i, u := range n.order {
		kinds[i] = u.kind
	}
	for _, u := range n.order {
		for _, k := range []kind{row, vector, scalar} {
			if k == u.kind || u.body != nil || n.work > mostWork {
				continue
			}
			u.kind = k
			others := slices.DeleteFunc(slices.Clone(groups), func(group []*unknown) bool { return slices.Contains(group, u) })
			// It must mend more than one line, or it would explain away any slip.
			if cost := n.sweep(others, n.cost()); cost+firstConflict < best {
				return cost
			}
			for i, u := range n.order {
				u.kind = kinds[i]
			}
		}
	}
	return best
}

// groups returns the sets of unknowns whose kinds may have to change at once: each
// on its own, the cells of a block matrix, relatives, and all names with one letter.
func (n *notes) groups() [][]*unknown {
	var groups [][]*unknown
	add := func(group []*unknown) {
		group = slices.DeleteFunc(group, func(u *unknown) bool { return u == nil || u.body != nil })
		if len(group) > 0 && len(groups) < 4*mostUnknowns && !slices.ContainsFunc(groups, func(old []*unknown) bool { return slices.Equal(old, group) }) {
			groups = append(groups, group)
		}
	}
	for _, u := range n.order {
		add([]*unknown{u})
	}
	n.each(func(e *syntax.Expr) {
		if e.Op == syntax.Block {
			var cells []*unknown
			for _, name := range refsIn(e) {
				cells = append(cells, n.unknowns[n.key(name)])
			}
			add(cells)
		}
	})
	for _, relatives := range n.relatives {
		var family []*unknown
		for _, m := range relatives {
			family = append(family, m.unknown)
		}
		add(family)
		add(slices.DeleteFunc(slices.Clone(n.order), func(u *unknown) bool { return u.name.Letter != relatives[0].unknown.name.Letter }))
	}
	return groups
}

// try gives the unknowns a kind if that costs less than best, and returns the cost.
func (n *notes) try(unknowns []*unknown, k kind, best int) int {
	if n.work > mostWork || best == 0 || !slices.ContainsFunc(unknowns, func(u *unknown) bool { return u.kind != k }) {
		return best
	}
	old := make([]kind, len(unknowns))
	for i, u := range unknowns {
		old[i] = u.kind
	}
	for _, u := range unknowns {
		u.kind = k
	}
	if cost := n.cost(); cost < best {
		return cost
	}
	for i, u := range unknowns {
		u.kind = old[i]
	}
	return best
}

// cost weighs the steps that do not fit against the kinds that are unusual. One
// step does not outweigh what the author wrote of a name, for that step may be wrong.
func (n *notes) cost() int {
	const weak, strong = 1, 2 * firstConflict
	total := n.size(nil).misfit
	for _, u := range n.order {
		switch {
		case u.kind == u.usual || u.body != nil:
		case u.kind == scalar && (u.bold || u.transposed), u.kind == matrix && !isCapital(u.name), u.usual == matrix && u.kind != scalar && u.transposed:
			total += strong
		case u.sandwiched && u.kind != scalar:
			total += strong
		case u.kind == row:
			total += 3 * weak
		case u.usual == matrix:
			total += 2 * weak
		default:
			total += weak
		}
	}
	return total
}

// findSuspect looks for one step that alone makes square a matrix which others
// use as in H P Hᵀ. A lost transpose does that, and a square H would hide it.
func (n *notes) findSuspect() {
	s := n.size(nil)
	for _, u := range n.order {
		if !u.isOblong() || !s.isSquare(u) {
			continue
		}
		is := func(e *syntax.Expr) bool { return n.unknownAt(e) == u }
		isTransposed := func(e *syntax.Expr) bool { return e.Op == syntax.Transpose && is(e.Args[0]) }
		isTerm := func(e *syntax.Expr) bool { return e.Op == syntax.Add && slices.ContainsFunc(e.Args, is) }
		isPaired := func(e *syntax.Expr) bool {
			return e.Op == syntax.Product && slices.ContainsFunc(e.Args, is) && slices.ContainsFunc(e.Args, isTransposed)
		}
		var suspects, witnesses []*derivation.Step
		for _, step := range slices.Backward(n.steps) {
			if has(step, isPaired) {
				witnesses = append(witnesses, step)
			}
			if has(step, is) && !has(step, isTerm) && !slices.ContainsFunc(sides(step), is) {
				suspects = append(suspects, step)
			}
		}
		for _, step := range suspects {
			isWitnessed := len(witnesses) > 1 || len(witnesses) == 1 && witnesses[0] != step
			if isWitnessed && n.work < 2*mostWork && !n.size(step).isSquare(u) {
				n.suspect = step
				return
			}
		}
	}
}

func has(step *derivation.Step, test func(*syntax.Expr) bool) bool {
	return slices.ContainsFunc(sides(step), func(side *syntax.Expr) bool { return side.Has(test) })
}

func (u *unknown) isOblong() bool {
	return u.kind == matrix && u.body == nil && !u.inverted && slices.Contains(oblongLetters, u.name.Letter)
}

// amongMatrices returns the names that share steps, directly or not, with a sign of matrix algebra.
func (n *notes) amongMatrices() map[string]bool {
	isCapitalRef := func(e *syntax.Expr) bool { return e.Op == syntax.Ref && isCapital(*e.Name) }
	dividesByCapital := false
	n.each(func(e *syntax.Expr) {
		dividesByCapital = dividesByCapital || e.Op == syntax.Quotient && e.Args[1].Has(func(e *syntax.Expr) bool { return isCapitalRef(e) && e.Name.String() != "N" })
	})
	isSign := func(e *syntax.Expr) bool {
		switch e.Op {
		case syntax.Transpose, syntax.Trace, syntax.Det, syntax.Identity, syntax.Norm:
			return true
		case syntax.Inverse, syntax.Block:
			return !dividesByCapital && e.Has(isCapitalRef)
		case syntax.Product: // as in F x
			return !dividesByCapital && slices.ContainsFunc(e.Args[:len(e.Args)-1], func(e *syntax.Expr) bool {
				return e.Op == syntax.Ref && slices.Contains(mapLetters, e.Name.Letter)
			})
		case syntax.Ref:
			entry := n.last.Lookup(*e.Name)
			return e.Bold || entry != nil && entry.Kind == scope.Free && (!entry.Set.Rows.Is(1) || !entry.Set.Cols.Is(1))
		}
		return false
	}

	var lines [][]*syntax.Expr
	for _, step := range n.steps {
		lines = append(lines, sides(step))
	}
	for _, u := range n.order {
		for _, e := range []*syntax.Expr{u.body, u.mean, u.covariance} {
			if e != nil {
				lines = append(lines, []*syntax.Expr{ref(u.name), e})
			}
		}
	}
	for _, entry := range n.last.Entries() {
		if entry.Kind == scope.Random {
			lines = append(lines, []*syntax.Expr{ref(entry.Name), entry.Mean, entry.Covariance})
		}
	}
	// Spread the mark from the lines with a sign, through the names that lines share.
	keys, linesWith := make([][]string, len(lines)), map[string][]int{}
	var queue []int
	for i, line := range lines {
		for _, e := range line {
			for _, name := range refsIn(e) {
				if key := n.key(name); !n.wholes[key] {
					keys[i], linesWith[key] = append(keys[i], key), append(linesWith[key], i)
				}
			}
			if e.Has(isSign) {
				queue = append(queue, i)
			}
		}
	}
	among := map[string]bool{}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, key := range keys[queue[0]] {
			if !among[key] {
				among[key], queue = true, append(queue, linesWith[key]...)
			}
		}
		keys[queue[0]] = nil
	}
	return among
}
