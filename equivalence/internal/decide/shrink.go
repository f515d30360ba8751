package decide

import (
	"cmp"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"example.com/kalproof/equivalence/internal/eval"
	"example.com/kalproof/equivalence/internal/number"
	"example.com/kalproof/equivalence/internal/syntax"
)

// shrinkingWork bounds the search for a smaller counterexample.
const shrinkingWork = 300_000_000

// shrink looks for a counterexample at the least sizes and in small whole numbers, and then makes each entry simpler.
func (t *trial) shrink(found *sample) *sample {
	limit := t.machine.Spent() + shrinkingWork
	best := t.smallest(found, limit)
	for range 3 {
		before := best
		for _, m := range slices.Clone(best.used) {
			best = t.simplify(best, m, limit)
		}
		if best == before {
			break
		}
	}
	return best
}

func (t *trial) smallest(found *sample, limit int64) *sample {
	for _, wholes := range t.ascending(found.wholes) {
		// If generic values satisfy an identity at these sizes, small ones will too.
		if t.relation == "=" && !t.graph.Piecewise && !t.graph.Branches && t.draw(wholes, found.style, false).outcome == satisfied {
			continue
		}
		for i, reach := range []int{1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 5, 5, 9, 9} {
			if t.machine.Spent() > limit {
				return found
			}
			t.seed++
			in := t.newInstance(wholes, small, i%3 == 2)
			in.reach = reach
			if s := t.evaluate(in); s.outcome == violated {
				return &s
			}
		}
	}
	return found
}

// ascending returns values for the whole numbers, smallest first, ending with those of a known counterexample.
func (t *trial) ascending(known []int) [][]int {
	const most = 60
	total := func(wholes []int) (sum int) {
		for _, n := range wholes {
			sum += max(n, -n)
		}
		return sum
	}
	start := make([]int, len(t.wholes))
	for i, w := range t.wholes {
		start[i] = min(max(w.least, min(1, known[i])), w.most)
	}
	var out [][]int
	for queue, next := [][]int{start}, 0; next < min(len(queue), most); next++ {
		has := func(list [][]int, wholes []int) bool {
			return slices.ContainsFunc(list, func(other []int) bool { return slices.Equal(other, wholes) })
		}
		if wholes := slices.Clone(queue[next]); t.repair(wholes) && total(wholes) <= total(known) && !has(out, wholes) {
			out = append(out, wholes)
		}
		for i := range start {
			larger := slices.Clone(queue[next])
			if larger[i]++; total(larger) <= total(known) && !has(queue, larger) {
				queue = append(queue, larger)
			}
		}
	}
	slices.SortStableFunc(out, func(a, b []int) int { return cmp.Compare(total(a), total(b)) })
	return append(out, known)
}

// change tries a sample with one entry of one member, and its mirror image if it is symmetric, set to x.
func (t *trial) change(s *sample, m eval.Member, row, col int, x *big.Rat) sample {
	old := s.values[m]
	rows, cols := old.Dims()
	mirrored := m.Symbol.Structure != syntax.General
	changed := sample{outcome: undecided}
	number.Try(func() {
		t.machine.Spend(500 * (rows*cols + len(s.values)))
		value := number.Rationals(rows, cols, func(i, j int) *big.Rat {
			if i == row && j == col || mirrored && i == col && j == row {
				return x
			}
			return old.At(i, j)
		})
		if s.admits(m.Symbol, value, true) {
			changed = t.evaluate(s.with(m, value))
		}
	})
	return changed
}

func (t *trial) simplify(s *sample, m eval.Member, limit int64) *sample {
	rows, cols := s.values[m].Dims()
	for k := 0; k < rows*cols && t.machine.Spent() < limit; k++ {
		for _, x := range simpler(s.values[m].At(k/cols, k%cols)) {
			if changed := t.change(s, m, k/cols, k%cols, x); changed.outcome == violated {
				s = &changed
				break
			}
		}
	}
	return s
}

// simpler returns numbers that are easier to work with than x, easiest first.
func simpler(x *big.Rat) []*big.Rat {
	effort := func(x *big.Rat) *big.Int {
		sum := new(big.Int).Abs(x.Num())
		return sum.Lsh(sum.Add(sum, x.Denom()), 1).Sub(sum, big.NewInt(int64(min(x.Sign(), 0))))
	}
	candidates := []*big.Rat{big.NewRat(0, 1), big.NewRat(1, 1), big.NewRat(-1, 1), big.NewRat(2, 1), big.NewRat(1, 2), big.NewRat(3, 1)}
	if f, _ := x.Float64(); f != 0 && !math.IsInf(f, 0) {
		for digits := 1; digits <= 5; digits++ {
			if rounded, ok := new(big.Rat).SetString(big.NewFloat(f).Text('g', digits)); ok {
				candidates = append(candidates, rounded)
			}
		}
		candidates = append(candidates, new(big.Rat).SetFloat64(math.Trunc(f/2)))
	}
	candidates = slices.DeleteFunc(candidates, func(c *big.Rat) bool { return effort(c).Cmp(effort(x)) >= 0 })
	slices.SortStableFunc(candidates, func(a, b *big.Rat) int { return effort(a).Cmp(effort(b)) })
	return candidates
}

// descend looks for a violation that sampling would miss, by moving single
// entries in whichever direction narrows the margin of an inequality.
func (t *trial) descend() *sample {
	const starts, moves, work = 3, 400, 10_000_000
	entries := func(s sample) (n int) {
		for _, m := range s.used {
			rows, cols := s.values[m].Dims()
			n += rows * cols
		}
		return n
	}
	candidates := slices.DeleteFunc(slices.Clone(t.valid), func(s sample) bool { return s.style != scaled || len(s.used) == 0 })
	slices.SortStableFunc(candidates, func(a, b sample) int { return cmp.Compare(entries(a), entries(b)) })
	random := rand.New(rand.NewPCG(t.seed, 0))
	for _, best := range candidates[:min(starts, len(candidates))] {
		type cell struct {
			eval.Member
			row, col int
		}
		steps := map[cell]float64{}
		margin, limit := t.margin(&best), t.machine.Spent()+work
		for i := 0; i < moves && t.machine.Spent() < limit; i++ {
			m := best.used[random.IntN(len(best.used))]
			rows, cols := best.values[m].Dims()
			at := cell{m, random.IntN(rows), random.IntN(cols)}
			step := cmp.Or(steps[at], 0.5)
			x, _ := best.values[m].At(at.row, at.col).Float64()
			moved := new(big.Rat).SetFloat64(float64(float32(x + step)))
			if moved == nil {
				break
			}
			next := t.change(&best, m, at.row, at.col, moved)
			if steps[at] = -step / 2; next.outcome == violated {
				return &next
			} else if next.outcome == satisfied {
				if narrower := t.margin(&next); narrower < margin {
					best, margin, steps[at] = next, narrower, 2*step
				}
			}
		}
	}
	return nil
}
