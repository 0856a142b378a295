package graphs

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/parallel"
)

// An Edge joins two vertices, counted from 0.
type Edge struct{ I, J int }

// A Graph is undirected and does not change once made.
type Graph struct {
	start    []int // vertex v's neighbours are adjacent[start[v]:start[v+1]]
	adjacent []int32
}

// New returns the graph on n vertices with these edges. Loops and repeats are dropped.
func New(n int, edges []Edge) (*Graph, error) {
	if n < 0 || n > math.MaxInt32 {
		return nil, invalid.Errorf("graphs: cannot have %d vertices", n)
	}
	end := make([]int, n+1)
	for _, e := range edges {
		if min(e.I, e.J) < 0 || max(e.I, e.J) >= n {
			return nil, invalid.Errorf("graphs: edge %v is not among the %d vertices", e, n)
		}
		end[e.I+1]++
		end[e.J+1]++
	}
	for v := range n {
		end[v+1] += end[v]
	}
	listed := make([]int32, 2*len(edges))
	for _, e := range edges {
		listed[end[e.I]] = int32(e.J)
		end[e.I]++
		listed[end[e.J]] = int32(e.I)
		end[e.J]++
	}
	g := &Graph{start: make([]int, 1, n+1), adjacent: listed[:0]}
	seenBy, first := make([]int, n), 0
	for v := range n {
		seenBy[v] = v + 1
		for _, u := range listed[first:end[v]] {
			if seenBy[u] != v+1 {
				seenBy[u] = v + 1
				g.adjacent = append(g.adjacent, u)
			}
		}
		first, g.start = end[v], append(g.start, len(g.adjacent))
	}
	return g, nil
}

// Vertices returns the number of vertices.
func (g *Graph) Vertices() int { return len(g.start) - 1 }

// Degree returns the number of v's neighbours.
func (g *Graph) Degree(v int) int { return len(g.neighbours(v)) }

func (g *Graph) neighbours(v int) []int32 { return g.adjacent[g.start[v]:g.start[v+1]] }

// Components lists the connected components, by their least vertex. Each is in breadth-first order
// from that vertex, which keeps neighbours near each other.
func (g *Graph) Components() [][]int {
	var components [][]int
	hops := slices.Repeat([]int32{unreached}, g.Vertices())
	for v := range hops {
		if hops[v] == unreached {
			components = append(components, g.search(v, hops, nil))
		}
	}
	return components
}

const unreached = -1

// search visits the unreached vertices breadth-first from source. It records their hops, and
// appends them to the empty order.
func (g *Graph) search(source int, hops []int32, order []int) []int {
	hops[source] = 0
	order = append(order, source)
	for k := 0; k < len(order); k++ {
		v := order[k]
		for _, u := range g.neighbours(v) {
			if hops[u] == unreached {
				hops[u] = hops[v] + 1
				order = append(order, int(u))
			}
		}
	}
	return order
}

// induced returns the subgraph on each of the disjoint parts, whose k-th vertex is part[k].
// No edge may join two of the parts.
func (g *Graph) induced(parts [][]int) []*Graph {
	local := slices.Repeat([]int32{unreached}, g.Vertices())
	subgraphs := make([]*Graph, len(parts))
	for p, part := range parts {
		ends := 0
		for k, v := range part {
			local[v] = int32(k)
			ends += len(g.neighbours(v))
		}
		sub := &Graph{start: make([]int, 1, len(part)+1), adjacent: make([]int32, 0, ends)}
		for _, v := range part {
			for _, u := range g.neighbours(v) {
				if local[u] != unreached {
					sub.adjacent = append(sub.adjacent, local[u])
				}
			}
			sub.start = append(sub.start, len(sub.adjacent))
		}
		subgraphs[p] = sub
	}
	return subgraphs
}

// Bisect splits a connected graph into two sides of like size and a small separator; no edge joins
// the sides. If it finds no such split, as in a dense graph, all vertices are in the separator.
func (g *Graph) Bisect() (first, second, separator []int) {
	n := g.Vertices()
	best := &cut{side: slices.Repeat([]int8{between}, n)}
	if n >= 3 && len(g.adjacent) < n*n/2 {
		for _, position := range findAxes(g) {
			c := sweep(g, position)
			thin(g, c)
			if c.cost() < best.cost() {
				best = c
			}
		}
	}
	var sides [3][]int
	for v, side := range best.side {
		sides[side] = append(sides[side], v)
	}
	return sides[left], sides[right], sides[between]
}

// A Dissection is a tree of separators: no edge joins the subtrees of two Parts. Eliminating the
// parts before the separator keeps the fill of a Cholesky factor low (George, 1973).
type Dissection struct {
	Separator []int
	Parts     []*Dissection
}

// Dissect splits the graph again and again, until the parts have at most leaf vertices or are too
// dense to split.
func (g *Graph) Dissect(leaf int) *Dissection {
	return dissect(g, indices.UpTo(g.Vertices()), leaf)
}

// dissect knows vertex v of this subgraph as names[v].
func dissect(g *Graph, names []int, leaf int) *Dissection {
	if len(names) <= leaf {
		return &Dissection{Separator: names}
	}
	named := func(vertices []int) []int {
		for k, v := range vertices {
			vertices[k] = names[v]
		}
		return vertices
	}
	d, parts := &Dissection{}, g.Components()
	if len(parts) == 1 {
		first, second, separator := g.Bisect()
		if d.Separator, parts = named(separator), [][]int{first, second}; len(first) == 0 {
			return d
		}
	}
	subgraphs := g.induced(parts)
	d.Parts = make([]*Dissection, len(parts))
	const threadedSize = 1000
	parallel.ForIf(len(names) >= threadedSize, len(parts), func(k int) {
		d.Parts[k] = dissect(subgraphs[k], named(parts[k]), leaf)
	})
	return d
}

func (d *Dissection) appendOrder(order []int) []int {
	for _, part := range d.Parts {
		order = part.appendOrder(order)
	}
	return append(order, d.Separator...)
}
