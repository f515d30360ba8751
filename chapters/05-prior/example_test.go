package prior_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	prior "example.com/kalproof/chapters/05-prior"
)

// Two unknowns are thought to be 0, with variances 4 and 1. Their sum is measured as 6.
func Example() {
	e, err := prior.Posterior(
		prior.Estimate{X: mat.NewVecDense(2, []float64{0, 0}), P: mat.NewSymDense(2, []float64{4, 0, 0, 1})},
		prior.Sensor{H: mat.NewDense(1, 2, []float64{1, 1}), R: mat.NewSymDense(1, []float64{1}), Y: mat.NewVecDense(1, []float64{6})},
	)
	if err != nil {
		log.Fatal(err)
	}
	e.P.ScaleSym(6, e.P)
	fmt.Printf("x = %.4g\n6P = %.4g\n", mat.Formatted(e.X, mat.FormatMATLAB()), mat.Formatted(e.P, mat.FormatMATLAB()))
	// Output:
	// x = [4; 1]
	// 6P = [8 -4; -4 5]
}
