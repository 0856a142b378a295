package search

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/pairs"
	"github.com/edmc-go/edmc/internal/linalg"
)

// aroundHubs fits a network in which many points are ranged only from a few hubs, as tags are from beacons at unknown
// places. A sample of the points places the hubs, and those place all the others. It returns no fit for any other network.
func aroundHubs(t task, n *network.Network, done func(share float64)) network.Fit {
	const sample, steps = 100, 10 // points; a few steps take one from the hubs' middle to its place
	isHub := func(v int) bool { return v >= n.Free || 4*n.Degree[v] > n.Free }
	if n.Free < 4*sample || n.RangeCount < n.Len() {
		return network.Fit{}
	}
	var members, rest []int
	for v := range n.Free {
		if isHub(v) {
			members = append(members, v)
			continue
		}
		for u := range n.Around(v) {
			if !isHub(u) {
				return network.Fit{}
			}
		}
		rest = append(rest, v)
	}
	hubs := len(members)
	if hubs == 0 || hubs > patchSize*t.Dim {
		return network.Fit{}
	}
	for k := range sample {
		members = append(members, rest[k*len(rest)/sample])
	}
	core := n.Subproblem(members, false, n.Anchor)
	if slices.Min(core.Degree[:hubs]) < 2*(t.Dim+1) || len(pairs.Graph(core.Free, core.Couplings()).Components()) > 1 {
		return network.Fit{}
	}
	x := linalg.New(n.Points, t.Dim)
	copy(x.Data[n.Free*t.Dim:], n.Anchors.Data)
	x.Place(core.Names, improve(t.inner(), core, divide(t.inner(), core, done)).X)
	solver := network.NewPointSolver(steps)
	for _, v := range rest {
		around, best, least := x.Pick(n.Neighbours(v)), slices.Clone(x.Row(v)), math.Inf(1)
		plane, middle := network.PlaneThrough(around), around.ColumnMeans()
		for _, side := range []float64{1, -1} { // hubs that lie nearly flat leave a place on either side
			copy(x.Row(v), middle)
			linalg.Axpy(side*network.Radius(around)/2, plane.Normal, x.Row(v))
			if cost := solver.Solve(n.Problem, n.At[v], x, v); cost < least {
				least = cost
				copy(best, x.Row(v))
			}
		}
		copy(x.Row(v), best)
	}
	return network.Polish(t.ctx, n, x).By("patches")
}
