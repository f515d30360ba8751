package information_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	prior "example.com/kalproof/chapters/05-prior"
	gain "example.com/kalproof/chapters/07-gain"
	information "example.com/kalproof/chapters/08-information"
)

// A level is measured as 3, drifts, and is measured as 6. All the variances are
// 1, and nothing is known beforehand.
func Example() {
	one := mat.NewSymDense(1, []float64{1})
	m := gain.Model{Phi: one, H: one, Q: one, R: one}
	s := information.State{Matrix: mat.NewSymDense(1, nil), Vector: mat.NewVecDense(1, nil)}

	var filtered []prior.Estimate
	for _, z := range information.Scalars([]float64{3, 6}) {
		var err error
		if s, err = information.Step(m, s, z); err != nil {
			log.Fatal(err)
		}
		e, err := s.Estimate()
		if err != nil {
			log.Fatal(err)
		}
		filtered = append(filtered, e)
		fmt.Printf("information %.4g, filtered %.4g\n", s.Matrix.At(0, 0), e.X.AtVec(0))
	}
	smoothed, err := information.Smooth(m, filtered)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("the first level, smoothed: %.4g\n", smoothed[0].X.AtVec(0))
	// Output:
	// information 1, filtered 3
	// information 1.5, filtered 5
	// the first level, smoothed: 4
}
