package infer

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/kalproof/equivalence/internal/poly"
	"example.com/kalproof/equivalence/internal/syntax"
)

// line is a row of the proposal: names, what is said of them, and what in that is a guess.
type line struct {
	names       []string
	rest, guess string
}

type proposal []*line

// add puts a name in the row that says the same, or in a new one.
func (p *proposal) add(name, rest, guess string) {
	const mostNames = 8
	at := slices.IndexFunc(*p, func(l *line) bool {
		return l.rest == rest && l.guess == guess && len(l.names) < mostNames && !strings.HasPrefix(rest, ":=")
	})
	if at < 0 {
		at, *p = len(*p), append(*p, &line{rest: rest, guess: guess})
	}
	(*p)[at].names = append((*p)[at].names, name)
}

// rows writes whole numbers, free symbols, random symbols and definitions, in that order.
func (n *notes) rows() []string {
	s := n.size(n.suspect)
	s.settle()
	isRandom := func(u *unknown) bool { return u.isRandom && s.shapeOf(meaning{unknown: u}).cols.root().isOne() }
	for _, u := range n.order {
		if isRandom(u) && u.covariance == nil {
			n.pairByCustom(u, s)
		}
	}
	s.nameSizes()

	var wholes, free, unnamed, random, defined proposal
	for _, letter := range slices.Sorted(maps.Keys(n.wholes)) {
		if !n.steps[0].Scope.IsIndex(letter) {
			wholes.add(letter, `\in \mathbb{N}`, "")
		}
	}
	invented, sizes := map[string]string{}, ""
	for _, u := range n.order {
		rows, cols := s.sizeOf(u)
		switch name := n.declaredName(u.name); {
		case u.body != nil:
			body, _ := spell(u.body)
			defined.add(u.name.String(), ":= "+body, u.why)
		case isRandom(u):
			law, guess := u.law(rows, invented, &unnamed)
			random.add(name, law, guess)
		default:
			set, guess := u.set(rows, cols)
			free.add(name, set, guess)
			sizes += rows + cols
		}
	}
	for _, letter := range slices.Sorted(maps.Keys(n.sizes)) {
		if !strings.Contains(sizes, letter) && !n.wholes[letter] && !n.last.HasSize(letter) && !n.last.IsIndex(letter) {
			wholes.add(letter, `\in \mathbb{N}`, "")
		}
	}
	return slices.Concat(wholes, free, unnamed, random, defined).rows()
}

func (p proposal) rows() []string {
	var rows []string
	for i, l := range p {
		row := strings.Join(l.names, ", ") + " " + l.rest
		if i < len(p)-1 {
			row += ` \\`
		}
		if l.guess != "" {
			row += " % guess: " + l.guess
		}
		rows = append(rows, row)
	}
	return rows
}

// law writes a random unknown's distribution. If the notes name no covariance it invents one, and adds that to free.
func (u *unknown) law(size string, invented map[string]string, free *proposal) (law, guess string) {
	mean, guess := "0", "random, normal and independent of the others"
	if u.mean != nil {
		mean, _ = spell(u.mean)
	}
	var covariance string
	if u.covariance != nil {
		if covariance, _ = spell(u.covariance); u.isotropic {
			covariance += " I_{" + size + "}"
		}
		if u.why != "" {
			guess += "; " + u.why
		}
	} else {
		covariance = `\Sigma_{` + u.name.Letter + "}"
		if old, ok := invented[covariance]; ok && old != size {
			covariance = `\Sigma_{` + u.name.String() + "}"
		}
		if invented[covariance] == "" {
			set, _ := (&unknown{isCovariance: true}).set(size, size)
			free.add(covariance, set, "a covariance that the notes do not name")
		}
		invented[covariance] = size
		guess += "; put in its mean and covariance"
	}
	return fmt.Sprintf(`\sim \mathcal{N}(%s, %s)`, mean, covariance), guess
}

func (u *unknown) set(rows, cols string) (set, guess string) {
	mirror, ofBlock := mirrored(u.name)
	isCovariance := u.isCovariance || looksLikeCovariance(u.name) && (!ofBlock || sameParts(mirror, u.name))
	switch {
	case rows == "1" && cols == "1" && (isCovariance || u.name.Letter == `\sigma` || u.name.Letter == `\Delta t`):
		return `\in \mathbb{R}_{++}`, "a positive scalar"
	case rows == "1" && cols == "1":
		return `\in \mathbb{R}`, "a scalar"
	case cols == "1":
		return `\in \mathbb{R}` + raised(rows), ""
	case rows == cols && (isCovariance || u.sandwiched && !u.transposed && !slices.Contains(mapLetters, u.name.Letter)):
		return `\in \mathbb{S}` + raised(rows) + "_{++}", "a covariance, so symmetric and positive definite"
	case rows == cols && (u.transposed && u.inverted || slices.Contains(oblongLetters, u.name.Letter)):
		guess = "square, as some step needs; if it is not, that step is wrong"
	}
	return `\in \mathbb{R}^{` + bracketed(rows) + ` \times ` + bracketed(cols) + "}", guess
}

func bracketed(size string) string {
	if strings.ContainsAny(size, "+-") {
		return "(" + size + ")"
	}
	return size
}

// declaredName returns a name whose declaration covers its whole sequence: z_i for a sum written with dots.
func (n *notes) declaredName(name syntax.Name) string {
	if len(name.Parts) != 1 || !n.isIndex(name.Parts[0]) || len(name.Parts[0].Index.Letters()) == 0 || n.isPattern(name) {
		return name.String()
	}
	letter := name.Parts[0].Index.Letters()[0]
	if letter == syntax.DotsIndex && len(n.wholes) > 0 {
		letter = slices.Max(slices.Collect(maps.Keys(n.wholes)))
	}
	name.Parts = []syntax.Part{syntax.IndexPart(name.Parts[0].Sep, poly.Letter(letter))}
	return name.String()
}

func (s *sizer) sizeOf(u *unknown) (rows, cols string) {
	d := s.shapeOf(meaning{unknown: u})
	return d.rows.root().name, d.cols.root().name
}
