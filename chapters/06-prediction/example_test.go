package prediction_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	prediction "example.com/kalproof/chapters/06-prediction"
)

// A cart at 10 ± 2 m, moving at 3 ± 1 m/s, is accelerated at 1 m/s² for 2 s.
func Example() {
	Phi, B := prediction.ConstantVelocity(2), mat.NewDense(2, 1, []float64{2, 2})
	x, err := prediction.State(mat.NewVecDense(2, []float64{10, 3}), Phi, B, mat.NewVecDense(1, []float64{1}))
	if err != nil {
		log.Fatal(err)
	}
	P, err := prediction.Covariance(mat.NewDiagDense(2, []float64{4, 1}), Phi, mat.NewDiagDense(2, []float64{1, 1}))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("x = %.4g\nP = %.4g\n", mat.Formatted(x, mat.FormatMATLAB()), mat.Formatted(P, mat.FormatMATLAB()))
	// Output:
	// x = [18; 5]
	// P = [9 2; 2 2]
}
