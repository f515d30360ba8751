package ou_test

import (
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	ou "example.com/kalproof/chapters/09-ou"
)

// One half-life: the step in which a kick to the frequency decays to half.
func Example() {
	const gamma, sigma, dt = 2, 4, math.Ln2 / 2
	F, err := ou.Transition(gamma, dt)
	if err != nil {
		log.Fatal(err)
	}
	Q, err := ou.Noise(gamma, sigma, dt)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("F = %.3g\nQ = %.3g\n", mat.Formatted(F, mat.FormatMATLAB()), mat.Formatted(Q, mat.FormatMATLAB()))
	// Output:
	// F = [1 0.25; 0 0.5]
	// Q = [0.136 0.5; 0.5 3]
}
