package locate

import (
	"slices"

	"github.com/edmc-go/edmc/completion/internal/pairs"
	"github.com/edmc-go/edmc/completion/internal/refine"
	"github.com/edmc-go/edmc/graphs"
)

// split returns the parts that can be solved apart, largest first, and the components. Anchors do
// not move, so they tie no two parts together; they do put their parts in one component.
func split(problem Problem, model Model) ([]*part, []Component) {
	position := make([][]float64, problem.Points)
	for _, a := range problem.Anchors {
		position[a.Point] = a.Position
	}
	springs := springsOf(problem.Partial, model)
	edges := make([]graphs.Edge, 0, len(springs))
	for _, s := range springs {
		if position[s.I] == nil && position[s.J] == nil {
			edges = append(edges, graphs.Edge{I: int(s.I), J: int(s.J)})
		}
	}
	groups, group := pairs.Graph(problem.Points, edges).Components(), make([]int, problem.Points)
	slices.SortStableFunc(groups, func(a, b []int) int { return len(b) - len(a) })
	for g, points := range groups {
		for _, v := range points {
			group[v] = g
		}
	}
	grouped := sortInto(len(groups), springs, func(s *refine.Spring) int {
		if position[s.I] == nil {
			return group[s.I]
		}
		return group[s.J]
	})

	var parts []*part
	components := []Component{{Anchored: true}}
	for g, points := range groups {
		anchored := position[points[0]] != nil
		if !anchored && len(grouped[g]) > 0 {
			p := newPart(carve(points, grouped[g], func(v int) []float64 { return position[v] }))
			parts, anchored = append(parts, p), p.anchors.Rows > 0
		}
		if anchored {
			components[0].Points = append(components[0].Points, points...)
		} else {
			components = append(components, Component{Points: slices.Clone(points)})
		}
	}
	for _, c := range components {
		slices.Sort(c.Points)
	}
	if len(problem.Anchors) == 0 {
		components = components[1:]
	}
	return parts, components
}

// sortInto groups the springs, in their order. One group that has them all shares their memory.
func sortInto(groups int, springs []refine.Spring, groupOf func(*refine.Spring) int) [][]refine.Spring {
	sizes, grouped := make([]int, groups), make([][]refine.Spring, groups)
	for k := range springs {
		sizes[groupOf(&springs[k])]++
	}
	if sizes[0] == len(springs) {
		grouped[0] = springs
		return grouped
	}
	for k := range springs {
		g := groupOf(&springs[k])
		grouped[g] = append(slices.Grow(grouped[g], sizes[g]-len(grouped[g])), springs[k])
	}
	return grouped
}
