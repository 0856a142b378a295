package network

import (
	"context"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/pairs"
	"github.com/edmc-go/edmc/graphs"
	"github.com/edmc-go/edmc/internal/linalg"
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

// FitScalars minimises over the scalars that the components share, together with all their points.
// It returns the last round's gain.
func FitScalars(ctx context.Context, components []*Component, criteria nlls.Criteria) float64 {
	components = slices.DeleteFunc(slices.Clone(components), func(c *Component) bool { return !c.Measured })
	if len(components) == 0 {
		return 0
	}
	joint, rows := components[0].Problem, [][]int{nil}
	x := components[0].Fit.X
	if len(components) > 1 {
		joint, rows = join(components)
		x = linalg.New(joint.Points, x.Cols)
		for k, c := range components {
			x.Place(rows[k], c.Fit.X)
		}
	}
	outcome := nlls.MinimiseAll(ctx, joint, x, criteria)
	for k, c := range components {
		if len(components) > 1 {
			c.Fit.X = x.Pick(rows[k])
		}
		c.Fit.Stress = c.Stress(c.Fit.X)
	}
	return outcome.Gain
}

// join puts the components side by side, and returns where the points of each went.
func join(components []*Component) (joint *nlls.Problem, rows [][]int) {
	free := 0
	for _, c := range components {
		free += c.Free
	}
	var terms []nlls.Term
	nextFree, nextHeld := 0, free
	for _, c := range components {
		row := make([]int, c.Points)
		for v := range row {
			if row[v] = nextFree + v; v >= c.Free {
				row[v] = nextHeld + v - c.Free
			}
		}
		for _, t := range c.Terms {
			all := make([]int32, t.Len())
			for k := range all {
				all[k] = int32(k)
			}
			t.Factor = t.Select(all, func(v int32) int32 { return int32(row[v]) })
			terms = append(terms, t)
		}
		rows, nextFree, nextHeld = append(rows, row), nextFree+c.Free, nextHeld+c.Anchors.Rows
	}
	return nlls.New(nextHeld, free, components[0].Scalars, terms...), rows
}
