package recursive_test

import (
	"errors"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"example.com/kalproof/recursive"
	"example.com/kalproof/recursive/model"
)

// Track a position that is measured at uneven times.
func ExampleFilter() {
	motion := model.ConstantVelocity{Axes: 1, Sigma: 0.1}
	H, R := mat.NewDense(1, 2, []float64{1, 0}), mat.NewSymDense(1, []float64{0.25})
	f, err := recursive.NewFilter(recursive.SquareRoot, mat.NewVecDense(2, nil), mat.NewDiagDense(2, []float64{100, 100}))
	if err != nil {
		log.Fatal(err)
	}
	var step model.Discrete
	for _, row := range []struct{ dt, z float64 }{{1, 2.1}, {0.5, 2.9}, {2, 7.2}, {1, 8.8}} {
		if err := motion.DiscretiseTo(&step, row.dt); err != nil {
			log.Fatal(err)
		}
		if err := f.Predict(step.F, step.Q); err != nil {
			log.Fatal(err)
		}
		if err := f.Update(H, R, mat.NewVecDense(1, []float64{row.z})); err != nil {
			log.Fatal(err)
		}
	}
	e, err := f.Estimate()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("speed %.1f ± %.1f\n", e.Mean.AtVec(1), math.Sqrt(e.Cov.At(1, 1)))
	// Output: speed 2.0 ± 0.2
}

// The second of two sensors fails to report.
func ExampleFilter_UpdateObserved() {
	f, err := recursive.NewFilter(recursive.Joseph, mat.NewVecDense(1, []float64{30}), mat.NewSymDense(1, []float64{4}))
	if err != nil {
		log.Fatal(err)
	}
	H, R := mat.NewDense(2, 1, []float64{1, 1}), mat.NewDiagDense(2, []float64{16, 9})
	z := mat.NewVecDense(2, []float64{32, math.NaN()})
	fmt.Println(f.Update(H, R, z))
	if err := f.UpdateObserved(H, R, z, []bool{true, false}); err != nil {
		log.Fatal(err)
	}
	v := f.Innovation()
	fmt.Printf("%d observed, residual %g, NIS %.1f\n", v.Observed, v.Residual.AtVec(0), v.NIS)
	// Output:
	// z: not finite: z[1] is NaN
	// 1 observed, residual 2, NIS 0.2
}

// Smooth a random walk of which nothing was known at first.
func ExampleFilter_Smooth() {
	one := mat.NewSymDense(1, []float64{1})
	f, err := recursive.NewDiffuseFilter(recursive.Information, 1)
	if err != nil {
		log.Fatal(err)
	}
	f.Record()
	for _, z := range []float64{0, 8, 0} {
		if err := errors.Join(f.Predict(one, one), f.Update(one, one, mat.NewVecDense(1, []float64{z}))); err != nil {
			log.Fatal(err)
		}
	}
	smoothed, err := f.Smooth()
	if err != nil {
		log.Fatal(err)
	}
	for k := 1; k < smoothed.Len(); k++ { // step 0 lies before the first prediction
		e, err := smoothed.Estimate(k)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.1f with variance %.3f\n", e.Mean.AtVec(0), e.Cov.At(0, 0))
	}
	// Output:
	// 2.0 with variance 0.625
	// 4.0 with variance 0.500
	// 2.0 with variance 0.625
}

func ExampleMean() {
	var m recursive.Mean
	for _, z := range []float64{49, 50, 54} {
		if err := m.Add(z); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println(m.Value())
	fmt.Println(m.Variance())
	// Output:
	// 51 <nil>
	// 7 <nil>
}

func ExampleFuseScalars() {
	fused, err := recursive.FuseScalars(recursive.Scalar{Mean: 30, Variance: 4}, recursive.Scalar{Mean: 32, Variance: 16})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f with variance %.1f\n", fused.Mean, fused.Variance)
	// Output: 30.4 with variance 3.2
}

// Two sensors start from the prior N(0, 1) and measure 2 and 4, each with variance 1.
func ExampleFuseShared() {
	normal := func(mean, variance float64) recursive.Estimate {
		return recursive.Estimate{Mean: mat.NewVecDense(1, []float64{mean}), Cov: mat.NewSymDense(1, []float64{variance})}
	}
	fused, err := recursive.FuseShared(normal(0, 1), normal(1, 0.5), normal(2, 0.5))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f with variance %.3f\n", fused.Mean.AtVec(0), fused.Cov.At(0, 0))
	// Output: 2.0 with variance 0.333
}

func ExampleLeastSquares() {
	fit, err := recursive.NewLeastSquares(recursive.Givens, 2)
	if err != nil {
		log.Fatal(err)
	}
	var x mat.VecDense
	for _, row := range [][]float64{{1, 0, 2}, {0, 1, 3}, {1, 1, 1}, {2, 1, 0}} {
		if err := fit.Add(mat.NewVecDense(2, row[:2]), row[2]); err != nil {
			log.Fatal(err)
		}
		if err := fit.MeanTo(&x); errors.Is(err, recursive.ErrUndetermined) {
			fmt.Println("not determined yet")
			continue
		}
		fmt.Printf("%.3f\n", x.RawVector().Data)
	}
	// Output:
	// not determined yet
	// [2.000 3.000]
	// [0.667 1.667]
	// [-0.333 1.667]
}
