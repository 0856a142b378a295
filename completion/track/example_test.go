package track_test

import (
	"context"
	"fmt"
	"math"

	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/completion/track"
	"github.com/edmc-go/edmc/edm"
)

// A cart crosses a room at 0.5 m/s. It ranges one corner at a time, and its radio adds 0.3 m.
func ExampleSolve() {
	const cart = 4
	problem := track.Problem{Points: 5}
	for corner, place := range [][]float64{{0, 0}, {10, 0}, {10, 8}, {0, 8}} {
		problem.Anchors = append(problem.Anchors, locate.Anchor{Point: corner, Position: place})
	}
	for k := range 161 {
		time, anchor := float64(k)/10, problem.Anchors[k%4]
		distance := math.Hypot(1+time/2-anchor.Position[0], 3-anchor.Position[1]) + 0.3
		problem.Pairs = append(problem.Pairs, edm.Pair{I: cart, J: anchor.Point, Distance: distance, Weight: 1})
		problem.Times = append(problem.Times, time)
	}
	result, err := track.Solve(context.Background(), problem, track.Settings{Rate: 0.125})
	if err != nil {
		fmt.Println(err)
		return
	}
	path := result.Paths[0]
	for row, time := range path.Times {
		fmt.Printf("%2.0f s: %.2f at %.2f m/s, %v\n", time, path.Positions.RawRowView(row), path.Velocities.At(row, 0), path.Verdicts[row])
	}
	fmt.Printf("the radio adds %.2f m\n", result.Calibration.Offset)
	// Output:
	//  0 s: [1.00 3.00] at 0.50 m/s, unique
	//  8 s: [5.00 3.00] at 0.50 m/s, unique
	// 16 s: [9.00 3.00] at 0.50 m/s, unique
	// the radio adds 0.30 m
}
