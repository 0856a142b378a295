package sdpcore_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/sdpcore"
)

// The largest y with C − y·I ⪰ 0 is the least eigenvalue of C.
func ExampleSolve() {
	result, err := sdpcore.Solve(context.Background(), sdpcore.Problem{
		B: []float64{1},
		Blocks: []sdpcore.Block{{
			Cone: sdpcore.PSD,
			Size: 2,
			C:    mat.NewSymDense(2, []float64{5, 2, 2, 5}),
			A:    sdpcore.Sparse{{Row: 0, Col: 0, Value: 1}, {Row: 1, Col: 1, Value: 1}},
		}},
	}, sdpcore.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: %.6f\n", result.Status, result.Y[0])
	// Output: solved: 3.000000
}
