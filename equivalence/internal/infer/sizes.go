package infer

import (
	"maps"
	"slices"

	"example.com/kalproof/equivalence/internal/derivation"
	"example.com/kalproof/equivalence/internal/scope"
	"example.com/kalproof/equivalence/internal/syntax"
)

// sizer works out all sizes for one guess of each unknown's kind, and weighs the places that do not fit.
type sizer struct {
	*notes
	named             map[string]*dim
	shapes            map[meaning]dims
	declared          map[meaning]dims // of the unknowns that a definition has given another shape
	apart             []dims           // whose sides must not become equal
	sums              []*dim
	conflicts, misfit int
	depth             int
}

// size goes through the steps, but for one that is left out.
func (n *notes) size(without *derivation.Step) *sizer {
	s := &sizer{notes: n, named: map[string]*dim{}, shapes: map[meaning]dims{}, declared: map[meaning]dims{}}
	if without != nil && without.Defines != nil {
		s.shapes[meaning{entry: without.Defines}] = dims{&dim{}, &dim{}}
	}
	for _, pair := range n.members {
		s.weigh(func() { s.same(s.shapeOf(pair[0]), s.shapeOf(pair[1])) })
	}
	s.misfit *= 2 // a step may be wrong, but the members of a sequence do have one shape
	for _, step := range n.steps {
		if step != without {
			s.step(step)
		}
	}
	if len(s.declared) > 0 {
		s.forget()
		maps.Copy(s.shapes, s.declared)
	}
	for _, u := range n.order {
		s.weigh(func() { s.law(s.shapeOf(meaning{unknown: u}), u.mean, u.covariance) })
	}
	return s
}

// settle adds what is only likely, where it fits: relatives have one shape, and a covariance is square.
func (s *sizer) settle() {
	for _, u := range s.order {
		if u.isOblong() && !s.isSquare(u) {
			s.apart = append(s.apart, s.shapeOf(meaning{unknown: u}))
		}
	}
	if s.suspect != nil {
		s.step(s.suspect)
	}
	for _, group := range s.relatives {
		for _, other := range group[1:] {
			if a, b := s.shapeOf(group[0]), s.shapeOf(other); areAlike(a.rows, b.rows) && areAlike(a.cols, b.cols) {
				s.same(a, b)
			}
		}
	}
	for _, u := range s.order {
		if mirror, ofBlock := mirrored(u.name); looksLikeCovariance(u.name) && (!ofBlock || sameParts(mirror, u.name)) && !u.transposed {
			s.square(s.shapeOf(meaning{unknown: u}))
		}
	}
}

func (s *sizer) step(step *derivation.Step) {
	s.weigh(func() {
		switch {
		case step.Defines != nil:
			d := s.shapeOf(meaning{entry: step.Defines})
			if step == s.suspect {
				s.same(d, s.of(step.Right))
			}
			if u := s.meaningOf(step.Left, step.Scope).unknown; u != nil {
				s.redefine(meaning{unknown: u}, d, step)
			}
		case step.Left != nil && step.Right != nil:
			s.same(s.of(step.Left), s.of(step.Right))
		default:
			s.of(sides(step)[0])
		}
	})
}

// redefine applies a definition of an unknown. A plain = keeps its shape, but for the numbers of a worked example.
func (s *sizer) redefine(m meaning, d dims, step *derivation.Step) {
	old := s.shapeOf(m)
	if step.Relation == "=" && !isExample(step.Right) {
		s.same(old, d)
		return
	}
	if step.Relation == "=" && old.cols.root().isOne() {
		s.same(dims{d.rows, old.cols}, d)
	}
	if _, ok := s.declared[m]; !ok {
		s.declared[m] = old
	}
	s.forget()
	s.shapes[m] = d
}

// forget makes the definitions be looked up anew.
func (s *sizer) forget() {
	s.work += len(s.shapes)
	maps.DeleteFunc(s.shapes, func(m meaning, _ dims) bool { return m.entry != nil && m.entry.Kind == scope.Defined })
}

// isExample reports whether e is a number, or has a matrix with numbers in it.
func isExample(e *syntax.Expr) bool {
	isNumber := func(e *syntax.Expr) bool { return e.Op == syntax.Number }
	return isNumber(e) || e.Has(func(e *syntax.Expr) bool { return e.Op == syntax.Block && slices.ContainsFunc(e.Args, isNumber) })
}

const firstConflict = 6

// weigh counts the first conflict of a line in full, and a few more a little, so that mending part of a line pays.
func (s *sizer) weigh(line func()) {
	const further, mostFurther = 3, 4
	s.conflicts = 0
	if line(); s.conflicts > 0 {
		s.misfit += firstConflict + further*min(s.conflicts-1, mostFurther)
	}
}

// written returns a size in the subscript of I, 0 or 1, or a new one.
func (s *sizer) written(e *syntax.Expr, i int) *dim {
	if i >= len(e.Dims) {
		return &dim{}
	}
	return s.fixed(e.Dims[i].String())
}

func (s *sizer) scalar() dims { return dims{s.fixed("1"), s.fixed("1")} }

