package modelfile

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/kalproof/internal/spelling"
	"example.com/kalproof/recursive/model"
)

var (
	kinds = []string{"ou", "constant-velocity", "constant-acceleration", "continuous"}

	kindKeys = map[string][]string{
		"ou":                    {"kind", "gamma", "sigma"},
		"constant-velocity":     {"kind", "sigma", "q", "axes"},
		"constant-acceleration": {"kind", "sigma", "q", "axes"},
		"continuous":            {"kind", "A", "Qc", "Bc"},
	}

	processAliases = map[string]string{
		"type": "kind", "model": "kind", "name": "kind", "g": "gamma", "theta": "gamma",
		"dim": "axes", "dims": "axes", "dimensions": "axes", "f": "A", "q": "Qc", "b": "Bc",
	}
)

// processSection returns the [process] table, or nil. TOML gives it every key
// written below its heading, so the top level's keys can end up there by accident.
func (s *section) processSection() *section {
	values, isTable := s.values["process"].(map[string]any)
	if !isTable {
		if s.has("process") {
			s.fail("process", "process must be one table: a line [process] after the other keys, then kind = \"…\"")
		}
		return nil
	}
	process := &section{s.document, "process", values}
	continuous := strings.EqualFold(fmt.Sprint(values["kind"]), "continuous")
	for _, key := range process.keys() {
		switch {
		case !slices.Contains(modelKeys, key):
		case continuous && (key == "F" || key == "Q"):
			process.fail(key, "a continuous process has %s, not %s", processAliases[strings.ToLower(key)], key)
		case key == "F" || key == "Q":
			process.fail(key, "%s cannot be given with a [process], which works out F and Q for each row", key)
		case continuous && key == "B":
			process.fail(key, "B stands below [process]; call it Bc if it is the input of dx/dt, or move it above that line if it acts once for each row")
		default:
			process.fail(key, "%s stands below [process], which makes it a key of that table; move it above that line", key)
		}
	}
	return process
}

func (s *section) readProcess(p *section, m *Model, states string) {
	for _, key := range []string{"F", "Q"} {
		if s.has(key) {
			s.fail(key, "%s cannot be given with a [process], which works out F and Q for each row", key)
		}
	}
	if len(m.Time) == 0 {
		s.fail("time", "time is missing: a [process] needs the name of the table's column of times")
	}
	if !p.has("kind") {
		p.allow([]string{"kind", "gamma", "sigma", "q", "axes", "A", "Qc", "Bc"}, processAliases)
		p.require("kind", "it is one of "+spelling.List(kinds, "and"))
	}
	kind := p.word("kind", kinds)
	p.allow(kindKeys[kind], processAliases)

	n := m.Prior.Mean.Len()
	inputs := 1
	switch kind {
	case "ou":
		p.require("gamma", "it is the rate at which the second state relaxes")
		m.Process, m.States = model.OU{Gamma: p.number("gamma"), Sigma: p.sigma()}, []string{"phase", "frequency"}
		if n != 2 {
			s.fail("x0", `%s, but kind = "ou" has 2, a phase and its frequency; for one state, use kind = "continuous" with A = −γ and Qc = σ²`, states)
		}
	case "constant-velocity":
		inputs = s.readAxes(p, m, states, "position", "velocity")
		m.Process = model.ConstantVelocity{Axes: inputs, Sigma: p.sigma()}
	case "constant-acceleration":
		inputs = s.readAxes(p, m, states, "position", "velocity", "acceleration")
		m.Process = model.ConstantAcceleration{Axes: inputs, Sigma: p.sigma()}
	case "continuous":
		m.Process, inputs = s.readContinuous(p, m, states), len(m.Controls)
	}
	if len(m.Controls) > 0 && !s.has("B") && len(m.Controls) != inputs {
		s.fail("controls", "controls names %s, but this process takes %s; give B to say how they act",
			spelling.Count(len(m.Controls), "column"), spelling.Count(inputs, "input"))
	}
}

// sigma reads the noise's strength, given as σ or as the spectral density q = σ².
func (s *section) sigma() float64 {
	key := "sigma"
	if s.has("q") {
		if key = "q"; s.has("sigma") {
			s.fail("q", "give sigma or q = sigma², not both")
		}
	}
	s.require(key, "sigma² is the spectral density of the noise")
	value := s.number(key)
	if value < 0 {
		s.fail(key, "%s is %v, but cannot be negative", key, value)
	}
	if key == "q" {
		return math.Sqrt(value)
	}
	return value
}

// readAxes returns the number of axes, each with the given states.
func (s *section) readAxes(p *section, m *Model, states string, stems ...string) int {
	axes, n := 1.0, m.Prior.Mean.Len()
	if p.has("axes") {
		axes = p.number("axes")
	}
	switch order := "every " + strings.Join(stems, ", then every "); {
	case axes < 1 || axes > maxSize || axes != math.Trunc(axes):
		p.fail("axes", "axes is %v, but must be a whole number from 1 to %d", axes, maxSize/len(stems))
	case n == int(axes)*len(stems):
	case n%len(stems) == 0:
		s.fail("x0", "%s, but this process has %d; if it has %d axes, say axes = %[3]d in [process] and order the states as %s",
			states, int(axes)*len(stems), n/len(stems), order)
	default:
		s.fail("x0", "%s, but this process has %d: %s", states, int(axes)*len(stems), order)
	}
	if m.States = stems; n > len(stems) {
		m.States = numbered(stems, n/len(stems), "_")
	}
	return n / len(stems)
}

func (s *section) readContinuous(p *section, m *Model, states string) model.Process {
	n := m.Prior.Mean.Len()
	p.require("A", "it is the matrix in dx/dt = A x + noise")
	p.require("Qc", "it is the spectral density of the noise in dx/dt = A x + noise")
	process := model.Continuous{A: p.matrix("A", n, n, states), Qc: p.covariance("Qc", n, states)}
	switch controls := len(m.Controls); {
	case p.has("Bc") && s.has("B"):
		p.fail("Bc", "give B or Bc, not both")
	case p.has("Bc") && controls == 0:
		p.fail("Bc", "Bc needs controls, above [process]: the names of the table's columns that it multiplies")
	case controls > 0 && !s.has("B"):
		p.require("Bc", "it takes the controls to dx/dt")
		process.B = p.matrix("Bc", n, controls, states+" and controls names "+spelling.Count(controls, "column"))
	}
	return process
}
