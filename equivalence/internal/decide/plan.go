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

	p := &planner{trial: t}
	count := len(t.wholes)
	p.add(func(i int, w whole) int { return w.nth(2 + i%4) })
	p.add(func(i int, w whole) int { return w.nth(2 + (count-1-i)%4) })
	for n := 1; n <= 4; n++ {
		if n != 3 || count == 1 {
			p.add(func(_ int, w whole) int { return w.nth(n) })
		}
	}
	crowd := 4 // what the others are while one is 5
	if count > 2 {
		crowd = 3
	}
	for special := range count {
		for _, pair := range [][2]int{{1, 3}, {5, crowd}, {5, 1}} {
			p.add(func(i int, w whole) int {
				if i == special {
					return w.nth(pair[0])
				}
				return w.nth(pair[1])
			})
		}
	}
	// A rank depends on how a size compares with the sizes that are numbers.
	const widest = 20
	for _, width := range t.graph.Widths {
		for past := 0; past <= 1 && width >= 5 && width <= widest; past++ {
			p.add(func(int, whole) int { return width + past })
		}
	}

	// What is not a size costs little to make larger, or to set where a member is given on its own.
	random := rand.New(rand.NewPCG(1, 2))
	p.addCounts(func(i int, w whole) int { return w.nth(7 + i%2) })
	p.addCounts(func(_ int, w whole) int {
		if w.IsCount || !w.IsValue {
			return w.nth(12)
		}
		return w.nth(12 + random.IntN(genericRange))
	})
	p.addCounts(func(i int, _ whole) int { return -2 - i })
	const mostIndices = 8
	indices := t.indices()
	for _, at := range slices.Concat([]int{-1, 2}, indices[:min(len(indices), mostIndices)]) {
		if at > 2 {
			p.addCounts(func(int, whole) int { return at })
		}
		p.addCounts(func(int, whole) int { return at + 1 })
	}
	return p.rows
}

// indices returns the numbers in subscripts that the first trials do not reach.
func (t *trial) indices() []int {
	const largest = 200
	return slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(t.graph.Indices))), func(n int) bool { return n < 3 || n > largest })
}

// farther returns values past the plan's: every index up to those written in the step, and for an inequality much more.
func (t *trial) farther(plan [][]int) [][]int {
	p := &planner{trial: t, rows: slices.Clip(plan)}
	for at := 6; at <= slices.Max(append(t.indices(), 0)); at++ {
		p.addCounts(func(int, whole) int { return at })
	}
	for i, at := range []int{6, 9, 10, 16, 25, 40, 64, 100, 250, 1000} {
		if t.relation != "=" {
			p.addCounts(func(_ int, w whole) int { return w.nth(at) })
		}
		if t.relation != "=" && i < 2 {
			p.add(func(_ int, w whole) int { return w.nth(at) })
		}
	}
	return p.rows[len(plan):]
}

// nth counts up from the least value that is positive.
func (w whole) nth(n int) int { return max(w.least, 1) + n - 1 }

// planner collects rows of values that meet the constraints, each once.
type planner struct {
	*trial
	rows [][]int
}

func (p *planner) add(value func(i int, w whole) int) {
	row := make([]int, len(p.wholes))
	for i, w := range p.wholes {
		row[i] = min(max(value(i, w), w.least), w.most)
	}
	if p.repair(row) && !slices.ContainsFunc(p.rows, func(old []int) bool { return slices.Equal(old, row) }) {
		p.rows = append(p.rows, row)
	}
}

// addCounts adds a row in which the sizes stay small, if there is anything but sizes.
func (p *planner) addCounts(value func(i int, w whole) int) {
	if !slices.ContainsFunc(p.wholes, func(w whole) bool { return !w.IsSize }) {
		return
	}
	p.add(func(i int, w whole) int {
		if w.IsSize {
			return w.nth(2)
		}
		return value(i, w)
	})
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
