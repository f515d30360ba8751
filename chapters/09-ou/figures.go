package ou

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"example.com/kalproof/chapters/internal/fig"
	"example.com/kalproof/chapters/internal/la"
	"example.com/kalproof/plots"
)

// Figures returns the chapter's figures.
func Figures() []plots.Figure {
	sigma := fig.Positive("sigma", "strength σ of the noise", 1, 0.01, 100)
	return []plots.Figure{{
		Name: "ou-paths", Title: "The frequency's spread levels off; the phase's keeps growing",
		Params: []plots.Param{
			fig.Real("gamma", "rate γ at which the frequency is pulled back", 0.5, 0, 5, 0.05), sigma,
			fig.Whole("paths", "number of sample paths", 5, 2, 40),
		},
		Random: true, Build: pathsChart,
	}, {
		Name: "ou-entries", Title: "The entries of Q leave the undamped limit near γΔt = 1",
		Params: []plots.Param{fig.Positive("gamma", "rate γ at which the frequency is pulled back", 0.5, 0.001, 100), sigma},
		Build:  entriesChart,
	}, {
		Name: "ou-error", Title: "The same Q on paper, but not in float64",
		Params: []plots.Param{
			fig.Positive("dt", "time step Δt", 1, 0.001, 1e6),
			fig.Whole("terms", "number of terms of the series", 3, 1, 30),
		},
		Build: errorChart,
	}}
}

func pathsChart(v plots.Values, rng *rand.Rand) (_ *plots.Chart, err error) {
	defer la.Catch(&err)
	const duration, steps = 10.0, 100
	gamma, sigma := v["gamma"], v["sigma"]
	t := plots.Span(0, duration, steps+1)
	chart := new(plots.Chart)
	if gamma == 0 {
		chart.Title = "With nothing to pull the frequency back, both spreads keep growing"
	}
	for i, label := range []string{"phase φ", "frequency f"} {
		high := plots.Map(t, func(t float64) float64 { return 2 * math.Sqrt(la.Must(Noise(gamma, sigma, t)).At(i, i)) })
		low := plots.Map(high, func(h float64) float64 { return -h })
		chart.Panels = append(chart.Panels, plots.Panel{
			X: plots.Axis{Label: "time Δt since the start"}, Y: plots.Axis{Label: label},
			Marks: []plots.Mark{plots.Band{Name: "±2σ, as Q predicts", X: t, Low: low, High: high, Style: plots.Blue}},
		})
	}
	F, Q := la.Must(Transition(gamma, duration/steps)), la.Must(Noise(gamma, sigma, duration/steps))
	for left := v.Int("paths"); left > 0; left-- {
		name, style := "sample paths, less the trend", plots.Grey
		if left == 1 {
			name, style = "one of them", plots.Blue
		}
		kicks, path := fig.Samples(rng, steps, Q), mat.NewDense(steps+1, 2, nil)
		for k := range steps {
			next := path.RowView(k + 1).(*mat.VecDense)
			next.MulVec(F, la.Vec(path.RowView(k)))
			next.AddVec(next, kicks.RowView(k))
		}
		for i := range chart.Panels {
			p := &chart.Panels[i]
			p.Marks = append(p.Marks, plots.Line{Name: name, X: t, Y: mat.Col(nil, i, path), Style: style})
		}
	}
	return chart, nil
}

func entriesChart(v plots.Values, _ *rand.Rand) (_ *plots.Chart, err error) {
	defer la.Catch(&err)
	gamma, sigma := v["gamma"], v["sigma"]
	all, small, large := fig.LogSpan(0.01, 100, 81), []float64{0.01, 15}, []float64{0.01, 100}
	chart := &plots.Chart{Columns: 3}
	for _, entry := range []struct {
		name  string
		i, j  int
		large func(x float64) float64 // the entry for large x = γΔt, over σ²
	}{
		{"Q₀₀ → σ²Δt/γ²", 0, 0, func(x float64) float64 { return x / (gamma * gamma * gamma) }},
		{"Q₀₁ → σ²/(2γ²)", 0, 1, func(float64) float64 { return 1 / (2 * gamma * gamma) }},
		{"Q₁₁ → σ²/(2γ)", 1, 1, func(float64) float64 { return 1 / (2 * gamma) }},
	} {
		exact := func(x float64) float64 { return la.Must(Noise(gamma, sigma, x/gamma)).At(entry.i, entry.j) }
		undamped := func(x float64) float64 { return la.Must(Limit(sigma, x/gamma)).At(entry.i, entry.j) }
		settled := func(x float64) float64 { return sigma * sigma * entry.large(x) }
		chart.Panels = append(chart.Panels, plots.Panel{
			Title: entry.name, X: plots.Axis{Label: "γΔt", Scale: plots.Log}, Y: plots.Axis{Scale: plots.Log},
			Marks: []plots.Mark{
				plots.Line{Name: "entry of Q", X: all, Y: plots.Map(all, exact), Style: plots.Blue},
				plots.Line{Name: "undamped limit", X: small, Y: plots.Map(small, undamped), Style: plots.Red, Thin: true},
				plots.Line{Name: "limit for large γΔt", X: large, Y: plots.Map(large, settled), Style: plots.Green, Thin: true},
			},
		})
	}
	chart.Panels[0].Y.Label = "variance or covariance"
	return chart, nil
}

func errorChart(v plots.Values, _ *rand.Rand) (_ *plots.Chart, err error) {
	defer la.Catch(&err)
	const pulsar = 1e-13 * 7 * 86400 // γΔt for a week between observations
	dt, terms := v["dt"], v.Int("terms")
	x := fig.LogSpan(1e-8, 100, 61)
	// Quadrature sums positive terms only, so it is good to rounding everywhere.
	exact := make([]*mat.SymDense, len(x))
	for k := range x {
		exact[k] = la.Must(NoiseQuadrature(x[k]/dt, 1, dt))
	}
	var marks []plots.Mark
	for _, method := range []struct {
		name  string
		style plots.Style
		noise func(gamma, sigma, dt float64) (*mat.SymDense, error)
	}{
		{"closed form", plots.Red, NoiseAsWritten},
		{"with expm1", plots.Amber, NoiseExpm1},
		{"Van Loan", plots.Green, NoiseVanLoan},
		{fmt.Sprintf("series to term %d", terms), plots.Purple,
			func(gamma, sigma, dt float64) (*mat.SymDense, error) { return NoiseSeries(gamma, sigma, dt, terms) }},
		{"long series, then expm1", plots.Blue, Noise},
	} {
		worst := make([]float64, len(x))
		for k := range x {
			worst[k] = math.NaN()
			if Q, err := method.noise(x[k]/dt, 1, dt); err == nil {
				var ratio mat.Dense
				ratio.DivElem(la.Sub(Q, exact[k]), exact[k])
				worst[k] = max(mat.Max(&ratio), -mat.Min(&ratio))
			}
			worst[k] = fig.Visible(worst[k], 1e99)
		}
		marks = append(marks, plots.Line{Name: method.name, X: x, Y: worst, Style: method.style})
	}
	marks = append(marks, plots.VLine{Name: "a pulsar, over a week", X: pulsar})
	return plots.New(plots.Axis{Label: "γΔt", Scale: plots.Log},
		plots.Axis{Label: "relative error of the worst entry", Scale: plots.Log, Min: 1e-17, Max: 1e9}, marks...), nil
}
