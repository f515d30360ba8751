package model

import (
	"math"

	"example.com/kalproof/recursive/internal/flat"
)

// OU is a phase φ driven by a frequency f that is an Ornstein–Uhlenbeck process:
//
//	dφ/dt = f,  df/dt = −γ f + u + ξ,  E[ξ(t) ξ(t′)] = σ² δ(t − t′)
//
// The state is (φ, f). With a = 1 − e^(−γΔt),
//
//	F = [1 a/γ; 0 1−a],  B = [(γΔt − a)/γ²; a/γ]
//	Q = σ² [(γΔt − a − a²/2)/γ³  a²/(2γ²); a²/(2γ²)  a(2 − a)/(2γ)]
//
// Series replace the entries that cancel as γΔt → 0, so every entry is good to a
// few roundings for any γ. At γ = 0 it is [ConstantVelocity].
type OU struct {
	Gamma float64 // the rate of relaxation; negative for growth
	Sigma float64
}

// DiscretiseTo implements [Process].
func (m OU) DiscretiseTo(dst *Discrete, dt float64) error {
	w, err := dst.begin(dt)
	if err != nil {
		return err
	}
	if err := flat.CheckNumber("Gamma", m.Gamma); err != nil {
		return err
	}
	if err := flat.CheckNonNegative("Sigma", m.Sigma); err != nil {
		return err
	}
	x := float64(m.Gamma * dt)
	decay := math.Exp(-x)
	if decay > 0 {
		// The exponential magnifies the rounding of γΔt by γΔt, so put that back.
		decay -= decay * math.FMA(m.Gamma, dt, -x)
	}

	var f01, b0, q00 float64
	if math.Abs(x) < 1 {
		f, b, q := ouSeries(x)
		f01, b0, q00 = dt*f, dt*dt*b, m.Sigma*dt*q*dt*(m.Sigma*dt)
	} else {
		a, ratio := 1-decay, m.Sigma/m.Gamma
		f01 = a / m.Gamma
		b0, q00 = (dt-f01)/m.Gamma, ratio*(dt-f01)*ratio-ratio*f01*(ratio*a/2)
	}
	reach := m.Sigma * f01
	q01, q11 := reach*reach/2, reach*(m.Sigma*(1+decay)/2)

	fill(&w.f, 2, 1, f01, 0, decay)
	fill(&w.b, 1, b0, f01)
	fill(&w.q, 2, q00, q01, q01, q11)
	return dst.finish(dt)
}

// ouSeries returns a/x, (x − a)/x² and (x − a − a²/2)/x³ for a = 1 − e^(−x) and |x| < 1.
func ouSeries(x float64) (f, b, q float64) {
	// With tₖ = (−x)ᵏ/(k + 3)!, the last is Σ (2ᵏ⁺² − 2) tₖ and the others follow from Σ tₖ.
	sum := 0.0
	term, power := 1.0/6, 4.0
	for k := 4.0; math.Abs(power*term) > flat.Eps/64; k++ {
		sum, q = sum+term, q+(power-2)*term
		term, power = term*(-x/k), 2*power
	}
	b = 0.5 - x*sum
	return 1 - x*b, b, q
}

// fill sets m to the given entries, by rows.
func fill(m *flat.Matrix, cols int, entries ...float64) {
	m.Resize(len(entries)/cols, cols)
	copy(m.Data, entries)
}
