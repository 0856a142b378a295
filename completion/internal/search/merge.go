package search

import (
	"slices"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A patch is a subproblem with a layout.
type patch struct {
	*network.Network
	x linalg.Matrix
}

// merge aligns the halves on the points that they share, in both mirror images, and keeps the one
// that refines to the lower stress.
func merge(t task, n *network.Network, halves [2]patch) (best network.Fit) {
	first, second := halves[0], halves[1]
	ours, theirs := shared(n, first, second)
	var placements []linalg.Matrix
	for _, hand := range []edm.Hand{edm.SameHand, edm.OtherHand} {
		placements = append(placements, network.AlignRobustly(second.x, second.x.Pick(theirs), first.x.Pick(ours), hand))
	}
	if first.Anchors.Rows > 0 && second.Anchors.Rows > 0 { // the anchors may have aligned them already
		placements = append(placements, second.x)
	}
	for _, placement := range placements {
		x := overlay(n, first, patch{second.Network, placement})
		network.AlignToAnchors(n, x)
		best = network.Better(best, network.Polish(t.ctx, n, x))
	}
	if best.Solves(n) || t.stopped() {
		return best
	}
	// A flap that either half could fold at no cost may now be folded wrongly.
	return network.Better(best, network.Unfold(t.ctx, n, best.X, t.random(n.Free)))
}

// shared returns the rows, in each half, of the points that both have. Those of highest degree come first.
func shared(n *network.Network, first, second patch) (ours, theirs []int) {
	row := make([]int, n.Points)
	for k, v := range first.Names {
		row[v] = k + 1
	}
	for k, v := range second.Names {
		if row[v] > 0 {
			theirs = append(theirs, k)
		}
	}
	degree := func(k int) int { return min(second.Degree[k], first.Degree[row[second.Names[k]]-1]) }
	slices.SortStableFunc(theirs, func(a, b int) int { return degree(b) - degree(a) })
	// A point with few ranges in either half may lie anywhere there.
	dim := first.x.Cols
	for len(theirs) > 2*(dim+1) && degree(theirs[len(theirs)-1]) <= dim {
		theirs = theirs[:len(theirs)-1]
	}
	for _, k := range theirs {
		ours = append(ours, row[second.Names[k]]-1)
	}
	return ours, theirs
}

// overlay makes one layout of the halves. A shared point goes where the half with more of its ranges has it.
func overlay(n *network.Network, halves ...patch) linalg.Matrix {
	x, degree := linalg.New(n.Points, halves[0].x.Cols), make([]int, n.Points)
	for _, h := range halves {
		for k, v := range h.Names {
			if h.Degree[k] >= degree[v] {
				degree[v] = h.Degree[k]
				copy(x.Row(v), h.x.Row(k))
			}
		}
	}
	return x
}
