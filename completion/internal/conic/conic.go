package conic

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/sdpcore"
)

// Join returns one problem with all the parts' variables and blocks, and Sparse operators. Its optimum
// times the factor is the sum of the parts' optima, each times its own.
func Join(parts []sdpcore.Problem, factors []float64) (whole sdpcore.Problem, factor float64) {
	factor = slices.Max(factors)
	for k, part := range parts {
		for _, b := range part.Blocks {
			a := sdpcore.Sparse(slices.Collect(b.Entries()))
			for e := range a {
				a[e].Variable += len(whole.B)
			}
			if b.A = a; b.C != nil && factors[k] != factor {
				var c mat.Dense
				c.Scale(factors[k]/factor, b.C)
				b.C = &c
			}
			whole.Blocks = append(whole.Blocks, b)
		}
		whole.B = append(whole.B, part.B...)
	}
	return whole, factor
}
