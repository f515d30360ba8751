package number

import (
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
)

type rule struct{ nodes, weights []float64 }

func legendre(n int) rule {
	r := rule{make([]float64, n), make([]float64, n)}
	quad.Legendre{}.FixedLocations(r.nodes, r.weights, 0, 1)
	return r
}

// One rule has a node at the centre and the other has none, so that a pole
// there cannot cancel in both.
var coarseRule, fineRule = legendre(11), legendre(16)

type panel struct {
	from, to     float64
	value, doubt Value // the fine rule's sum, and its distance from the coarse rule's
	err          float64
}

// Integrate returns the integral of f from 0 to 1 by adaptive Gauss–Legendre
// quadrature. The difference between two rules joins the result's error bound.
func (m *Machine) Integrate(f func(u Value) Value) Value {
	const (
		maxPanels = 120
		target    = 1e-12 // relative; leaves room below resolution for later cancellation
		split     = 0.4375
	)
	panels := []panel{m.panel(f, 0, 1)}
	for {
		worst, scale, err := 0, 0.0, 0.0
		for i, p := range panels {
			magnitude, radius := Magnitude(p.value)
			scale += magnitude + radius/target
			if err += p.err; p.err > panels[worst].err {
				worst = i
			}
		}
		if err <= target*scale {
			break
		}
		if len(panels) == maxPanels {
			Fail(Undefined, "an integral does not converge numerically")
		}
		p := panels[worst]
		cut := p.from + split*(p.to-p.from)
		panels = slices.Replace(panels, worst, worst+1, m.panel(f, p.from, cut), m.panel(f, cut, p.to))
	}
	var sum Value = Zero(panels[0].value.Dims())
	for _, p := range panels {
		sum = m.Add(sum, Widen(p.value, p.doubt))
	}
	if _, radius := Magnitude(sum); hasUnderflowed(radius) {
		Fail(Undefined, "an integrand underflows floating point")
	}
	return sum
}

func (m *Machine) panel(f func(Value) Value, from, to float64) panel {
	apply := func(r rule) Value {
		var sum Value
		for i, node := range r.nodes {
			term := m.Mul(Near((to-from)*r.weights[i]), f(Near(from+(to-from)*node)))
			if sum != nil {
				term = m.Add(sum, term)
			}
			sum = term
		}
		return sum
	}
	p := panel{from: from, to: to, value: apply(fineRule)}
	p.doubt = m.Sub(p.value, apply(coarseRule))
	p.err, _ = Magnitude(p.doubt)
	return p
}
