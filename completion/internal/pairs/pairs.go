// Package pairs prepares measurements for the front ends: it merges repeats and splits components.
package pairs

import (
	"slices"

	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/graphs"
)

// A Merged stands for all the measurements of one pair. Its Distance is their weighted mean, and
// its Weight their sum, so that its misfit differs from theirs by a constant.
type Merged struct {
	edm.Pair
	// Source is the index of the measurement that gave I and J.
	Source int
}

// Merge unites repeated pairs, and drops those of weight 0. A fixed measurement overrules the
// others; fixed ones that contradict each other all stay, so that the conflict shows.
func Merge(d edm.Partial) []Merged {
	start := make([]int, d.Points+1)
	for _, p := range d.Pairs {
		start[min(p.I, p.J)+1]++
	}
	for v := range d.Points {
		start[v+1] += start[v]
	}
	byLowerEnd := make([]int, len(d.Pairs))
	for k, p := range d.Pairs {
		byLowerEnd[start[min(p.I, p.J)]] = k
		start[min(p.I, p.J)]++
	}
	merged := make([]Merged, 0, len(d.Pairs))
	latest := slices.Repeat([]int{-1}, d.Points) // the last merged pair with this upper end
	for _, k := range byLowerEnd {
		p := d.Pairs[k]
		if p.Weight == 0 {
			continue
		}
		at := &latest[max(p.I, p.J)]
		if *at < 0 || min(merged[*at].I, merged[*at].J) != min(p.I, p.J) || !merged[*at].absorb(p, k) {
			*at, merged = len(merged), append(merged, Merged{p, k})
		}
	}
	return merged
}

func (m *Merged) absorb(p edm.Pair, source int) bool {
	switch {
	case m.Fixed():
		return !p.Fixed() || p.Distance == m.Distance
	case p.Fixed():
		*m = Merged{p, source}
	default:
		m.Weight += p.Weight
		m.Distance += (p.Distance - m.Distance) * (p.Weight / m.Weight)
	}
	return true
}

// Graph returns the graph on n points of edges that are known to lie among them.
func Graph(n int, edges []graphs.Edge) *graphs.Graph {
	g, err := graphs.New(n, edges)
	if err != nil {
		panic(err)
	}
	return g
}

// Components lists the connected components of the merged pairs, largest first.
func Components(n int, merged []Merged) [][]int {
	edges := make([]graphs.Edge, len(merged))
	for k, p := range merged {
		edges[k] = graphs.Edge{I: p.I, J: p.J}
	}
	components := Graph(n, edges).Components()
	slices.SortStableFunc(components, func(a, b []int) int { return len(b) - len(a) })
	return components
}
