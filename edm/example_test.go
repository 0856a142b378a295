package edm_test

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/edm"
)

func ExampleEmbeddingDimension() {
	triangle := mat.NewSymDense(3, []float64{0, 9, 16, 9, 0, 25, 16, 25, 0})
	fmt.Println(edm.EmbeddingDimension(triangle, 1e-10))
	// Output: 2 true
}
