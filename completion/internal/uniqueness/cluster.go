package uniqueness

import (
	"math/rand/v2"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/pairs"
	"github.com/edmc-go/edmc/completion/internal/uncertainty"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/graphs"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
	"github.com/edmc-go/edmc/internal/significance"
)

const (
	// clusterSize is the points in a cluster, for each dimension: few enough for the trials to cover.
	clusterSize = 12
	// clusterTrials is two turns of each kind of perturbation.
	clusterTrials = 16
)

// rangeGraph has an edge for each range, anchors included.
func rangeGraph(n *network.Network) *graphs.Graph {
	edges := make([]graphs.Edge, 0, n.RangeCount)
	for _, r := range n.Ranges() {
		edges = append(edges, graphs.Edge{I: int(r.I), J: int(r.J)})
	}
	return pairs.Graph(n.Points, edges)
}

// needsMore reports whether so many points around v need more than rigidity theory asks. A group that hangs
// by one spare range has many placements without it. With noise, one of those often meets that range too, and
// the trials find it only if the group is small. Two such coincidences are rare.
func (t *test) needsMore(v, points int) bool {
	return points > 2*(t.X.Cols+1) && sigmaAt(t.Network, v) > samePlace
}

// wellChecked returns the graph of the ranges that stay redundant without any other. Rigidity theory takes points
// to be in general position, but ranges from one point to two that nearly coincide check no more than one does.
func wellChecked(n *network.Network, dim int) *graphs.Graph {
	const needle = 0.15 // the distance of those two, over the ranges
	var edges []graphs.Edge
	repeatsAnother := func(from, to int, distance float64) bool {
		for twin, r := range n.Around(to) {
			if twin > to && r.Distance < needle*distance && slices.Contains(n.Neighbours(from), twin) {
				return true
			}
		}
		return false
	}
	for _, r := range n.Ranges() {
		if i, j := int(r.I), int(r.J); !repeatsAnother(i, j, r.Distance) && !repeatsAnother(j, i, r.Distance) {
			edges = append(edges, graphs.Edge{I: i, J: j})
		}
	}
	return pairs.Graph(n.Points, edges).TwiceRedundant(dim, n.Free)
}

// fixedAmong returns those of a cluster that rigidity theory calls determined by the known points,
// and that pass testCluster.
func fixedAmong(k *knownSet, cluster []int, trials int) []int {
	n := k.Subproblem(cluster, false, k.position)
	if n.Anchors.Rows <= k.X.Cols {
		return nil
	}
	determined := rangeGraph(n).Determined(k.X.Cols, n.Free)
	if k.needsMore(cluster[0], len(slices.DeleteFunc(slices.Clone(determined), func(is bool) bool { return !is }))) {
		determined = wellChecked(n, k.X.Cols).Determined(k.X.Cols, n.Free)
	}
	if !slices.Contains(determined, true) {
		return nil
	}
	return testCluster(k, n, determined, trials)
}

// testCluster returns those of a subproblem's candidates that it holds firmly, and that every fit
// within the noise leaves in place.
func testCluster(k *knownSet, n *network.Network, candidates []bool, trials int) (points []int) {
	const loosest = 0.3  // a candidate's error; later tests will take it as exact
	const furthest = 0.5 // its move when the cluster is cut off from the rest of the fit
	k.clusters--
	whole, cluster := k.X.Pick(n.Names), n.Names[:n.Free]
	first := network.Polish(k.ctx, n, whole.Clone())
	variances := uncertainty.Variances(n, first.X)
	for v := range cluster {
		candidates[v] = candidates[v] && variances != nil && variances[v] < loosest*loosest && linalg.Distance(first.X.Row(v), whole.Row(v)) < furthest
	}
	if !slices.Contains(candidates, true) {
		return nil
	}
	// The known points next to the cluster may have bent to fit it, so they are let go too.
	rim := slices.DeleteFunc(slices.Clone(n.Names[n.Free:]), func(v int) bool { return v >= k.Free })
	if wider := k.Subproblem(slices.Concat(cluster, rim), false, k.position); wider.Anchors.Rows > k.X.Cols && len(rim) > 0 {
		n, first = wider, network.Polish(k.ctx, wider, k.X.Pick(wider.Names))
	}
	fits := alternativeFits(k.test, n, first.X, candidates, trials)
	threshold, sigmas := first.Stress+k.Threshold(significance.Cluster), significance.Distinct.Sigmas()
	for row, v := range cluster {
		passed, apart := candidates[row], max(sigmas*sigmaAt(k.Network, v), samePlace)
		for _, f := range fits {
			if f.Stress < threshold && linalg.Distance(f.X.Row(row), first.X.Row(row)) > apart {
				passed = false
				copy(k.alternatives.Row(v), f.X.Row(row))
			}
		}
		if passed && k.ctx.Err() == nil {
			points = append(points, v)
		}
	}
	return pinEachOther(k, points)
}

// alternativeFits refits a subproblem after random perturbations, and after as many reflections that
// are likely to fit: of the whole cluster, of its candidates, and of groups around those.
func alternativeFits(t *test, n *network.Network, x linalg.Matrix, candidates []bool, trials int) []network.Fit {
	chosen := slices.DeleteFunc(indices.UpTo(len(candidates)), func(v int) bool { return !candidates[v] })
	strain, fits := make([]float64, n.Free), make([]network.Fit, 2*trials)
	parallel.For(len(fits), func(k int) {
		rng, y := rand.New(rand.NewPCG(t.seed, uint64(k))), x.Clone()
		switch turn := k - trials; {
		case turn < 0:
			fits[k] = network.Perturb(t.ctx, n, x, strain, k, rng)
		case turn < 2:
			network.ReflectGroup(n, y, [][]int{indices.UpTo(len(candidates)), chosen}[turn])
			fits[k] = network.Polish(t.ctx, n, y)
		default:
			network.ReflectCluster(n, y, chosen[rng.IntN(len(chosen))], 1+rng.IntN(n.Free), rng)
			fits[k] = network.Polish(t.ctx, n, y)
		}
		if n.Anchors.Rows == 0 {
			fits[k].X = network.AlignRobustly(fits[k].X, fits[k].X, x, edm.EitherHand)
		}
	})
	return fits
}

// pinEachOther drops the points that the known ones and the rest of these do not pin down.
func pinEachOther(k *knownSet, points []int) []int {
	mark := func(known bool) {
		for _, v := range points {
			k.has[v] = known
		}
	}
	mark(true)
	for before := 0; before != len(points); {
		before = len(points)
		points = slices.DeleteFunc(points, func(v int) bool {
			k.has[v] = k.isPinned(v)
			return !k.has[v]
		})
	}
	mark(false)
	return points
}
