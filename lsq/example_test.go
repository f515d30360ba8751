package lsq_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"example.com/kalproof/lsq"
)

// Fit a line, with standard errors from the residuals.
func ExampleSolve() {
	A := mat.NewDense(4, 2, []float64{1, 0, 1, 1, 1, 2, 1, 3})
	b := mat.NewVecDense(4, []float64{1, 3, 4, 8})
	fit, err := lsq.Solve(A, b)
	if err != nil {
		log.Fatal(err)
	}
	se, _ := fit.StandardErrors()
	fmt.Printf("intercept %.2f ± %.2f\n", fit.X.AtVec(0), se.AtVec(0))
	fmt.Printf("slope     %.2f ± %.2f\n", fit.X.AtVec(1), se.AtVec(1))
	// Output:
	// intercept 0.70 ± 0.79
	// slope     2.20 ± 0.42
}

func ExampleSolve_rankDeficient() {
	A := mat.NewDense(3, 2, []float64{1, 2, 2, 4, 3, 6})
	_, err := lsq.Solve(A, mat.NewVecDense(3, []float64{1, 2, 3}))
	fmt.Println(err)
	// Output:
	// the matrix A is rank deficient: its rank is 1 of 2, and column 1 (counting from 0) is a combination of the others
}

// A prior of 30 ± 2 meets a measurement of 32 ± 4.
func ExamplePrior() {
	one := func(v float64) *mat.VecDense { return mat.NewVecDense(1, []float64{v}) }
	fit, err := lsq.Solve(one(1), one(32), lsq.Weights(one(1.0/16)), lsq.Prior(one(30), one(4)))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f with variance %.1f\n", fit.X.AtVec(0), fit.Cov.At(0, 0))
	// Output: 30.4 with variance 3.2
}

func ExampleNewPolynomial() {
	x := mat.NewVecDense(5, []float64{1, 2, 3, 4, 5})
	y := mat.NewVecDense(5, []float64{6, 17, 34, 57, 86})
	A, err := lsq.NewPolynomial(x, 2, true)
	if err != nil {
		log.Fatal(err)
	}
	fit, err := lsq.Solve(A, y)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(fit.X.RawVector().Data)
	// Output: [1 2 3]
}
