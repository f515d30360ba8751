package plots_test

import (
	"bytes"
	"fmt"
	"log"
	"math/rand/v2"
	"os"

	"example.com/kalproof/plots"
)

func Example() {
	t := []float64{1, 2, 3}
	chart := plots.New(plots.Axis{Label: "time (s)"}, plots.Axis{Label: "height (m)"},
		plots.Points{Name: "zₖ", X: t, Y: []float64{4, 6, 8}, Style: plots.Grey},
		plots.Estimate{Name: "x̂ₖ ± 2σ", X: t, Y: []float64{4, 5, 6}, SD: []float64{1, 0.75, 0.5}},
	)
	var picture bytes.Buffer // or a file
	if err := chart.Encode(&picture, plots.PDF, plots.Size{Width: 5}); err != nil {
		log.Fatal(err)
	}
	if err := chart.WriteCSV(os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// panel,series,x,y,low,high
	// height (m),zₖ,1,4,,
	// height (m),zₖ,2,6,,
	// height (m),zₖ,3,8,,
	// height (m),x̂ₖ ± 2σ,1,4,2,6
	// height (m),x̂ₖ ± 2σ,2,5,3.5,6.5
	// height (m),x̂ₖ ± 2σ,3,6,5,7
}

func ExampleFigure() {
	bell := plots.Figure{
		Name:   "bell",
		Title:  "A Gaussian density",
		Params: []plots.Param{{Name: "sigma", Description: "standard deviation", Default: 1, Min: 0.1, Max: 10, Step: 0.1}},
		Build: func(v plots.Values, _ *rand.Rand) (*plots.Chart, error) {
			return plots.New(plots.Axis{Label: "x"}, plots.Axis{Label: "density", Zero: true}, plots.Density{SD: v["sigma"]}), nil
		},
	}
	_, err := bell.Draw(plots.Values{"sigma": 0}, plots.DefaultSeed)
	fmt.Println(err)
	// Output: bell: sigma cannot be 0: choose a number from 0.1 to 10
}
