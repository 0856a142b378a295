package network

import (
	"slices"

	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/pairs"
	"github.com/edmc-go/edmc/graphs"
)

// Split returns the components of a problem, largest first. Its anchors are the points that have a
// position. They do not move, so they join no two components. The weight of a measured bound must be its range's.
//
// Measurements among anchors tell only of the scalars. If those are to be fitted, the measurements
// make a last component, which has no free point.
func Split(p *nlls.Problem, position [][]float64, fitScalars bool) (components []*Component) {
	var v nlls.Variables
	edges, owned := make([]graphs.Edge, 0, p.Len()), make([][]nlls.Ref, p.Points) // a measurement's first free point owns it
	amongAnchors := make([][]int32, len(p.Terms))
	for ref := range p.Refs() {
		p.Variables(ref, &v)
		free := slices.DeleteFunc(v.Points, func(point int32) bool { return position[point] != nil })
		if len(free) == 0 && len(v.Scalars) > 0 && fitScalars {
			amongAnchors[ref.Term] = append(amongAnchors[ref.Term], ref.Index)
		}
		for k, point := range free {
			if k == 0 {
				owned[point] = append(owned[point], ref)
			} else {
				edges = append(edges, graphs.Edge{I: int(free[0]), J: int(point)})
			}
		}
	}
	groups := pairs.Graph(p.Points, edges).Components()
	slices.SortStableFunc(groups, func(a, b []int) int { return len(b) - len(a) })
	add := func(free []int, chosen [][]int32) {
		if slices.ContainsFunc(chosen, func(measurements []int32) bool { return measurements != nil }) {
			components = append(components, newComponent(Take(p, free, chosen, func(v int) []float64 { return position[v] })))
		}
	}
	for _, points := range groups {
		// The points come breadth-first. Measurements in that order keep the loops over them in the cache.
		chosen := make([][]int32, len(p.Terms))
		for _, point := range points {
			for _, ref := range owned[point] {
				chosen[ref.Term] = append(chosen[ref.Term], ref.Index)
			}
		}
		add(points, chosen)
	}
	add(nil, amongAnchors)
	return components
}
