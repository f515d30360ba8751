package decide

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"example.com/kalproof/equivalence/internal/eval"
	"example.com/kalproof/equivalence/internal/number"
	"example.com/kalproof/equivalence/internal/shape"
	"example.com/kalproof/equivalence/internal/syntax"
)

// whole is a size or an index, with the range that constraints against numbers leave it.
type whole struct {
	*shape.Symbol
	least, most int
}

const unbounded = math.MaxInt32

// plan chooses the values of the whole numbers for each trial. Every pair is
// unequal both ways round and equal; each is 1 on its own, and 5 on its own.
func (t *trial) plan() [][]int {
	for _, s := range t.graph.Symbols {
		constrains := func(other *shape.Symbol) bool {
			return slices.ContainsFunc(other.Bounds, func(b shape.Bound) bool { return b.Value.Needs.Has(s.ID) })
		}
		if s.IsWhole() && (t.isUsed(s) || slices.ContainsFunc(t.graph.Symbols, constrains)) {
			t.wholes = append(t.wholes, whole{Symbol: s})
		}
	}
	slices.SortFunc(t.wholes, func(a, b whole) int { return strings.Compare(a.Name.String(), b.Name.String()) })
	t.findRanges()

	var plan [][]int
	count := len(t.wholes)
	add := func(value func(i int, w whole) int) {
		wholes := make([]int, count)
		for i, w := range t.wholes {
			wholes[i] = min(max(value(i, w), w.least), w.most)
		}
		if t.repair(wholes) && !slices.ContainsFunc(plan, func(old []int) bool { return slices.Equal(old, wholes) }) {
			plan = append(plan, wholes)
		}
	}
	// nth counts up from the least value that is positive.
	nth := func(n int, w whole) int { return max(w.least, 1) + n - 1 }
	add(func(i int, w whole) int { return nth(2+i%4, w) })
	add(func(i int, w whole) int { return nth(2+(count-1-i)%4, w) })
	for n := 1; n <= 4; n++ {
		if n != 3 || count == 1 {
			add(func(_ int, w whole) int { return nth(n, w) })
		}
	}
	for special := range count {
		others := map[bool]int{true: 4, false: 3}[count <= 2]
		add(func(i int, w whole) int { return nth(map[bool]int{true: 1, false: 3}[i == special], w) })
		add(func(i int, w whole) int { return nth(map[bool]int{true: 5, false: others}[i == special], w) })
	}

	// What is not a size costs little to make larger, or to set where a member is given on its own.
	const mostIndices, largestIndex = 8, 200
	indices := slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(t.graph.Indices))), func(n int) bool { return n < 3 || n > largestIndex })
	random := rand.New(rand.NewPCG(1, 2))
	values := []func(i int, w whole) int{
		func(i int, w whole) int { return nth(7+i%2, w) },
		func(_ int, w whole) int {
			return nth(2, w) + map[bool]int{true: 10, false: random.IntN(genericRange)}[w.IsCount || !w.IsValue]
		},
		func(int, whole) int { return 0 },
		func(i int, _ whole) int { return -2 - i },
		func(int, whole) int { return 3 },
	}
	for _, at := range indices[:min(len(indices), mostIndices)] {
		values = append(values, func(int, whole) int { return at }, func(int, whole) int { return at + 1 })
	}
	for _, value := range values {
		if slices.ContainsFunc(t.wholes, func(w whole) bool { return !w.IsSize }) {
			add(func(i int, w whole) int {
				if w.IsSize {
					return nth(2, w)
				}
				return value(i, w)
			})
		}
	}
	return plan
}

// isUsed reports whether the sides depend on a whole number, as they do not on a sum's own index.
func (t *trial) isUsed(s *shape.Symbol) bool {
	return s.IsSize || slices.ContainsFunc(t.graph.Sides, func(side *shape.Node) bool { return side.Needs.Has(s.ID) })
}

// findRanges applies the constraints against numbers.
func (t *trial) findRanges() {
	for i := range t.wholes {
		w := &t.wholes[i]
		w.least, w.most = 1, unbounded
		if w.Structure == syntax.Integer && !w.IsSize {
			w.least = -unbounded
		}
		for _, bound := range w.Bounds {
			if bound.Value.Needs == (shape.Set{}) {
				least, most := t.allowed(bound, nil)
				w.least, w.most = max(w.least, least), min(w.most, most)
			}
		}
	}
}

// allowed returns the whole numbers that a bound allows, given the others. For ≠ it returns the excluded number, as an empty range.
func (t *trial) allowed(bound shape.Bound, wholes []int) (least, most int) {
	least, most = -unbounded, unbounded
	failure := number.Try(func() {
		in := t.newInstance(wholes, small, false)
		in.evaluator = eval.New(t.machine, t.graph, in)
		value := in.evaluator.Value(bound.Value)
		x := max(-unbounded, min(unbounded, number.Dense(value).At(0, 0)))
		if n, ok := number.Whole(value); ok {
			x = float64(n)
		}
		switch bound.Relation {
		case ">":
			least = int(math.Floor(x)) + 1
		case "≥":
			least = int(math.Ceil(x))
		case "<":
			most = int(math.Ceil(x)) - 1
		case "≤":
			most = int(math.Floor(x))
		case "≠":
			if wholes != nil && x == math.Floor(x) {
				least, most = int(x)+1, int(x)-1
			}
		}
	})
	if failure != nil {
		return unbounded, -unbounded
	}
	return least, most
}

// repair moves whole numbers until they meet their constraints, and reports whether they do.
func (t *trial) repair(wholes []int) bool {
	const rounds = 12
	for round := range rounds {
		met := true
		for i, w := range t.wholes {
			for _, bound := range w.Bounds {
				least, most := t.allowed(bound, wholes)
				switch n := wholes[i]; {
				case bound.Relation == "≠" && n != least-1, bound.Relation != "≠" && n >= least && n <= most:
					continue
				case n < least && least <= w.most:
					wholes[i] = least
				case round >= rounds/2: // raising the other side is tried first, to keep the sizes large
					wholes[i] = max(most, w.least)
				}
				met = false
			}
			met = met && wholes[i] >= w.least && wholes[i] <= w.most
		}
		if met {
			return true
		}
	}
	return false
}

func (t *trial) noSizes() string {
	var names []string
	for _, w := range t.wholes {
		if len(w.Bounds) > 0 {
			names = append(names, w.Name.String())
		}
	}
	return fmt.Sprintf("no whole numbers were found that meet the constraints on %s; declare a symbol again to drop its old constraints", strings.Join(names, ", "))
}
