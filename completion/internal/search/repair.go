package search

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
	"github.com/edmc-go/edmc/internal/significance"
)

const (
	// batch is how many trials start from one layout. It is fixed, so that threads change nothing.
	batch = 8
	// realGain is a share of the stress that a rough refinement of the same basin would not give.
	realGain = 1e-3
)

// repair solves the worst-fitting neighbourhoods again, pass after pass while that pays. In a dense
// network every point is measured from every region, and basin hopping does better.
func repair(t task, n *network.Network, best network.Fit) network.Fit {
	const passes = 8 // each costs a refinement of the whole
	for pass := 0; pass < passes && !n.Dense() && !best.Solves(n) && !t.stopped(); pass++ {
		x, before := best.X.Clone(), best.Stress
		if reflectPoints(n, x)+repairRegions(t, n, x, pass) == 0 {
			break
		}
		// In a large network, real repairs are a smaller share of the stress than a rough refinement can tell.
		if stress := n.Stress(x); n.Large() && stress > before*(1-realGain) {
			return network.Fit{X: x, Stress: stress}.After(best, "repair")
		}
		if best = network.Better(best, network.Polish(t.ctx, n, x).After(best, "repair")); best.Stress > before*(1-realGain) {
			break
		}
	}
	return best
}

// reflectPoints tries each point on the other side of its neighbours' plane, and returns how many moved.
func reflectPoints(n *network.Network, x linalg.Matrix) (moves int) {
	const steps = 3 // the other minimum, if there is one, lies near the mirror image
	solver, l := network.NewPointSolver(steps), new(nlls.Linearisation)
	for v := range n.Free {
		if n.Degree[v] < 2 {
			continue
		}
		before, place := n.Cost(n.At[v], x, l), slices.Clone(x.Row(v))
		network.PlaneThrough(x.Pick(n.Neighbours(v))).Reflect(x.Row(v))
		if solver.Solve(n.Problem, n.At[v], x, v) < before*(1-solver.Relative) {
			moves++
		} else {
			copy(x.Row(v), place)
		}
	}
	return moves
}

// suspects lists the points to repair around, worst first, none next to another. Noise alone
// strains some points a little, so only the worst few of those are tried.
func suspects(n *network.Network, x linalg.Matrix) (chosen []int) {
	few, many := 32+n.Free/1000, 64+n.Free/100 // a region has some 60 points, so many cover half the network
	strain, slight, plain := network.Strain(n, x), significance.Suspect.Sigmas(), significance.Strained.Sigmas()
	strained := slices.DeleteFunc(indices.UpTo(n.Free), func(v int) bool { return !(strain[v] > slight) })
	slices.SortStableFunc(strained, func(a, b int) int { return cmp.Compare(strain[b], strain[a]) })
	covered := make([]bool, n.Points)
	for _, v := range strained {
		if !covered[v] && (len(chosen) < few || strain[v] > plain && len(chosen) < many) {
			chosen = append(chosen, v)
			for u := range n.Around(v) {
				covered[u] = true
			}
		}
	}
	return chosen
}

// repairRegions returns how many changes it kept. A change is judged again as it is applied, since
// an earlier one may have moved its surroundings.
func repairRegions(t task, n *network.Network, x linalg.Matrix, pass int) (kept int) {
	centres := suspects(n, x)
	for first := 0; first < len(centres) && !t.stopped(); first += batch {
		t.report("repair", float64(first)/float64(len(centres)), 0)
		changes := make([]patch, min(batch, len(centres)-first))
		parallel.For(len(changes), func(k int) { changes[k] = repairRegion(t, n, x, centres[first+k], t.random(pass<<24+first+k)) })
		for _, change := range changes {
			now := x.Pick(change.Names)
			before := change.Stress(now)
			now.View(0, 0, change.Free, t.Dim).Copy(change.x)
			if change.Stress(now) < before*(1-realGain) {
				x.Place(change.Names[:change.Free], now)
				kept++
			}
		}
	}
	return kept
}

// repairRegion finds a new layout for a region around v, with the rest held.
func repairRegion(t task, n *network.Network, x linalg.Matrix, v int, rng *rand.Rand) patch {
	const regionSize = 30 // for each dimension; wide, since a fault's surroundings have bent to fit it
	region := n.Subproblem(n.Grow([]int{v}, regionSize*t.Dim), true, x.Row)
	now := x.Pick(region.Names)
	best := network.Better(network.Fit{X: now, Stress: region.Stress(now)}, network.Unfold(t.ctx, region, now, rng))
	try := func(y linalg.Matrix) { best = network.Better(best, network.Polish(t.ctx, region, y)) }
	if scale, robust := region.Loss().(factor.Cauchy); robust { // that loss ignores the ranges that would pull a point back
		try(network.Unfold(t.ctx, region.WithLoss(factor.SoftL1(scale)), now, rng).X)
		y := best.X.Clone()
		network.Relocate(region, y, 0, rng)
		try(y)
	}
	for _, size := range []int{1, 2 + rng.IntN(3), 5 + rng.IntN(10)} { // a point, a flap and a wing
		y := best.X.Clone()
		network.ReflectCluster(region, y, 0, size, rng)
		try(y)
	}
	return patch{region, best.X}
}
