package completion

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/pairs"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/graphs"
)

// A relation is how an entry of D must stand to a value.
type relation int

const (
	near relation = iota
	equal
	atLeast
	atMost
)

// An equation is one row of the conic problem. Its Distance is squared.
type equation struct {
	edm.Pair
	relation relation
	// source counts through the given pairs, and then on through the bounds.
	source int
	// capped says that an atMost for the same pair comes next.
	capped bool
}

// miss is the part of a residual that counts.
func (e equation) miss(residual float64) float64 {
	switch e.relation {
	case atLeast:
		return min(residual, 0)
	case atMost:
		return max(residual, 0)
	default:
		return residual
	}
}

// equationsOf takes pairs whose distances are squared, and bounds whose distances are plain.
func equationsOf(squared edm.Partial) []equation {
	equations := make([]equation, 0, len(squared.Pairs))
	for p := range pairs.Merge(squared) {
		e := equation{Pair: p.Pair, source: p.Source}
		if p.Fixed() {
			e.relation = equal
		}
		equations = append(equations, e)
	}
	for _, b := range pairs.Intersect(squared.Bounds) {
		capped := !math.IsInf(b.Upper, 1)
		add := func(r relation, distance float64, source int) {
			pair := edm.Pair{I: b.I, J: b.J, Distance: distance * distance, Weight: math.Inf(1)}
			equations = append(equations, equation{pair, r, len(squared.Pairs) + source, capped})
		}
		if b.Lower == b.Upper && b.LowerSource == b.UpperSource {
			add(equal, b.Lower, b.LowerSource)
			continue
		}
		if b.Lower > 0 {
			add(atLeast, b.Lower, b.LowerSource)
		}
		if capped {
			add(atMost, b.Upper, b.UpperSource)
		}
	}
	return equations
}

// graphOf joins the ends of the equations. A lower bound joins nothing: its ends can always move further apart.
func graphOf(n int, equations []equation) *graphs.Graph {
	var edges []graphs.Edge
	for _, e := range equations {
		if e.relation != atLeast {
			edges = append(edges, graphs.Edge{I: e.I, J: e.J})
		}
	}
	return pairs.Graph(n, edges)
}

// componentsOf lists the connected components, largest first.
func componentsOf(n int, equations []equation) [][]int {
	components := graphOf(n, equations).Components()
	slices.SortStableFunc(components, func(a, b []int) int { return len(b) - len(a) })
	return components
}
