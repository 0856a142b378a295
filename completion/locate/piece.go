package locate

import (
	"slices"

	"github.com/edmc-go/edmc/completion/internal/refine"
	"github.com/edmc-go/edmc/graphs"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A piece is a connected network of free points, with the anchors that they are tied to.
type piece struct {
	*refine.Network
	// names gives each point's number in the network that the piece was carved from.
	names []int
	// anchors has the positions of the points from Free on.
	anchors linalg.Matrix

	// exact says that redundant distances were seen to agree to rounding.
	exact bool

	incident [][]int32 // each point's springs, once index has run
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

// index lists the springs at each point. It must run before goroutines share the piece.
func (p *piece) index() {
	if p.incident != nil {
		return
	}
	degree := make([]int, p.Points)
	for _, s := range p.Springs {
		degree[s.I]++
		degree[s.J]++
	}
	store := make([]int32, 2*len(p.Springs))
	p.incident = make([][]int32, p.Points)
	for v, count := range degree {
		p.incident[v], store = store[:0:count], store[count:]
	}
	for k, s := range p.Springs {
		p.incident[s.I], p.incident[s.J] = append(p.incident[s.I], int32(k)), append(p.incident[s.J], int32(k))
	}
}

// around yields each spring at v, with the point at its other end.
func (p *piece) around(v int) func(yield func(int, *refine.Spring) bool) {
	return func(yield func(int, *refine.Spring) bool) {
		for _, k := range p.incident[v] {
			if s := &p.Springs[k]; !yield(int(s.I+s.J)-v, s) {
				return
			}
		}
	}
}

// loose carves out some free points, cut off from the other free points.
func (p *piece) loose(free []int) *piece {
	return p.subset(free, p.Free, func(v int) []float64 { return p.anchors.Row(v - p.Free) })
}

// pinned carves out some free points, with their neighbours held where x has them.
func (p *piece) pinned(free []int, x linalg.Matrix) *piece { return p.subset(free, 0, x.Row) }

// subset keeps the springs among the free points, and those to points from firstHeld on. A bare
// lower bound alone cannot place an anchor in a piece's own frame, so it stays only if all is held.
func (p *piece) subset(free []int, firstHeld int, position func(v int) []float64) *piece {
	inside := make(map[int]bool, len(free))
	for _, v := range free {
		inside[v] = true
	}
	ends := 0
	for _, v := range free {
		ends += len(p.incident[v])
	}
	springs := make([]refine.Spring, 0, ends/2)
	for _, v := range free {
		for u, s := range p.around(v) {
			if within := inside[u]; within && u < v || !within && u >= firstHeld && (s.Weight > 0 || firstHeld == 0) {
				springs = append(springs, *s)
			}
		}
	}
	q := carve(free, springs, position)
	q.Model = p.Model
	return q
}

// grow extends the seeds breadth-first along the ties, to size free points if there are so many.
func (p *piece) grow(seeds []int, size int) []int {
	ball, seen := slices.Clone(seeds), make(map[int]bool, size)
	for _, v := range seeds {
		seen[v] = true
	}
	for k := 0; k < len(ball) && len(ball) < size; k++ {
		for u, s := range p.around(ball[k]) {
			if u < p.Free && s.Weight > 0 && len(ball) < size && !seen[u] {
				seen[u], ball = true, append(ball, u)
			}
		}
	}
	return ball
}

// ties returns the piece without its bare lower bounds, which say nothing of what lies near what.
func (p *piece) ties() *piece {
	bare := func(s refine.Spring) bool { return s.Weight == 0 }
	if !slices.ContainsFunc(p.Springs, bare) {
		return p
	}
	network := &refine.Network{Points: p.Points, Free: p.Free, Springs: slices.DeleteFunc(slices.Clone(p.Springs), bare)}
	return &piece{Network: network, names: p.names, anchors: p.anchors}
}

// allEdges lists the ends of every spring, anchors included.
func (p *piece) allEdges() []graphs.Edge {
	edges := make([]graphs.Edge, len(p.Springs))
	for k, s := range p.Springs {
		edges[k] = graphs.Edge{I: int(s.I), J: int(s.J)}
	}
	return edges
}

// unknowns counts the coordinates that the springs must fix.
func (p *piece) unknowns(dim int) int {
	if p.anchors.Rows > 0 {
		return p.Free * dim
	}
	span := min(dim, p.Free-1)
	return p.Free*span - span*(span+1)/2
}

// twin returns the same piece for another goroutine.
func (p *piece) twin() *piece {
	twin := *p
	twin.Network = p.Twin()
	return &twin
}

// dense reports whether half of all pairs are measured, so that classical scaling has little to guess.
func (p *piece) dense() bool {
	ties := 0.0
	for k := range p.Springs {
		if p.Springs[k].Weight > 0 {
			ties++
		}
	}
	return 4*ties >= float64(p.Points)*float64(p.Points)
}
