package plots

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// A Mark is something drawn in a panel: one of this package's types. Marks
// with a Name appear in the legend, once for each name and style.
type Mark interface {
	trace() (trace, error)
}

// A trace is what any mark comes down to.
type trace struct {
	name      string
	style     Style
	x, y      []float64 // y is nil for a bare band
	low, high []float64 // a band
	line      bool
	markers   bool
	thin      bool
	filled    bool      // shade the inside of the line
	across    direction // the line is a rule across the panel, at x[0] or y[0]
	levels    []float64 // for contours, the level of each point
	note      string
}

type direction int

const (
	horizontal direction = iota + 1
	vertical
)

// A Line joins the points (X[i], Y[i]) in order.
type Line struct {
	Name    string
	X, Y    []float64
	Style   Style
	Markers bool // mark the points as well
	Thin    bool // for one of many
}

func (m Line) trace() (trace, error) {
	return trace{name: m.Name, style: m.Style, x: m.X, y: m.Y, line: true, markers: m.Markers, thin: m.Thin},
		sameLength(m.X, "Y", m.Y)
}

// Points marks each (X[i], Y[i]).
type Points struct {
	Name  string
	X, Y  []float64
	Style Style
}

func (m Points) trace() (trace, error) {
	return trace{name: m.Name, style: m.Style, x: m.X, y: m.Y, markers: true}, sameLength(m.X, "Y", m.Y)
}

// A Band shades from Low[i] to High[i] at each X[i]. An infinite bound reaches
// the edge of the panel.
type Band struct {
	Name         string
	X, Low, High []float64
	Style        Style
}

func (m Band) trace() (trace, error) {
	return trace{name: m.Name, style: m.Style, x: m.X, low: m.Low, high: m.High},
		cmp.Or(sameLength(m.X, "Low", m.Low), sameLength(m.X, "High", m.High))
}

// An Estimate is the line through Y with the band Y ± Sigmas·SD. Where the
// band is far wider than usual, as after a vague prior, it runs off the panel
// and does not flatten the rest.
type Estimate struct {
	Name     string
	X, Y, SD []float64
	Sigmas   float64 // 0 means 2
	Style    Style
}

func (m Estimate) trace() (trace, error) {
	t := trace{name: m.Name, style: m.Style, x: m.X, y: m.Y, line: true}
	sigmas, err := sigmasOrDefault(m.Sigmas)
	if err := cmp.Or(err, sameLength(m.X, "Y", m.Y), sameLength(m.X, "SD", m.SD)); err != nil {
		return t, err
	}
	t.low, t.high = make([]float64, len(m.X)), make([]float64, len(m.X))
	for i, sd := range m.SD {
		if sd < 0 {
			return t, fmt.Errorf("SD[%d] is %g, which is negative", i, sd)
		}
		t.low[i], t.high[i] = m.Y[i]-sigmas*sd, m.Y[i]+sigmas*sd
	}
	return t, nil
}

// An Ellipse is the set of points Sigmas standard deviations from (X, Y):
//
//	dᵀ Cov⁻¹ d = Sigmas²
//
// At 2 it holds 86% of a Gaussian. A singular Cov gives a segment or a point.
// Set the panel's EqualScales to see its true shape.
type Ellipse struct {
	Name   string
	X, Y   float64
	Cov    mat.Matrix // 2×2, symmetric and positive semidefinite
	Sigmas float64    // 0 means 2
	Style  Style
	Filled bool
}

func (m Ellipse) trace() (trace, error) {
	t := trace{name: m.Name, style: m.Style, line: true, filled: m.Filled}
	sigmas, err := sigmasOrDefault(m.Sigmas)
	if err := cmp.Or(err, placed(m.X, m.Y)); err != nil {
		return t, err
	}
	sx, sy, rho, err := deviations(m.Cov)
	if err != nil {
		return t, err
	}
	const sides = 120
	for i := range sides + 1 {
		sin, cos := math.Sincos(2 * math.Pi * float64(i%sides) / sides)
		t.x = append(t.x, m.X+sigmas*sx*cos)
		t.y = append(t.y, m.Y+sigmas*sy*(rho*cos+math.Sqrt(1-rho*rho)*sin))
	}
	return t, nil
}

