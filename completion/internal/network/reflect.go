package network

import (
	"math/rand/v2"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/paths"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A spanningTree is of short ranges among free points. In a molecule it follows the bonds.
type spanningTree struct {
	order  []int // parents before children
	parent []int // the root's is itself; a point not reached has −1
}

// newSpanningTree is Prim's algorithm, up to size points.
func newSpanningTree(n *Network, root, size int, rng *rand.Rand) spanningTree {
	const noise = 0.2 // on each length, so that ranges of nearly one length take turns
	t := spanningTree{parent: slices.Repeat([]int{-1}, n.Free)}
	edges, frontier := [][2]int{{root, root}}, paths.Heap{{To: 0}} // the heap leads to edges
	for len(frontier) > 0 && len(t.order) < max(size, 1) {
		edge := edges[frontier.Pop().To]
		v := edge[1]
		if t.parent[v] >= 0 {
			continue
		}
		t.order, t.parent[v] = append(t.order, v), edge[0]
		for u, r := range n.Around(v) {
			if u < n.Free && t.parent[u] < 0 {
				frontier.Push(paths.Link{To: len(edges), Length: r.Distance * (1 + noise*rng.Float64())})
				edges = append(edges, [2]int{v, u})
			}
		}
	}
	return t
}

// reflectSubtree reflects all that lies beyond a point at or just above v, through the plane of the points before it.
func (t spanningTree) reflectSubtree(x linalg.Matrix, v int, rng *rand.Rand) {
	const levels = 3 // the strain of a wrong reflection shows a little beyond its hinge
	if t.parent[v] < 0 {
		return
	}
	for range rng.IntN(levels) {
		v = t.parent[v]
	}
	hinge := []int{v}
	for len(hinge) < x.Cols {
		hinge = append(hinge, t.parent[hinge[len(hinge)-1]])
	}
	plane, beyond := PlaneThrough(x.Pick(hinge)), make([]bool, len(t.parent))
	beyond[hinge[rng.IntN(min(2, len(hinge)))]] = true
	for _, u := range t.order {
		if beyond[u] = beyond[u] || beyond[t.parent[u]]; beyond[u] {
			plane.Reflect(x.Row(u))
		}
	}
}

// ReflectCluster reflects the size points nearest v, as ReflectGroup does.
func ReflectCluster(n *Network, x linalg.Matrix, v, size int, rng *rand.Rand) {
	ReflectGroup(n, x, newSpanningTree(n, v, size, rng).order)
}

// ReflectGroup reflects some free points through the plane of their other neighbours.
func ReflectGroup(n *Network, x linalg.Matrix, group []int) {
	inside := make([]bool, n.Points)
	for _, v := range group {
		inside[v] = true
	}
	var outside []int // once for each range that leaves the group, so that close neighbours count most
	for _, v := range group {
		outside = append(outside, slices.DeleteFunc(n.Neighbours(v), func(u int) bool { return inside[u] })...)
	}
	if len(outside) > 0 {
		plane := PlaneThrough(x.Pick(outside))
		for _, v := range group {
			plane.Reflect(x.Row(v))
		}
	}
}

// MirrorImage returns x with the free points reflected through the plane that fits the anchors best.
func MirrorImage(n *Network, x linalg.Matrix) linalg.Matrix {
	x, plane := x.Clone(), PlaneThrough(n.Anchors)
	for v := range n.Free {
		plane.Reflect(x.Row(v))
	}
	return x
}
