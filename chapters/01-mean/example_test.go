package mean_test

import (
	"fmt"
	"log"

	mean "example.com/kalproof/chapters/01-mean"
)

// Four readings. Each estimate uses only the one before it and one new reading.
func Example() {
	x := 0.0
	for i, z := range []float64{48, 52, 53, 49} {
		var err error
		if x, err = mean.Update(x, z, i+1); err != nil {
			log.Fatal(err)
		}
		fmt.Printf("reading %g, estimate %g\n", z, x)
	}
	// Output:
	// reading 48, estimate 48
	// reading 52, estimate 50
	// reading 53, estimate 51
	// reading 49, estimate 50.5
}
