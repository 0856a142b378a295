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
	ranges, err := edm.FromPairs(edm.Measured(3, 0, 5), edm.Measured(3, 1, 3), edm.Measured(3, 2, 4))
	if err != nil {
		log.Fatal(err)
	}
	result, err := locate.Solve(context.Background(), locate.Problem{
		Partial: ranges,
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

// Five points of a plane lack one distance, which the others determine.
func ExampleComplete() {
	given := edm.Partial{Points: 5}
	for _, row := range [][3]float64{{0, 1, 4}, {1, 2, 3}, {2, 3, 4}, {3, 0, 3}, {1, 3, 5}, {4, 0, 1.414}, {4, 1, 3.162}, {4, 2, 3.606}, {4, 3, 2.236}} {
		given.Pairs = append(given.Pairs, edm.Measured(int(row[0]), int(row[1]), row[2]).WithSigma(0.01))
	}
	c, err := locate.Complete(context.Background(), given, locate.Settings{Dim: 2, Model: locate.Model{KnownSigmas: true}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f ± %.2f\n", c.Distance(0, 2), c.Sigmas(context.Background(), [][2]int{{0, 2}})[0])
	// Output: 5.00 ± 0.01
}
