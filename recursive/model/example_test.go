package model_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"example.com/kalproof/recursive/model"
)

func ExampleDiscretise() {
	step, err := model.Discretise(model.ConstantVelocity{Axes: 1, Sigma: 1}, 3)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("F = %.2g\n", mat.Formatted(step.F, mat.FormatMATLAB()))
	fmt.Printf("Q = %.2g\n", mat.Formatted(step.Q, mat.FormatMATLAB()))
	// Output:
	// F = [1 3; 0 1]
	// Q = [9 4.5; 4.5 3]
}

// A pulsar's phase after a week, where the closed form of Q has no correct digit.
func ExampleOU() {
	step, err := model.Discretise(model.OU{Gamma: 1e-13, Sigma: 1e-13}, 7*86400)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.8e\n", step.Q.At(0, 0))
	// Output: 7.37418575e-10
}

// A unit mass on a unit spring, released from 1, swings to −1 in π seconds.
func ExampleSimulator() {
	step, err := model.Discretise(model.Spring{Mass: 1, Stiffness: 1}, 0.0314159)
	if err != nil {
		log.Fatal(err)
	}
	sim, err := model.NewSimulator(1, mat.NewVecDense(2, []float64{1, 0}), nil)
	if err != nil {
		log.Fatal(err)
	}
	for range 100 {
		if err := sim.Step(step.F, step.Q); err != nil {
			log.Fatal(err)
		}
	}
	z, err := sim.Measure(mat.NewDense(1, 2, []float64{1, 0}), mat.NewSymDense(1, []float64{1e-4}))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("at %.6f, measured as %.1f\n", sim.State().AtVec(0), z.AtVec(0))
	// Output: at -1.000000, measured as -1.0
}
