package infer

import (
	"slices"
	"strings"

	"example.com/kalproof/equivalence/internal/scope"
	"example.com/kalproof/equivalence/internal/syntax"
)

func isMoment(e *syntax.Expr) bool { return e.Op == syntax.Expectation || e.Op == syntax.Covariance }

// guessMoments finds the unknowns that are random, and reads their covariances from lines such as Q = E[w wᵀ].
func (n *notes) guessMoments() {
	for _, eq := range n.stated {
		isNeeded := n.unknowns[n.key(eq.name)] != nil || eq.step != nil && eq.step.Relation == "="
		if deviation := squared(eq.value); deviation != nil && isNeeded {
			n.noteCovariance(ref(eq.name), deviation)
		}
	}
	for _, step := range n.steps {
		if step.Defines != nil || step.Left == nil || step.Right == nil {
			continue
		}
		for _, pair := range [][2]*syntax.Expr{{step.Left, step.Right}, {step.Right, step.Left}} {
			if deviation, name := squared(pair[1]), pair[0].Bare(); deviation != nil && n.unknownAt(base(name)) != nil {
				n.noteCovariance(name, deviation)
			}
		}
	}
	for i := 0; i < min(len(n.order), mostUnknowns); i++ {
		n.covarianceByAnalogy(n.order[i])
	}
	n.findRandom()
}

// base returns σ for σ², and any other expression as it is.
func base(e *syntax.Expr) *syntax.Expr {
	if e.Op == syntax.Power {
		return e.Args[0]
	}
	return e
}

// noteCovariance reads covariance = E[d dᵀ]. Where d is an unknown, or one less its mean, that
// unknown is random. Where d follows from other lines, so does the covariance.
func (n *notes) noteCovariance(covariance, deviation *syntax.Expr) {
	c, random, mean := n.unknownAt(base(covariance)), deviation, (*syntax.Expr)(nil)
	if c != nil && (c.isCovariance || c.body != nil) {
		return
	}
	if deviation.Op == syntax.Ref {
		if value := n.valueOf(*deviation.Name); value != nil {
			random = value.Bare()
		}
	}
	if isDifference(random) {
		if random, mean = random.Args[0], random.Args[1]; !looksRandom(*random.Name) {
			random, mean = mean, random
		}
	}
	if c != nil && random.Op == syntax.Ref && !n.last.Knows(*random.Name) && (mean != nil || n.uses(*random.Name)) {
		n.add(*random.Name, c.first)
	}
	switch u := n.unknownAt(random); {
	case u != nil && u.covariance == nil && n.valueOf(u.name) == nil && (mean == nil || n.isSure(mean)):
		u.isRandom, u.mean, u.covariance = true, mean, covariance
		// A line that defines the covariance as things stand is a claim once that is declared.
		n.add(*base(covariance).Name, u.first).isCovariance = true
		if mean != nil {
			n.need(mean, u.first)
		}
	case c != nil && covariance.Op == syntax.Ref && (random != deviation || mean != nil):
		outer := &syntax.Expr{Op: syntax.Product, Args: []*syntax.Expr{deviation, deviation.Wrap(syntax.Transpose)}}
		text, _ := spell(deviation)
		n.define(c, outer.Wrap(syntax.Expectation), "the covariance of "+text)
	case c != nil:
		c.isCovariance = true
	}
}

// isSure reports whether nothing behind e looks random, as a mean must not.
func (n *notes) isSure(e *syntax.Expr) bool {
	sure := true
	n.reach(e, map[string]bool{}, func(name syntax.Name) {
		entry := n.last.Lookup(name)
		sure = sure && !looksRandom(name) && (entry == nil || entry.Kind != scope.Random)
	})
	return sure
}

// covarianceByAnalogy reads P_{k-1} from P_k = E[e_k e_kᵀ].
func (n *notes) covarianceByAnalogy(u *unknown) {
	for _, eq := range n.stated {
		if eq.name.Letter != u.name.Letter || u.isCovariance || u.body != nil || squared(eq.value) == nil {
			continue
		}
		deviation := rescripted(squared(eq.value), eq.name, u.name)
		if deviation != nil && n.usesAll(deviation) {
			n.noteCovariance(ref(u.name), deviation)
		}
	}
}

// findRandom marks the noises and states that stand under an expectation, and what a later line or a relative makes random.
func (n *notes) findRandom() {
	seen, averaged := map[string]bool{}, map[*unknown]bool{}
	n.each(func(e *syntax.Expr) {
		if isMoment(e) {
			n.reach(e, seen, func(name syntax.Name) { averaged[n.unknowns[n.key(name)]] = true })
		}
	})
	for _, u := range n.order[:min(len(n.order), mostUnknowns)] {
		if !averaged[u] || u.isRandom || u.isCovariance || n.valueOf(u.name) != nil {
			continue
		}
		if u.isRandom = looksRandom(u.name); !u.isRandom {
			continue
		}
		if u.covariance = n.covarianceOfRelative(u.name); u.covariance != nil {
			n.need(u.covariance, u.first)
		}
	}
}

