package model

import "example.com/kalproof/recursive/internal/flat"

// ConstantVelocity is motion whose acceleration is the input plus white noise.
// The state is all the positions, then all the velocities. On each axis
//
//	F = [1 Δt; 0 1],  B = [Δt²/2; Δt],  Q = σ² [Δt³/3 Δt²/2; Δt²/2 Δt]
type ConstantVelocity struct {
	Axes  int     // independent axes, from 1 to 1000
	Sigma float64 // σ² is the spectral density of the acceleration
}

// DiscretiseTo implements [Process].
func (m ConstantVelocity) DiscretiseTo(dst *Discrete, dt float64) error {
	return integrators(dst, 2, m.Axes, m.Sigma, dt)
}

// ConstantAcceleration is motion whose jerk is the input plus white noise. The
// state is all the positions, then the velocities, then the accelerations. On
// each axis
//
//	F = [1 Δt Δt²/2; 0 1 Δt; 0 0 1],  B = [Δt³/6; Δt²/2; Δt]
//	Q = σ² [Δt⁵/20 Δt⁴/8 Δt³/6; Δt⁴/8 Δt³/3 Δt²/2; Δt³/6 Δt²/2 Δt]
type ConstantAcceleration struct {
	Axes  int     // independent axes, from 1 to 1000
	Sigma float64 // σ² is the spectral density of the jerk
}

// DiscretiseTo implements [Process].
func (m ConstantAcceleration) DiscretiseTo(dst *Discrete, dt float64) error {
	return integrators(dst, 3, m.Axes, m.Sigma, dt)
}

const maxAxes = 1000

// integrators discretises, on each axis, a chain of up to three integrators.
func integrators(dst *Discrete, order, axes int, sigma, dt float64) error {
	w, err := dst.begin(dt)
	if err != nil {
		return err
	}
	if err := flat.CheckBetween("Axes", axes, 1, maxAxes); err != nil {
		return err
	}
	if err := flat.CheckNonNegative("Sigma", sigma); err != nil {
		return err
	}
	n := order * axes
	w.f.Zero(n, n)
	w.q.Zero(n, n)
	w.b.Zero(n, axes)
	taylor := [...]float64{1, dt, dt * dt / 2, dt * dt * dt / 6}
	for i := range order {
		for j := i; j < order; j++ {
			// State i is the noise integrated p + 1 times, and state j q + 1 times.
			p, q := order-1-i, order-1-j
			covariance := sigma * taylor[p] * dt * (sigma * taylor[q]) / float64(p+q+1)
			for axis := range axes {
				row, col := i*axes+axis, j*axes+axis
				w.f.Set(row, col, taylor[j-i])
				w.q.Set(col, row, covariance)
				w.b.Set(row, axis, taylor[order-i])
			}
		}
	}
	w.q.Mirror()
	return dst.finish(dt)
}
