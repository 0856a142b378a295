package network

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/penalty"
	"github.com/edmc-go/edmc/internal/linalg"
)

const (
	// SpareDims is how many more dimensions than asked a start has. In them, a fold can pass through itself.
	SpareDims = 2
	// Spreading is the usual reward for spreading out, over the Fiedler value, at which the points would fly apart.
	Spreading = 0.1
)

// ReduceRank spreads x out in all its columns, then flattens those beyond dim by degrees, and polishes what is left.
func ReduceRank(ctx context.Context, n *Network, x linalg.Matrix, dim int, spreading float64) Fit {
	brief := nlls.Criteria{Tolerance: 1e-3, Rounds: 3} // each stage only starts the next
	spread := nlls.Weighted{Penalty: penalty.Scatter(0), Weight: -spreading * n.Fiedler()}
	nlls.Descend(ctx, n.Problem, x, brief, spread)
	Orient(n, x)
	for _, weight := range []float64{0.003, 0.03, 0.3} { // from far weaker than the ranges to nearly as strong
		nlls.Descend(ctx, n.Problem, x, brief, spread, nlls.Weighted{Penalty: penalty.Extent{Edges: n.Edges(), First: dim}, Weight: weight})
	}
	return Polish(ctx, n, x.Resized(dim))
}

// Unfold lifts a layout a little into spare dimensions, where a fold can open, and reduces its rank again.
func Unfold(ctx context.Context, n *Network, x linalg.Matrix, rng *rand.Rand) Fit {
	const lift = 0.5 // enough to leave the flat layout, which is a stationary point
	return ReduceRank(ctx, n, jitter(n.Free, x.Resized(x.Cols+SpareDims), x.Cols, lift, rng), x.Cols, Spreading)
}

// jitter adds normal noise to the first rows, from the given column on, and returns x.
func jitter(free int, x linalg.Matrix, column int, size float64, rng *rand.Rand) linalg.Matrix {
	for v := range free {
		for c := column; c < x.Cols; c++ {
			x.Add(v, c, size*rng.NormFloat64())
		}
	}
	return x
}

// Perturb is one step of basin hopping: it returns the fit that a random change of x leads to. The
// kinds of change take turns, and favour the points of high strain.
func Perturb(ctx context.Context, n *Network, x linalg.Matrix, strain []float64, turn int, rng *rand.Rand) Fit {
	// No one size suits every fault, so sizes are drawn evenly in their logarithm, between these.
	const leastSpreading, mostSpreading, leastNoise, mostNoise, mostLift, largestCluster = 1e-4, 0.2, 0.1, 3, 2, 20
	between := func(low, high float64) float64 { return low * math.Pow(high/low, rng.Float64()) }
	dim, focus := x.Cols, drawStrained(strain, rng)
	radius := Radius(x) / math.Sqrt(float64(dim))
	x = x.Clone()
	const kinds = 8 // of which half reflect subtrees, the commonest fault of a chain
	switch kind := turn % kinds; {
	case turn%(2*kinds) == 0: // a new random start
		for v, centre := 0, x.ColumnMeans(); v < n.Free; v++ {
			copy(x.Row(v), centre)
		}
		return ReduceRank(ctx, n, jitter(n.Free, x.Resized(dim+SpareDims), 0, radius, rng), dim, between(leastSpreading, mostSpreading))
	case kind == 0:
		jitter(n.Free, x, 0, between(leastNoise, mostNoise)*radius, rng)
	case kind == 1:
		return ReduceRank(ctx, n, jitter(n.Free, x.Resized(dim+1+rng.IntN(SpareDims)), dim, between(leastNoise, mostLift), rng), dim, between(leastSpreading, mostSpreading))
	case kind == 2 && n.Loss() != nil:
		Relocate(n, x, focus, rng)
	case kind <= 3:
		ReflectCluster(n, x, focus, int(between(1, float64(min(n.Free, largestCluster)+1))), rng)
	default:
		tree := newSpanningTree(n, rng.IntN(n.Free), n.Free, rng)
		tree.reflectSubtree(x, focus, rng)
		if kind >= 6 { // a second reflection keeps the far end's hand
			tree.reflectSubtree(x, []int{focus, drawStrained(strain, rng)}[turn%2], rng)
		}
	}
	return Polish(ctx, n, x)
}

// drawStrained picks the most strained point of a random sample, of up to a quarter of them.
func drawStrained(strain []float64, rng *rand.Rand) int {
	pick := rng.IntN(len(strain))
	for range rng.IntN(len(strain)/4 + 1) {
		if v := rng.IntN(len(strain)); strain[v] > strain[pick] {
			pick = v
		}
	}
	return pick
}

// Relocate is RANSAC for one point: it moves v to the best of the places that few of its ranges give.
func Relocate(n *Network, x linalg.Matrix, v int, rng *rand.Rand) {
	const tries = 40 // with half the ranges bad, one try in 8 or 16 draws none of those
	const steps = 8  // from a random start, a range's length away
	var l nlls.Linearisation
	solver, plain, ranges := NewPointSolver(steps), n.WithLoss(nil), slices.Clone(n.At[v][:n.Degree[v]])
	start, best, least := slices.Clone(x.Row(v)), slices.Clone(x.Row(v)), n.Cost(n.At[v], x, &l)
	for range tries {
		rng.Shuffle(len(ranges), func(i, j int) { ranges[i], ranges[j] = ranges[j], ranges[i] })
		for c := range start {
			x.Set(v, c, start[c]+rng.NormFloat64())
		}
		solver.Solve(plain.Problem, ranges[:min(len(ranges), x.Cols+1)], x, v)
		if cost := n.Cost(n.At[v], x, &l); cost < least {
			least = cost
			copy(best, x.Row(v))
		}
	}
	copy(x.Row(v), best)
}

// NewPointSolver returns one for trial moves. It stops at a gain of a hundredth, which no comparison
// needs, and its ridge keeps a point from flying off where the ranges lie nearly in a plane.
func NewPointSolver(steps int) *nlls.PointSolver {
	return &nlls.PointSolver{Steps: steps, Relative: 1e-2, Ridge: 1e-6}
}