// covarianceOfRelative returns the covariance of w_{k-1} from w ∼ N(0, Q) or Q = E[w wᵀ], or nil.
func (n *notes) covarianceOfRelative(name syntax.Name) *syntax.Expr {
	isSame := func(other syntax.Name) bool { return other.Stem() == name.Stem() && areRelated(other, name) }
	for _, entry := range n.last.WithLetter(name.Letter) {
		if entry.Kind != scope.Random || !isSame(entry.Name) || entry.Mean.Op != syntax.Zero {
			continue
		}
		if _, ok := spell(entry.Covariance); ok {
			if own := rescripted(entry.Covariance, entry.Name, name); own != nil && n.uses(*own.Name) {
				return own
			}
			return entry.Covariance
		}
	}
	for _, eq := range n.stated {
		if d := squared(eq.value); d != nil && d.Op == syntax.Ref && isSame(*d.Name) && len(eq.name.Parts) == 0 && n.unknowns[eq.name.String()] != nil {
			return ref(eq.name)
		}
	}
	return nil
}

var randomLetters = strings.Fields(`e n q r v w x y z X Y Z \epsilon \eta \nu \xi \omega \zeta`)

// looksRandom reports whether a name is one that states, measurements and noises take, and their estimates do not.
func looksRandom(name syntax.Name) bool {
	isEstimate := slices.Contains(name.Accents, "hat") || slices.Contains(name.Accents, "bar") || name.Letter == "x" && len(name.Accents) == 0 &&
		(name.Marks != "" || slices.ContainsFunc(name.Parts, func(part syntax.Part) bool { return part.Sep == "|" }))
	return slices.Contains(randomLetters, name.Letter) && !isEstimate
}

// squared returns d if e is E[d dᵀ], E[d²] or Cov(d), and otherwise nil.
func squared(e *syntax.Expr) *syntax.Expr {
	if e = e.Bare(); !isMoment(e) {
		return nil
	}
	switch inner := e.Args[0].Bare(); {
	case e.Op == syntax.Covariance && inner.Key() == e.Args[len(e.Args)-1].Key():
		return inner
	case e.Op == syntax.Covariance:
	case inner.Op == syntax.Product && len(inner.Args) == 2 && mirrors(inner.Args[0], inner.Args[1]):
		return inner.Args[0].Bare()
	case inner.Op == syntax.Power && inner.Args[1].Op == syntax.Number && inner.Args[1].Value.RatString() == "2":
		return inner.Args[0].Bare()
	}
	return nil
}

// pairByCustom gives a noise the spare Q or R of its size, a state or an error the spare P of its time, and x_1 its σ_1².
func (n *notes) pairByCustom(u *unknown, s *sizer) {
	isState := slices.Contains([]string{"x", "e"}, u.name.Letter)
	// σ² I is the last resort of a vector.
	isSigma := func(c *unknown) bool { return c.name.Letter == `\sigma` }
	for _, c := range append(slices.DeleteFunc(slices.Clone(n.order), isSigma), n.order...) {
		size := s.shapeOf(meaning{unknown: c}).rows.root()
		fits := size == s.shapeOf(meaning{unknown: u}).rows.root()
		if c.isCovariance || c.body != nil || !fits && (c.name.Letter != `\sigma` || !size.isOne()) {
			continue
		}
		sameTime := len(c.name.Parts) == 0 && len(u.name.Parts) == 0 || len(c.name.Parts) > 0 && len(u.name.Parts) > 0 && c.name.Parts[0].Text == u.name.Parts[0].Text
		switch letter := c.name.Letter; {
		case letter == `\sigma` && (sameTime || len(c.name.Parts) == 0 && !isState || len(c.name.Parts) == 1 && c.name.Parts[0].Text == u.name.Letter):
			u.covariance = ref(c.name).Wrap(syntax.Power, syntax.Literal(syntax.Place{}, 2, 1))
			u.isotropic = !fits
		case (letter == "Q" || letter == "R") && !isState:
			u.covariance = ref(c.name)
		case (letter == "P" || letter == `\Sigma`) && isState && sameTime:
			u.covariance = ref(c.name)
			u.mean = n.estimateWith(u.name, c.name)
		default:
			continue
		}
		c.isCovariance, u.why = true, "its covariance is picked by letter and size"
		return
	}
}

// estimateWith returns the free estimate of a state that has the scripts of a covariance, or nil.
func (n *notes) estimateWith(state, covariance syntax.Name) *syntax.Expr {
	for _, u := range n.order {
		if state.Letter == "x" && u.name.Letter == "x" && !u.isRandom && u.body == nil && sameParts(u.name, covariance) && u.name.Marks == covariance.Marks {
			return ref(u.name)
		}
	}
	return nil
}
