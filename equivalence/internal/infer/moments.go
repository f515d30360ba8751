package infer

import (
	"slices"
	"strings"

	"example.com/kalproof/equivalence/internal/scope"
	"example.com/kalproof/equivalence/internal/syntax"
)

func isMoment(e *syntax.Expr) bool { return e.Op == syntax.Expectation || e.Op == syntax.Covariance }

// noteMoments guesses which unknowns are random, and reads their covariances from steps such as Q = E[w wᵀ].
func (n *notes) noteMoments() {
	for _, step := range n.steps {
		for _, sides := range [][2]*syntax.Expr{{step.Left, step.Right}, {step.Right, step.Left}} {
			n.noteCovariance(step.Scope, sides[0].Bare(), sides[1].Bare())
		}
	}
	for _, step := range n.steps {
		for _, side := range []*syntax.Expr{step.Left, step.Right} {
			side.Walk(func(e *syntax.Expr) {
				if !isMoment(e) {
					return
				}
				for _, use := range step.Scope.Uses(e) {
					if u := n.unknowns[n.key(*use.Expr.Name)]; u != nil && looksRandom(u.name) {
						u.isRandom = true
					}
				}
			})
		}
	}
}

var randomLetters = strings.Fields(`e n v w x y z X Y Z \epsilon \eta \nu \xi \omega \zeta`)

// looksRandom reports whether a name is one that states, measurements and noises take, and their means do not.
func looksRandom(name syntax.Name) bool {
	return slices.Contains(randomLetters, name.Letter) && !slices.Contains(name.Accents, "hat") && !slices.Contains(name.Accents, "bar")
}

// noteCovariance reads name = E[d dᵀ], where d is an unknown or an unknown less its mean.
func (n *notes) noteCovariance(sc scope.Scope, name, moment *syntax.Expr) {
	isSquare := name.Op == syntax.Power && name.Args[0].Op == syntax.Ref
	deviation := squared(moment)
	if name.Op != syntax.Ref && !isSquare || deviation == nil {
		return
	}
	if u := n.unknownAt(name); u != nil {
		u.isCovariance = true
	}
	if deviation.Op == syntax.Ref && n.unknownAt(deviation) == nil {
		if entry := sc.Lookup(*deviation.Name); entry != nil && entry.Kind == scope.Defined {
			deviation = entry.Body.Bare()
		}
	}
	mean := "0"
	if deviation.Op == syntax.Add && len(deviation.Args) == 2 && deviation.Signs[0].Minus != deviation.Signs[1].Minus {
		random, centre := deviation.Args[0].Bare(), deviation.Args[1].Bare()
		if random.Op == syntax.Ref && !looksRandom(*random.Name) {
			random, centre = centre, random
		}
		if n.unknownAt(centre) == nil {
			return
		}
		deviation, mean = random, centre.Name.String()
	}
	u := n.unknownAt(deviation)
	if u == nil || u.covariance != "" || moment.Op == syntax.Covariance && mean != "0" {
		return
	}
	u.isRandom, u.mean = true, mean
	if isSquare {
		u.covariance = name.Args[0].Name.String() + "^2"
		return
	}
	// The step defines the name as things stand, and will be a claim once it is declared.
	if entry := sc.Lookup(*name.Name); entry == nil || entry.Kind == scope.Defined {
		if entry != nil && entry.Place.Text() != "=" {
			return
		}
		n.add(*name.Name).isCovariance = true
	}
	u.covariance = name.Name.String()
}

// squared returns d if e is E[d dᵀ], E[d²] or Cov(d), and otherwise nil.
func squared(e *syntax.Expr) *syntax.Expr {
	if !isMoment(e) {
		return nil
	}
	switch inner := e.Args[0].Bare(); {
	case e.Op == syntax.Covariance && inner.Key() == e.Args[len(e.Args)-1].Key():
		return inner
	case e.Op == syntax.Covariance:
	case inner.Op == syntax.Product && len(inner.Args) == 2 && inner.Args[0].Wrap(syntax.Transpose).Key() == inner.Args[1].Key():
		return inner.Args[0].Bare()
	case inner.Op == syntax.Power && inner.Args[1].Text() == "2":
		return inner.Args[0].Bare()
	}
	return nil
}