func (s *sizer) isScalar(d dims) bool { return d.rows.root().isOne() && d.cols.root().isOne() }

func (s *sizer) isSquare(u *unknown) bool {
	d := s.shapeOf(meaning{unknown: u})
	return d.rows.root() == d.cols.root()
}

func (s *sizer) shapeOf(m meaning) dims {
	s.work++
	if d, ok := s.shapes[m]; ok {
		return d
	}
	d := dims{&dim{}, &dim{}}
	if m == (meaning{}) || s.depth > scope.MaxDepth {
		return d
	}
	s.shapes[m] = d // a recursion finds it here
	s.depth++
	switch u := m.unknown; {
	case m.whole:
		s.same(d, s.scalar())
	case u == nil:
		s.entry(d, m.entry)
	case u.body != nil:
		s.same(d, s.of(u.body))
	default:
		d.rows.proper, d.cols.proper = u.kind == vector || u.kind == matrix, u.kind == row || u.kind == matrix
		for _, side := range []*dim{d.rows, d.cols} {
			if !side.proper {
				s.join(side, s.fixed("1"))
			}
		}
	}
	s.depth--
	return d
}

func (s *sizer) entry(d dims, e *scope.Entry) {
	if e.Before != nil && e.Before.Kind == scope.Free && (e.Kind != scope.Defined || e.Place.Text() == "=") {
		s.entry(d, e.Before)
	}
	switch e.Kind {
	case scope.Free:
		s.same(d, dims{s.fixed(e.Set.Rows.String()), s.fixed(e.Set.Cols.String())})
	case scope.Random:
		s.law(d, e.Mean, e.Covariance)
	case scope.Defined:
		s.same(d, s.of(e.Body))
	}
}

// law ties a random vector to its mean and covariance, either of which may be nil.
func (s *sizer) law(d dims, mean, covariance *syntax.Expr) {
	if mean != nil {
		s.same(d, s.of(mean))
	}
	if covariance != nil {
		s.join(d.cols, s.fixed("1"))
		s.same(dims{d.rows, d.rows}, s.of(covariance))
	}
}

func (s *sizer) of(e *syntax.Expr) dims {
	s.work++
	args := make([]dims, len(e.Args))
	for i, arg := range e.Args {
		args[i] = s.of(arg)
	}
	switch e.Op {
	case syntax.Ref, syntax.Call:
		return s.shapeOf(s.meaningOf(e, s.last))
	case syntax.Identity:
		return s.square(dims{s.written(e, 0), &dim{}})
	case syntax.Zero:
		return dims{s.written(e, 0), s.written(e, 1)}
	case syntax.Ones:
		return dims{s.written(e, 0), s.fixed("1")}
	case syntax.Add:
		for _, arg := range args[1:] {
			s.same(args[0], arg)
		}
		return args[0]
	case syntax.Product:
		return s.product(args)
	case syntax.Transpose:
		return dims{args[0].cols, args[0].rows}
	case syntax.Block:
		return s.block(e, args)
	case syntax.Covariance:
		for _, arg := range args {
			s.join(arg.cols, s.fixed("1"))
		}
		return dims{args[0].rows, args[len(args)-1].rows}
	case syntax.Derivative:
		return s.derivative(args[0], args[1])
	case syntax.Inverse, syntax.Exp, syntax.Power:
		s.scalars(args[1:])
		return s.square(args[0])
	case syntax.Bracket, syntax.Expectation, syntax.Quotient, syntax.Sum, syntax.Prod, syntax.Integral, syntax.Limit, syntax.At:
		s.scalars(args[1:])
		return args[0]
	case syntax.Trace, syntax.Det:
		s.square(args[0])
	case syntax.Norm:
		if len(args) == 2 {
			s.same(args[1], dims{args[0].rows, args[0].rows})
		}
	case syntax.Log, syntax.Sqrt, syntax.Sin, syntax.Cos, syntax.Factorial:
		s.scalars(args)
	}
	return s.scalar()
}

func (s *sizer) scalars(args []dims) {
	for _, arg := range args {
		s.same(arg, s.scalar())
	}
}

func (s *sizer) product(factors []dims) dims {
	d := factors[0]
	for _, factor := range factors[1:] {
		if s.isScalar(d) {
			d = factor
		} else if !s.isScalar(factor) {
			s.join(d.cols, factor.rows)
			d.cols = factor.cols
		}
	}
	return d
}

func (s *sizer) derivative(f, x dims) dims {
	switch {
	case s.isScalar(x):
		return f
	case s.isScalar(f) && x.cols.root().name != "1":
		return x
	}
	return dims{&dim{}, &dim{}} // a row or a column
}

func (s *sizer) block(e *syntax.Expr, blocks []dims) dims {
	var heights, widths []*dim
	for i, block := range blocks {
		s.same(block, dims{blocks[i-i%e.Cols].rows, blocks[i%e.Cols].cols})
		if i%e.Cols == 0 {
			heights = append(heights, block.rows)
		}
		if i < e.Cols {
			widths = append(widths, block.cols)
		}
	}
	return dims{s.sum(heights), s.sum(widths)}
}
