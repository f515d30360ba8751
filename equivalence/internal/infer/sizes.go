package infer

import (
	"strconv"

	"example.com/kalproof/equivalence/internal/scope"
	"example.com/kalproof/equivalence/internal/shape"
	"example.com/kalproof/equivalence/internal/syntax"
)

// dim is a class of sizes that must be equal.
type dim struct {
	parent *dim
	name   string // "1", a declared size, or "" while unknown
	proper bool   // it is a side of a vector or matrix, so not 1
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

type dims struct{ rows, cols *dim }

// sizer works out all sizes for one guess of each unknown's kind, and counts the places that do not fit.
type sizer struct {
	*notes
	named     map[string]*dim
	shapes    map[string]dims
	scope     scope.Scope
	bound     map[string]int
	conflicts int
}

func (n *notes) size() *sizer {
	s := &sizer{notes: n, named: map[string]*dim{}, shapes: map[string]dims{}, bound: map[string]int{}}
	for _, step := range n.steps {
		s.scope = step.Scope
		right := s.of(step.Right)
		if step.Defines != nil && n.unknowns[n.key(step.Defines.Name)] == nil {
			s.shapes[n.key(step.Defines.Name)] = right
		} else {
			s.same(s.of(step.Left), right)
		}
	}
	return s
}

func (s *sizer) fixed(name string) *dim {
	if s.named[name] == nil {
		s.named[name] = &dim{name: name, proper: name != "1"}
	}
	return s.named[name]
}

func (s *sizer) scalar() dims { return dims{s.fixed("1"), s.fixed("1")} }

func (s *sizer) isScalar(d dims) bool { return d.rows.root().name == "1" && d.cols.root().name == "1" }

// join makes two sizes equal. Where they cannot be, the step is probably wrong, and must not spoil the rest.
func (s *sizer) join(a, b *dim) {
	if a, b = a.root(), b.root(); b.name != "" {
		a, b = b, a
	}
	switch {
	case a == b:
	case b.name != "" || a.name == "1" && b.proper:
		s.conflicts++
	default:
		b.parent, a.proper = a, a.proper || b.proper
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

func (s *sizer) name(e *syntax.Expr) dims {
	key := s.key(*e.Name)
	if s.bound[key] > 0 || s.wholes[key] {
		return s.scalar()
	}
	d, ok := s.shapes[key]
	if ok {
		return d
	}
	d = dims{&dim{}, &dim{}}
	if u := s.unknowns[key]; u != nil {
		d = s.scalar()
		if u.kind == vector || u.kind == matrix {
			d.rows = &dim{proper: true}
		}
		if u.kind == row || u.kind == matrix {
			d.cols = &dim{proper: true}
		}
	} else if known, ok := s.declared(e); ok {
		d = dims{s.fixed(known.Rows.String()), s.fixed(known.Cols.String())}
	}
	s.shapes[key] = d
	return d
}

func (s *sizer) declared(e *syntax.Expr) (shape.Shape, bool) {
	key := s.key(*e.Name)
	known, ok := s.known[key]
	if !ok {
		if graph, _ := shape.Build(s.scope, shape.Options{}, &syntax.Expr{Op: syntax.Ref, Place: e.Place, Name: e.Name}); graph != nil && graph.Doubt == "" {
			known = &graph.Sides[0].Shape
		}
		s.known[key] = known
	}
	if known == nil {
		return shape.Shape{}, false
	}
	return *known, true
}

func (s *sizer) of(e *syntax.Expr) dims {
	if e.Binds() {
		s.bound[s.key(*e.Name)]++
		defer func() { s.bound[s.key(*e.Name)]-- }()
	}
	args := make([]dims, len(e.Args))
	for i, arg := range e.Args {
		args[i] = s.of(arg)
	}
	switch e.Op {
	case syntax.Ref, syntax.Call:
		return s.name(e)
	case syntax.Identity:
		return s.square(dims{&dim{}, &dim{}})
	case syntax.Zero:
		return dims{&dim{}, &dim{}}
	case syntax.Ones:
		return dims{&dim{}, s.fixed("1")}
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
	d := dims{blocks[0].rows, blocks[0].cols}
	if len(blocks) > e.Cols {
		d.rows = &dim{proper: true}
	}
	if e.Cols > 1 {
		d.cols = &dim{proper: true}
	}
	allScalar := true
	for i, block := range blocks {
		s.same(block, dims{blocks[i-i%e.Cols].rows, blocks[i%e.Cols].cols})
		allScalar = allScalar && (s.isScalar(block) || e.Args[i].Op == syntax.Zero)
	}
	if allScalar {
		return dims{s.fixed(strconv.Itoa(len(blocks) / e.Cols)), s.fixed(strconv.Itoa(e.Cols))}
	}
	return d
}
