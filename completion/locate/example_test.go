package locate_test

import (
	"context"
	"fmt"
	"log"

	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/edm"
)

// A tag, point 3, ranges three anchors.
func ExampleSolve() {
	result, err := locate.Solve(context.Background(), locate.Problem{
		Partial: edm.Partial{Points: 4, Pairs: []edm.Pair{
			{I: 3, J: 0, Distance: 5, Weight: 1},
			{I: 3, J: 1, Distance: 3, Weight: 1},
			{I: 3, J: 2, Distance: 4, Weight: 1},
		}},
		Anchors: []locate.Anchor{
			{Point: 0, Position: []float64{0, 0}},
			{Point: 1, Position: []float64{4, 0}},
			{Point: 2, Position: []float64{0, 3}},
		},
	}, locate.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: %.3f\n", result.Status, result.Points.RawRowView(3))
	// Output: solved: [4.000 3.000]
}
