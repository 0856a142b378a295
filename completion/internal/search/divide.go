package search

import (
	"slices"
	"sync/atomic"

	"github.com/edmc-go/edmc/completion/internal/initial"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/pairs"
	"github.com/edmc-go/edmc/graphs"
	"github.com/edmc-go/edmc/internal/disjoint"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
	"github.com/edmc-go/edmc/sdpcore"
)

// patchSize is the points, for each dimension, of a network that is too small to fold.
const patchSize = 20

// newTally returns a function that adds a finished share of the work on patches, and reports the sum.
func newTally(t task) func(share float64) {
	const whole, reports = 1 << 40, 50
	var done atomic.Int64
	return func(share float64) {
		step := int64(share * whole)
		if sum := done.Add(step); reports*sum/whole > reports*(sum-step)/whole {
			t.report("patches", float64(sum)/whole, 0)
		}
	}
}

// divide solves two overlapping halves of a network, down to patches, and merges them. A merge has
// only one choice to get right: the mirror image. A large network that is evenly filled needs none
// of that. done is told each share of the work as it ends.
func divide(t task, n *network.Network, done func(share float64)) network.Fit {
	const large = 250      // points for each dimension, from which a spectrum tells the shape
	const straight = 0.06  // the next eigenvalue over the last one kept; paths around holes and bays leave more
	const mergeShare = 0.1 // of the time
	if n.Free <= patchSize*t.Dim || n.Dense() || t.stopped() {
		return straighten(t, n, solveWhole(t, n, done))
	}
	if fit := aroundHubs(t, n, done); fit.Exists() {
		return fit
	}
	var scaled network.Fit
	if n.Free >= large*t.Dim {
		if x, spectrum := initial.ClassicalScaling(t.ctx, n, t.Dim+network.SpareDims); max(spectrum[t.Dim], -spectrum[len(spectrum)-1]) <= straight*spectrum[t.Dim-1] {
			if scaled = fromScaling(t, n, x); scaled.Solves(n) || !network.Folded(n, scaled.X) {
				done(1)
				return scaled
			}
		}
	}
	members, found := bisect(n, t.Dim)
	if !found {
		return network.Better(scaled, solveWhole(t, n, done))
	}
	n.Forget()
	var halves [2]patch
	parallel.For(2, func(k int) {
		half := n.Subproblem(members[k], false, n.Anchor)
		halves[k] = patch{half, divide(t.inner(), half, func(share float64) { done((1 - mergeShare) / 2 * share) }).X}
		half.Forget()
	})
	defer done(mergeShare)
	return network.Better(straighten(t, n, merge(t, n, halves)).By("patches"), scaled)
}

// straighten hops from a patch's fit while that shows a fold. In a chain of patches, a fold mirrors all that
// lies beyond it, so that later only a move of the whole network could undo it.
func straighten(t task, n *network.Network, fit network.Fit) network.Fit {
	const patience, largest = 2 * batch, 1000 // measurements, up to which a hop costs less than a patch
	straight := func(f network.Fit) bool { return f.Solves(n) || !network.Overstrained(n, f.X) }
	if t.outcome != nil || t.Robust || n.Size > largest || straight(fit) {
		return fit
	}
	return hop(t, n, fit, patience, straight)
}

// solveWhole starts from the relaxation, if it can be solved here. Classical scaling is the second
// choice, and a second opinion on the largest component.
func solveWhole(t task, n *network.Network, done func(share float64)) (best network.Fit) {
	const schurOrder = 1000 // ranges; a larger relaxation takes seconds
	defer done(1)
	if n.RangeCount <= schurOrder && !t.stopped() {
		x, err := initial.Relax(t.ctx, n, t.Dim+network.SpareDims, func(it sdpcore.Iteration) {
			if t.outcome != nil {
				t.outcome.Relaxation = append(t.outcome.Relaxation[:it.Number], it.Error)
				t.reportDigits("relaxation", it.Error, initial.RelaxationTolerance)
			}
		})
		if err == nil {
			best = flatten(t, n, x).By("semidefinite relaxation")
		}
	}
	if !best.Exists() || t.outcome != nil && !best.Solves(n) {
		x, _ := initial.ClassicalScaling(t.ctx, n, t.Dim+network.SpareDims)
		best = network.Better(best, fromScaling(t, n, x))
	}
	return best
}

func fromScaling(t task, n *network.Network, x linalg.Matrix) network.Fit {
	t.report("classical scaling", 0, 0)
	return flatten(t, n, x).By("classical scaling")
}

// flatten brings a shape with spare dimensions down to the asked ones, both by projection and by
// rank reduction, and returns the better fit.
func flatten(t task, n *network.Network, x linalg.Matrix) network.Fit {
	const large = 50_000 // points, among which projection always leaves a few folds, and so seldom wins
	network.AlignToAnchors(n, x)
	if n.Free >= large && !t.stopped() {
		projected := x.Resized(t.Dim)
		reduced := network.ReduceRank(t.ctx, n, x, t.Dim, network.Spreading)
		if reduced.Solves(n) || t.stopped() || !network.Folded(n, reduced.X) {
			return reduced
		}
		return network.Better(reduced, network.Polish(t.ctx, n, projected))
	}
	best := network.Polish(t.ctx, n, x.Resized(t.Dim))
	if best.Solves(n) || n.Points > initial.MostLandmarks && n.Dense() || t.stopped() {
		return best
	}
	return network.Better(best, network.ReduceRank(t.ctx, n, x, t.Dim, network.Spreading))
}

// bisect returns two connected sets of free points that cover the network and share a band along
// the cut. It fails if the network is too dense to have a useful cut.
func bisect(n *network.Network, dim int) (members [2][]int, found bool) {
	const (
		widestCut   = 0.25 // of the points; a wider one, solved twice at every level, would make the work explode
		largestHalf = 0.9  // of the points, or the division would hardly advance
		widestBand  = 0.15 // of the points, for the same reasons
		bandLayers  = 4    // separators in the band, so that it is not flat
		leastBand   = 5    // points for each dimension, to align the halves by
	)
	edges, free := n.Couplings(), float64(n.Free)
	first, second, separator := pairs.Graph(n.Free, edges).Bisect()
	if len(first) == 0 || len(separator) > max(int(widestCut*free), patchSize*dim) {
		return members, false
	}
	band := n.Grow(separator, max(leastBand*dim, min(int(widestBand*free), bandLayers*len(separator))))
	var in [2][]bool
	for k, side := range [][]int{first, second} {
		in[k] = make([]bool, n.Free)
		for _, v := range slices.Concat(side, band) {
			in[k][v] = true
		}
	}
	keepConnected(edges, in[0], in[1])
	keepConnected(edges, in[1], in[0])
	for k := range members {
		for v, member := range in[k] {
			if member {
				members[k] = append(members[k], v)
			}
		}
	}
	return members, float64(max(len(members[0]), len(members[1]))) <= largestHalf*free
}

// keepConnected leaves a half its largest connected group, and gives the rest to the other half.
func keepConnected(edges []graphs.Edge, half, other []bool) {
	groups, size, largest := disjoint.New(len(half)), make([]int, len(half)), 0
	for _, e := range edges {
		if half[e.I] && half[e.J] {
			groups.Unite(e.I, e.J)
		}
	}
	for v, member := range half {
		if root := groups.Root(v); member {
			if size[root]++; size[root] > size[largest] {
				largest = root
			}
		}
	}
	for v, member := range half {
		if member && groups.Root(v) != largest {
			half[v], other[v] = false, true
		}
	}
}
