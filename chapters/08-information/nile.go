package information

import (
	_ "embed"
	"fmt"
	"strings"

	"gonum.org/v1/gonum/mat"

	prior "example.com/kalproof/chapters/05-prior"
	gain "example.com/kalproof/chapters/07-gain"
	"example.com/kalproof/chapters/internal/la"
)

//go:embed nile.csv
var nileCSV string

// Nile returns the annual flow of the Nile at Aswan from 1871 to 1970, in
// 10⁸ m³. The series is in the public domain: G. W. Cobb, Biometrika 65 (1978).
func Nile() (years, flows []float64) {
	for line := range strings.Lines(nileCSV) {
		var year, flow float64
		if _, err := fmt.Sscanf(line, "%g,%g", &year, &flow); err == nil { // else the credit or the header
			years, flows = append(years, year), append(flows, flow)
		}
	}
	return years, flows
}

// NileModel returns a model of Nile, a level that wanders and is measured with
// noise, and a vague prior. The variances are those of Durbin and Koopman, Time
// Series Analysis by State Space Methods, chapter 2.
func NileModel() (gain.Model, prior.Estimate) {
	variance := func(v float64) *mat.SymDense { return mat.NewSymDense(1, []float64{v}) }
	return gain.Model{Phi: la.I(1), H: la.I(1), Q: variance(1469.1), R: variance(15099)},
		prior.Estimate{X: mat.NewVecDense(1, nil), P: variance(1e7)}
}

// Scalars returns a series of numbers as the measurements that the filters take.
func Scalars(series []float64) []mat.Vector {
	z := make([]mat.Vector, len(series))
	for k, v := range series {
		z[k] = mat.NewVecDense(1, []float64{v})
	}
	return z
}
