package network

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
)

// Large reports whether a round of refinement of the whole network takes far longer than any local work.
func (n *Network) Large() bool { return n.Free > 20_000 && !n.Dense() }

// Settle refines the surroundings of the points that moved most against their neighbours since the layout
// was as before, with the rest held. In a large network a few loosely tied points take many rounds to
// converge, long after all others have.
func Settle(ctx context.Context, n *Network, before, x linalg.Matrix, c nlls.Criteria) {
	const pointsPerSeed, regionSize = 1000, 20 // so the regions are 4% of a network in the plane
	moved := make([]float64, n.Points)
	for _, e := range n.Edges() {
		squared := 0.0
		for axis := range x.Cols {
			change := x.At(int(e.I), axis) - before.At(int(e.I), axis) - x.At(int(e.J), axis) + before.At(int(e.J), axis)
			squared += change * change
		}
		moved[e.I], moved[e.J] = math.Max(moved[e.I], squared), math.Max(moved[e.J], squared)
	}
	seeds := indices.UpTo(n.Free)
	slices.SortFunc(seeds, func(a, b int) int { return cmp.Or(cmp.Compare(moved[b], moved[a]), a-b) })
	var points []int
	for _, v := range seeds[:n.Free/pointsPerSeed] {
		points = append(points, n.Grow([]int{v}, regionSize*x.Cols)...)
	}
	slices.Sort(points)
	regions := n.Subproblem(slices.Compact(points), true, x.Row)
	y := x.Pick(regions.Names)
	nlls.Minimise(ctx, regions.Problem, y, nlls.Criteria{Tolerance: c.Tolerance, Rounds: c.Rounds, Near: true})
	x.Place(regions.Names[:regions.Free], y)
}
