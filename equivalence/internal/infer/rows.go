package infer

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/kalproof/equivalence/internal/poly"
	"example.com/kalproof/equivalence/internal/syntax"
)

// rows writes one row for each set, with a comment on what is a guess.
func (n *notes) rows() []string {
	s := n.size()
	n.nameSizes(s)
	type group struct {
		names      []string
		set, guess string
	}
	var groups []*group
	add := func(name, set, guess string) {
		at := slices.IndexFunc(groups, func(g *group) bool { return g.set == set && g.guess == guess })
		if at < 0 {
			at, groups = len(groups), append(groups, &group{set: set, guess: guess})
		}
		groups[at].names = append(groups[at].names, name)
	}
	for _, letter := range slices.Sorted(maps.Keys(n.wholes)) {
		if !n.steps[0].Scope.IsIndex(letter) {
			add(letter, `\in \mathbb{N}`, "")
		}
	}
	for _, u := range n.order {
		if rows, cols := s.sizeOf(u); !u.isRandom || cols != "1" {
			set, guess := u.set(rows, cols)
			add(n.declaredName(u.name), set, guess)
		}
	}
	for _, u := range n.order {
		if rows, cols := s.sizeOf(u); u.isRandom && cols == "1" {
			guess := "random, normal and independent of the others"
			if u.covariance == "" {
				u.covariance = `\Sigma_{` + syntax.Name{Letter: u.name.Letter, Accents: u.name.Accents}.String() + "}"
				guess += "; put in its mean and covariance"
				set, _ := (&unknown{isCovariance: true}).set(rows, rows)
				if !slices.ContainsFunc(groups, func(g *group) bool { return slices.Contains(g.names, u.covariance) }) {
					add(u.covariance, set, "a covariance that the notes do not name")
				}
			}
			add(n.declaredName(u.name), fmt.Sprintf(`\sim \mathcal{N}(%s, %s)`, cmp.Or(u.mean, "0"), u.covariance), guess)
		}
	}
	rows := make([]string, len(groups))
	for i, g := range groups {
		if rows[i] = strings.Join(g.names, ", ") + " " + g.set; i < len(groups)-1 {
			rows[i] += ` \\`
		}
		if g.guess != "" {
			rows[i] += " % guess: " + g.guess
		}
	}
	return rows
}

// declaredName returns a name whose declaration covers its whole sequence: z_i for a sum written with dots.
func (n *notes) declaredName(name syntax.Name) string {
	if len(name.Parts) == 1 && n.isIndex(name.Parts[0]) && len(name.Parts[0].Index.Letters()) > 0 && !n.isPattern(name) && len(n.wholes) > 0 {
		letter := name.Parts[0].Index.Letters()[0]
		if !n.wholes[letter] {
			letter = slices.Max(slices.Collect(maps.Keys(n.wholes)))
		}
		name.Parts = []syntax.Part{syntax.IndexPart(name.Parts[0].Sep, poly.Letter(letter))}
	}
	return name.String()
}

func (s *sizer) sizeOf(u *unknown) (rows, cols string) {
	d := s.name(&syntax.Expr{Name: &u.name})
	return d.rows.root().name, d.cols.root().name
}

// nameSizes gives letters that the document does not use to the unknown sizes, n to the commonest.
func (n *notes) nameSizes(s *sizer) {
	uses := map[*dim]int{}
	var unnamed []*dim
	for _, u := range n.order {
		d := s.name(&syntax.Expr{Name: &u.name})
		for _, side := range []*dim{d.rows.root(), d.cols.root()} {
			if uses[side]++; uses[side] == 1 && side.name == "" {
				unnamed = append(unnamed, side)
			}
		}
	}
	slices.SortStableFunc(unnamed, func(a, b *dim) int { return uses[b] - uses[a] })
	last := n.steps[len(n.steps)-1].Scope
	spare := slices.DeleteFunc(strings.Fields("n m p q r l"), func(letter string) bool {
		return n.letters[letter] || last.HasSize(letter) || last.KnowsLetter(letter)
	})
	for i, d := range unnamed {
		if d.name = fmt.Sprintf("n_{%d}", i+1); i < len(spare) {
			d.name = spare[i]
		}
	}
}

var covarianceLetters = strings.Fields(`P Q R S V W \Sigma \Lambda \Omega \mathcal{P} \mathcal{Q} \mathcal{R}`)

func (u *unknown) set(rows, cols string) (set, guess string) {
	power := func(size string) string {
		if len(size) > 1 {
			return "^{" + size + "}"
		}
		return "^" + size
	}
	looksLikeCovariance := u.isCovariance || slices.Contains(covarianceLetters, u.name.Letter)
	switch {
	case rows == "1" && cols == "1" && (looksLikeCovariance || u.name.Letter == `\sigma` || strings.HasPrefix(u.name.Letter, `\Delta`)):
		return `\in \mathbb{R}_{++}`, "a positive scalar"
	case rows == "1" && cols == "1":
		return `\in \mathbb{R}`, "a scalar"
	case cols == "1":
		return `\in \mathbb{R}` + power(rows), ""
	case rows == cols && (looksLikeCovariance || u.sandwiched && !u.transposed && !strings.Contains("ABFM", u.name.Letter)):
		return `\in \mathbb{S}` + power(rows) + "_{++}", "a covariance, so symmetric and positive definite"
	}
	return `\in \mathbb{R}^{` + rows + ` \times ` + cols + "}", ""
}
