package uniqueness

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/internal/linalg"
)

// seedClique admits a clique at v, which has one shape. It picks points that lie far from flat, and
// that leave many others to join.
func seedClique(k *knownSet, v int) {
	const looked = 32 // of a candidate's neighbours, so that dense data stay cheap
	const floor = 0.1 // added to the count of those that could join, so that the last point can have none
	const flat = 1e-9 // what rounding leaves of an offset within the clique's span
	k.admit(v)
	candidates := slices.DeleteFunc(k.Neighbours(v), func(u int) bool { return !k.consistent[u] })
	canJoin := func(u int) bool { return !k.has[u] && k.support[u] == k.count }
	for rest := network.Offsets(k.X.Pick(candidates), k.X.Row(v)); k.count <= k.X.Cols; {
		weighted := rest.Clone()
		for row, u := range candidates {
			weight := 0.0
			if canJoin(u) {
				weight = floor
				for _, ref := range k.At[u][:min(looked, k.Degree[u])] {
					if r := k.Range(ref); canJoin(int(r.I+r.J) - u) {
						weight++
					}
				}
			}
			floats.Scale(math.Sqrt(weight), weighted.Row(row))
		}
		row, axis := network.PivotRow(weighted, flat)
		if axis == nil {
			return
		}
		for i := range rest.Rows {
			linalg.Axpy(-linalg.Dot(rest.Row(i), axis), axis, rest.Row(i))
		}
		k.admit(candidates[row])
	}
}

// seedCluster admits a globally rigid cluster at v, which a network without cliques may still have.
func seedCluster(k *knownSet, v int) {
	cluster := k.clusterAt(v, 2*clusterSize*k.X.Cols)
	n := k.Subproblem(cluster, false, k.position)
	graph := rangeGraph(n)
	if k.needsMore(v, len(cluster)) {
		graph = wellChecked(n, k.X.Cols)
	}
	core := graph.Core(k.X.Cols)
	for row, u := range core {
		core[row] = cluster[u]
	}
	if len(core) == 0 {
		return
	}
	if passed := testCluster(k, k.Subproblem(core, false, k.position), slices.Repeat([]bool{true}, len(core)), clusterTrials); 2*len(passed) > len(core) {
		for _, u := range passed {
			k.admit(u)
		}
	}
}

// seedRegions looks for points that only long loops join to anchors that lie far apart. So large a
// region may hide small alternatives from the trials, so it admits only cliques at points of high
// degree within it that pass a closer look, and grows from those.
func seedRegions(k *knownSet) {
	const regions, mostUnknowns = 2, 900 // the rigidity test is cubic in the unknowns
	const trials = 4 * clusterTrials     // a region has many more ways to fold than a cluster
	dim, tried := k.X.Cols, make([]bool, k.Free)
	for v, left := 0, regions; v < k.Free && left > 0 && k.ctx.Err() == nil; v++ {
		if k.has[v] || tried[v] || k.support[v] == 0 || !k.consistent[v] {
			continue
		}
		region := k.clusterAt(v, mostUnknowns/dim)
		for _, u := range region {
			tried[u] = true
		}
		if len(region) <= clusterSize*dim {
			continue
		}
		left--
		fixed, isFixed := fixedAmong(k, region, trials), slices.Clone(k.has)
		for _, u := range fixed {
			isFixed[u] = true
		}
		slices.SortStableFunc(fixed, func(a, b int) int { return k.Degree[b] - k.Degree[a] })
		for _, u := range fixed {
			if !k.has[u] && k.Degree[u] > 2*(dim+1) && !slices.ContainsFunc(k.Neighbours(u), func(w int) bool { return !isFixed[w] }) && staysPut(k, u, isFixed) {
				clique := newKnownSet(k.test)
				seedClique(clique, u)
				k.adopt(clique)
			}
		}
	}
}

// staysPut tests the cluster around v, with the other fixed points taken as known.
func staysPut(k *knownSet, v int, isFixed []bool) bool {
	around := &knownSet{test: k.test, has: slices.Clone(isFixed)}
	cluster := k.clusterAt(v, clusterSize*k.X.Cols)
	for _, u := range cluster {
		around.has[u] = false
	}
	return k.clusters > 0 && slices.Contains(fixedAmong(around, cluster, clusterTrials), v)
}
