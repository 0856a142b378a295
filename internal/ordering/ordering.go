// Package ordering finds the pattern of a sparse Cholesky factor from the edges of its matrix.
package ordering

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/graphs"
	"github.com/edmc-go/edmc/internal/sparse"
)

// Pattern orders the points by nested dissection, down to leaves of some size. Hubs, such as anchors that
// move, come last, since every short path would lead through them and hide the separators.
func Pattern(points int, edges []graphs.Edge, leaf int) *sparse.Pattern {
	const hubDegree = 4.0 // times the root of the points, and times the mean degree
	degree, hubs := make([]float64, points), []int(nil)
	for _, e := range edges {
		degree[e.I], degree[e.J] = degree[e.I]+1, degree[e.J]+1
	}
	limit := hubDegree * max(math.Sqrt(float64(points)), 2*float64(len(edges))/float64(points))
	isHub := func(v int) bool { return degree[v] > limit }
	for v := range points {
		if isHub(v) {
			hubs = append(hubs, v)
		}
	}
	if hubs == nil {
		return sparse.Analyse(dissect(points, edges, leaf), edges)
	}
	rest := dissect(points, slices.DeleteFunc(slices.Clone(edges), func(e graphs.Edge) bool { return isHub(e.I) || isHub(e.J) }), leaf)
	prune(rest, isHub)
	return sparse.Analyse(&graphs.Dissection{Separator: hubs, Parts: []*graphs.Dissection{rest}}, edges)
}

func dissect(points int, edges []graphs.Edge, leaf int) *graphs.Dissection {
	g, err := graphs.New(points, edges)
	if err != nil { // the caller has numbered them
		panic(err)
	}
	return g.Dissect(leaf)
}

// prune takes some points out of a dissection.
func prune(d *graphs.Dissection, leaves func(v int) bool) {
	d.Separator = slices.DeleteFunc(d.Separator, leaves)
	for _, part := range d.Parts {
		prune(part, leaves)
	}
}