// deviations returns the standard deviations and the correlation in a 2×2 covariance.
func deviations(cov mat.Matrix) (sx, sy, rho float64, err error) {
	if v := reflect.ValueOf(cov); cov == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		return 0, 0, 0, errors.New("the covariance is nil")
	}
	if r, c := cov.Dims(); r != 2 || c != 2 {
		return 0, 0, 0, fmt.Errorf("the covariance is %d×%d, not 2×2", r, c)
	}
	xx, xy, yx, yy := cov.At(0, 0), cov.At(0, 1), cov.At(1, 0), cov.At(1, 1)
	// Rounding may leave a computed covariance a little asymmetric or indefinite.
	slack := 1e-9 * max(xx, yy)
	sx, sy = math.Sqrt(max(xx, 0)), math.Sqrt(max(yy, 0))
	switch {
	case !finite(xx) || !finite(xy) || !finite(yx) || !finite(yy):
		return 0, 0, 0, errors.New("the covariance is not finite")
	case min(xx, yy) < -math.Abs(slack) || math.Abs(xy) > math.Sqrt(xx+slack)*math.Sqrt(yy+slack):
		return 0, 0, 0, errors.New("the covariance is not positive semidefinite")
	case math.Abs(xy-yx) > slack:
		return 0, 0, 0, errors.New("the covariance is not symmetric")
	case sx > 0 && sy > 0:
		rho = max(-1, min(1, xy/sx/sy))
	}
	return sx, sy, rho, nil
}

// A Density is the bell curve of a Gaussian.
type Density struct {
	Name     string
	Mean, SD float64
	Style    Style
	Filled   bool
}

func (m Density) trace() (trace, error) {
	t := trace{name: m.Name, style: m.Style, line: true, filled: m.Filled}
	if !finite(m.Mean) || !finite(m.SD) || m.SD <= 0 {
		return t, fmt.Errorf("a density needs a finite mean and a positive, finite SD, not %g and %g", m.Mean, m.SD)
	}
	for i := -80; i <= 80; i++ {
		z := float64(i) / 20
		t.x = append(t.x, m.Mean+z*m.SD)
		t.y = append(t.y, distuv.UnitNormal.Prob(z)/m.SD)
	}
	return t, nil
}

// An HLine crosses the panel at height Y.
type HLine struct {
	Name  string
	Y     float64
	Style Style // Auto means Black
}

func (m HLine) trace() (trace, error) {
	return trace{name: m.Name, style: cmp.Or(m.Style, Black), x: []float64{math.NaN()}, y: []float64{m.Y},
		line: true, across: horizontal}, placed(0, m.Y)
}

// A VLine crosses the panel at X.
type VLine struct {
	Name  string
	X     float64
	Style Style // Auto means Black
}

func (m VLine) trace() (trace, error) {
	return trace{name: m.Name, style: cmp.Or(m.Style, Black), x: []float64{m.X}, y: []float64{math.NaN()},
		line: true, across: vertical}, placed(m.X, 0)
}

// A Note is a short text just above the point (X, Y). One that would cover an
// earlier note is left out.
type Note struct {
	Text string
	X, Y float64
}

func (m Note) trace() (trace, error) {
	return trace{note: m.Text, style: Black, x: []float64{m.X}, y: []float64{m.Y}}, placed(m.X, m.Y)
}

// placed checks the one position of a mark, which has no other points to leave a gap between.
func placed(x, y float64) error {
	if !finite(x) || !finite(y) {
		return errors.New("the position is not finite")
	}
	return nil
}

func sameLength(x []float64, name string, other []float64) error {
	if len(other) != len(x) {
		return fmt.Errorf("%d values in X but %d in %s", len(x), len(other), name)
	}
	return nil
}

func sigmasOrDefault(sigmas float64) (float64, error) {
	if !finite(sigmas) || sigmas < 0 {
		return 0, fmt.Errorf("the number of standard deviations is %g", sigmas)
	}
	return cmp.Or(sigmas, 2), nil
}

// finite reports whether v is a number small enough to add margins to.
func finite(v float64) bool { return math.Abs(v) <= 1e300 }
