package locate

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/pairs"
	"github.com/edmc-go/edmc/completion/internal/refine"
	"github.com/edmc-go/edmc/graphs"
	"github.com/edmc-go/edmc/internal/linalg"
)

// split returns the parts that can be solved apart, largest first, and the components. Anchors do
// not move, so they tie no two parts together; they do put their parts in one component.
func split(problem Problem) ([]*part, []Component) {
	position := make([][]float64, problem.Points)
	for _, a := range problem.Anchors {
		position[a.Point] = a.Position
	}
	springs, edges := springsOf(problem), []graphs.Edge(nil)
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
	grouped := make([][]refine.Spring, len(groups))
	for _, s := range springs {
		if position[s.I] == nil {
			grouped[group[s.I]] = append(grouped[group[s.I]], s)
		} else if position[s.J] == nil {
			grouped[group[s.J]] = append(grouped[group[s.J]], s)
		}
	}

	var parts []*part
	components := []Component{{Anchored: true}}
	for g, points := range groups {
		anchored := position[points[0]] != nil
		if len(grouped[g]) > 0 {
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

// springsOf makes a spring of each distinct pair. A fixed pair keeps its infinite weight for now.
func springsOf(problem Problem) []refine.Spring {
	merged := pairs.Merge(problem.Partial)
	springs := make([]refine.Spring, len(merged))
	for k, p := range merged {
		springs[k] = refine.Spring{I: int32(p.I), J: int32(p.J), Weight: p.Weight, Lower: p.Distance, Upper: p.Distance}
	}
	return springs
}

// A piece is a connected network of free points, with the anchors that they are tied to.
type piece struct {
	*refine.Network
	// names gives each point's number in the network that the piece was carved from.
	names []int
	// anchors has the positions of the points from Free on.
	anchors linalg.Matrix
}

// carve makes a piece of the free points and the springs, which it renumbers in place.
// Any other end of a spring becomes an anchor, at its position.
func carve(free []int, springs []refine.Spring, position func(v int) []float64) *piece {
	p := &piece{names: slices.Clone(free)}
	local := make(map[int32]int32, len(free))
	for k, v := range free {
		local[int32(v)] = int32(k)
	}
	var coordinates []float64
	renumber := func(v int32) int32 {
		k, known := local[v]
		if !known {
			k = int32(len(p.names))
			local[v], p.names, coordinates = k, append(p.names, int(v)), append(coordinates, position(int(v))...)
		}
		return k
	}
	for k, s := range springs {
		springs[k].I, springs[k].J = renumber(s.I), renumber(s.J)
	}
	p.Network = &refine.Network{Points: len(p.names), Free: len(free), Springs: springs}
	if held := p.Points - p.Free; held > 0 {
		p.anchors = linalg.Shape(held, len(coordinates)/held, coordinates)
	}
	return p
}

// twin returns the same piece for another goroutine.
func (p *piece) twin() *piece { return &piece{Network: p.Twin(), names: p.names, anchors: p.anchors} }

// dense reports whether so many pairs are measured that classical scaling has little to guess.
func (p *piece) dense() bool { return float64(len(p.Springs)) >= 0.25*math.Pow(float64(p.Points), 2) }
