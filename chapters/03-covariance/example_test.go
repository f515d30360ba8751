package covariance_test

import (
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	covariance "example.com/kalproof/chapters/03-covariance"
)

// The height, weight and age of three people. Three points lie in a plane, so
// their covariance is singular.
func Example() {
	P, err := covariance.Sample(mat.NewDense(3, 3, []float64{
		179, 74, 33,
		187, 80, 31,
		175, 71, 28,
	}))
	if err != nil {
		log.Fatal(err)
	}
	across := mat.NewVecDense(3, []float64{3, -4, 0})
	fmt.Printf("variance of 3·height − 4·weight: %.6f\n", math.Abs(mat.Inner(across, P, across)))
	P.ScaleSym(9, P)
	fmt.Printf("9P = %.0f\n", mat.Formatted(P, mat.FormatMATLAB()))
	// Output:
	// variance of 3·height − 4·weight: 0.000000
	// 9P = [224 168 40; 168 126 30; 40 30 38]
}
