package model

import (
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"example.com/kalproof/recursive/internal/flat"
)

// Simulator draws a true state and its measurements from the model that a Kalman
// filter assumes. The same seed and the same calls give the same numbers. Any
// covariance may be singular. A call that fails leaves the state as it was.
// Make one with [NewSimulator].
type Simulator struct {
	random *rand.Rand
	x      []float64

	next, white []float64
	transition  flat.Transition
	h           flat.Matrix
	r           flat.Covariance
}

// NewSimulator returns a simulator whose state is drawn from N(x0, P0). If P0 is
// nil the state is x0.
func NewSimulator(seed uint64, x0 mat.Vector, P0 mat.Matrix) (*Simulator, error) {
	var x flat.Matrix
	if err := x.LoadVec("x0", x0, flat.Any); err != nil {
		return nil, err
	}
	s := &Simulator{random: rand.New(rand.NewPCG(seed, 0)), x: x.Data, next: make([]float64, x.Rows)}
	if !flat.IsNil(P0) {
		var P flat.Covariance
		if err := P.Load("P0", P0, x.Rows); err != nil {
			return nil, err
		}
		s.addNoise(s.x, &P)
	}
	return s, nil
}

// State returns a copy of the true state.
func (s *Simulator) State() *mat.VecDense { return flat.StoreVec(nil, s.x) }

// Step moves the state on, in O(n²), or O(n³) if Q has changed:
//
//	x ← F x + w,  w ~ N(0, Q)
func (s *Simulator) Step(F, Q mat.Matrix) error { return s.StepWithControl(F, Q, nil, nil) }

// StepWithControl is [Simulator.Step] with B u added. If B and u are both nil there is no input.
func (s *Simulator) StepWithControl(F, Q, B mat.Matrix, u mat.Vector) error {
	if err := s.transition.Load(len(s.x), F, Q, B, u); err != nil {
		return err
	}
	s.transition.Apply(s.next, s.x)
	if !flat.Finite(s.next...) {
		return fmt.Errorf("the state F x + B u %w", flat.ErrOverflow)
	}
	s.addNoise(s.next, &s.transition.Q)
	copy(s.x, s.next)
	return nil
}

// Measure returns a new measurement of the state:
//
//	z = H x + v,  v ~ N(0, R)
func (s *Simulator) Measure(H, R mat.Matrix) (*mat.VecDense, error) {
	if err := s.h.Load("H", H, flat.Any, len(s.x)); err != nil {
		return nil, err
	}
	if err := s.r.Load("R", R, s.h.Rows); err != nil {
		return nil, err
	}
	z := make([]float64, s.h.Rows)
	flat.AddMulVec(z, 1, &s.h, s.x)
	if !flat.Finite(z...) {
		return nil, fmt.Errorf("the measurement H x %w", flat.ErrOverflow)
	}
	s.addNoise(z, &s.r)
	return mat.NewVecDense(len(z), z), nil
}

func (s *Simulator) addNoise(x []float64, C *flat.Covariance) {
	s.white = flat.Resize(s.white, C.Root.Cols)
	for i := range s.white {
		s.white[i] = s.random.NormFloat64()
	}
	flat.AddMulVec(x, 1, &C.Root, s.white)
}
