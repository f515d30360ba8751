package fusion_test

import (
	"fmt"
	"log"

	fusion "example.com/kalproof/chapters/02-fusion"
)

// Two scales say 30 ± 2 g and 32 ± 4 g.
func Example() {
	K, err := fusion.BestGain(2*2, 4*4)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("gain %.4g, estimate %.4g, variance %.4g\n", K, fusion.Estimate(30, 32, K), fusion.Variance(2*2, 4*4, K))
	// Output:
	// gain 0.2, estimate 30.4, variance 3.2
}
