package recursive

import (
	"fmt"

	"example.com/kalproof/recursive/internal/flat"
)

// Mean is a running mean and variance. The zero value holds no measurements.
//
//	x̂ₖ = x̂ₖ₋₁ + (zₖ − x̂ₖ₋₁)/k
//
// The variance follows Welford's recurrence. Both are taken about the first
// measurement, so a large common offset costs no digits. Every method is O(1).
type Mean struct {
	count                 int
	origin, mean, squares float64
}

// Add takes in a measurement. It fails with [ErrNotFinite] or [ErrOverflow].
func (m *Mean) Add(z float64) error {
	if err := flat.CheckNumber("z", z); err != nil {
		return err
	}
	if m.count == 0 {
		*m = Mean{count: 1, origin: z}
		return nil
	}
	z -= m.origin
	residual := z - m.mean
	mean := m.mean + residual/float64(m.count+1)
	squares := m.squares + residual*(z-mean)
	if !flat.Finite(squares) {
		return fmt.Errorf("z is so far from the mean that the variance %w", ErrOverflow)
	}
	m.count, m.mean, m.squares = m.count+1, mean, squares
	return nil
}

// Count returns the number of measurements.
func (m *Mean) Count() int { return m.count }

// Value returns the mean. It fails with [ErrUndetermined] if there are no measurements.
func (m *Mean) Value() (float64, error) {
	if m.count < 1 {
		return 0, fmt.Errorf("the mean is %w", ErrUndetermined)
	}
	return m.origin + m.mean, nil
}

// Variance returns the sample variance of the measurements, Σ(z − x̂)²/(k − 1).
// It fails with [ErrUndetermined] if there are fewer than two.
func (m *Mean) Variance() (float64, error) {
	if m.count < 2 {
		return 0, fmt.Errorf("the variance is %w", ErrUndetermined)
	}
	return m.squares / float64(m.count-1), nil
}
