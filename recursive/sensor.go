package recursive

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.com/kalproof/recursive/internal/flat"
)

// sensor checks the arguments of an update and picks out their observed part.
type sensor struct {
	h, z, partH, partZ flat.Matrix
	r, partR           flat.Covariance
	rows               []int
	seen               measurement
}

// load returns the measurement of the state x, valid until the next call.
func (s *sensor) load(x []float64, H, R mat.Matrix, z mat.Vector, observed []bool) (*measurement, error) {
	if err := s.h.Load("H", H, flat.Any, len(x)); err != nil {
		return nil, err
	}
	m := s.h.Rows
	if err := s.r.Load("R", R, m); err != nil {
		return nil, err
	}
	if err := s.z.ReadVec("z", z, m); err != nil {
		return nil, err
	}
	if observed != nil && len(observed) != m {
		return nil, fmt.Errorf("observed: %w: its length is %d and must be %d", ErrShape, len(observed), m)
	}
	s.seen = measurement{h: &s.h, z: &s.z, r: &s.r, x: x}
	if slices.Contains(observed, false) {
		s.keep(observed)
	}
	return &s.seen, s.z.CheckFinite("z")
}

// keep narrows the measurement to the observed components. Their noise has the
// matching block of R, however they are correlated with the rest.
func (s *sensor) keep(observed []bool) {
	s.rows = s.rows[:0]
	for i, ok := range observed {
		if ok {
			s.rows = append(s.rows, i)
		} else {
			s.z.Data[i] = 0
		}
	}
	m := len(s.rows)
	s.partH.Resize(m, s.h.Cols)
	s.partZ.Resize(m, 1)
	s.partR.Resize(m, m)
	for i, row := range s.rows {
		copy(s.partH.Row(i), s.h.Row(row))
		s.partZ.Data[i] = s.z.Data[row]
		for j, col := range s.rows {
			s.partR.Set(i, j, s.r.At(row, col))
		}
	}
	s.partR.Factorise()
	s.seen.h, s.seen.z, s.seen.r = &s.partH, &s.partZ, &s.partR
}
