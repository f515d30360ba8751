package infer

import (
	"slices"
	"strconv"
)

// dim is a class of sizes that must be equal.
type dim struct {
	parent *dim
	name   string // "1", a declared size, or "" while unknown
	proper bool   // it is a side of a vector or matrix, so not 1
	parts  []*dim // that it is the sum of, as the side of a block matrix
}

func (d *dim) root() *dim {
	for d.parent != nil {
		if d.parent.parent != nil {
			d.parent = d.parent.parent
		}
		d = d.parent
	}
	return d
}

func (d *dim) isOne() bool { return d.name == "1" }

type dims struct{ rows, cols *dim }

func areAlike(a, b *dim) bool {
	a, b = a.root(), b.root()
	return a.isOne() == b.isOne() && len(a.parts) == len(b.parts)
}

// join makes two sizes equal. Where they cannot be, the step is probably wrong, and must not spoil the rest.
func (s *sizer) join(a, b *dim) {
	if a, b = a.root(), b.root(); b.name != "" {
		a, b = b, a
	}
	isPair := func(d dims) bool {
		rows, cols := d.rows.root(), d.cols.root()
		return rows == a && cols == b || rows == b && cols == a
	}
	holds := func(sum, part *dim) bool {
		return slices.ContainsFunc(sum.parts, func(d *dim) bool { return d.root() == part })
	}
	switch {
	case a == b:
	case b.name != "", a.isOne() && b.proper, holds(a, b), holds(b, a), slices.ContainsFunc(s.apart, isPair):
		s.conflicts++
	default:
		b.parent, a.proper = a, a.proper || b.proper
		if a.parts == nil {
			a.parts = b.parts
		} else if len(a.parts) == len(b.parts) {
			for i, part := range b.parts {
				s.join(a.parts[i], part)
			}
		}
		if parts := a.parts; a.name == strconv.Itoa(len(parts)) {
			a.parts = nil
			for _, part := range parts {
				s.join(part, s.fixed("1"))
			}
		}
	}
}

func (s *sizer) same(a, b dims) {
	s.join(a.rows, b.rows)
	s.join(a.cols, b.cols)
}

func (s *sizer) square(d dims) dims {
	s.join(d.rows, d.cols)
	return d
}

func (s *sizer) fixed(name string) *dim {
	if s.named[name] == nil {
		s.named[name] = &dim{name: name, proper: name != "1"}
	}
	return s.named[name]
}

func (s *sizer) sum(parts []*dim) *dim {
	if len(parts) == 1 {
		return parts[0]
	}
	if !slices.ContainsFunc(parts, func(d *dim) bool { return !d.root().isOne() }) {
		return s.fixed(strconv.Itoa(len(parts)))
	}
	s.sums = append(s.sums, &dim{proper: true, parts: parts})
	return s.sums[len(s.sums)-1]
}
