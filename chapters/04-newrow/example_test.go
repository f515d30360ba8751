package newrow_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	newrow "example.com/kalproof/chapters/04-newrow"
)

// Three rows give (2/3, 5/3). The fourth row, [2 1] with value 0, moves that to
// (−1/3, 5/3).
func Example() {
	A := mat.NewDense(4, 2, []float64{
		1, 0,
		0, 1,
		1, 1,
		2, 1,
	})
	estimates, err := newrow.RowByRow(A, mat.NewVecDense(4, []float64{2, 3, 1, 0}), 3)
	if err != nil {
		log.Fatal(err)
	}
	for i, x := range estimates {
		fmt.Printf("%d rows: x = %.4f\n", 3+i, mat.Formatted(x, mat.FormatMATLAB()))
	}
	// Output:
	// 3 rows: x = [0.6667; 1.6667]
	// 4 rows: x = [-0.3333; 1.6667]
}
