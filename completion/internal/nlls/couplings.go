package nlls

import (
	"slices"

	"github.com/edmc-go/edmc/graphs"
)

// couplings says which block off the diagonal each edge between two free points adds to.
type couplings struct {
	count int
	// shared has each such edge's block, which has the earlier point first. If it is nil, each has its own.
	shared []int32
}

// block returns the place of the k-th such edge's block.
func (c couplings) block(k int) int {
	if c.shared == nil {
		return k
	}
	return int(c.shared[k])
}

// couples reports whether an edge has a block off the diagonal of the factorised matrices.
func (g *Graph) couples(i, j int32) bool { return i != j && int(max(i, j)) < g.free }

// findCouplings lets the edges of one pair share a block if measurements have more than two points, since
// those repeat most of their pairs.
func (g *Graph) findCouplings() (c couplings) {
	edges := g.Edges()
	if len(edges) <= g.measurements {
		for _, e := range edges {
			if g.couples(e.I, e.J) {
				c.count++
			}
		}
		return c
	}
	type link struct{ later, next int32 }
	var links []link // for each point, a linked list of its blocks
	first := slices.Repeat([]int32{-1}, g.free)
	c.shared = make([]int32, 0, len(edges))
	for _, e := range edges {
		if !g.couples(e.I, e.J) {
			continue
		}
		i, j := min(e.I, e.J), max(e.I, e.J)
		k := first[i]
		for k >= 0 && links[k].later != j {
			k = links[k].next
		}
		if k < 0 {
			k, links = int32(len(links)), append(links, link{j, first[i]})
			first[i] = k
		}
		c.shared = append(c.shared, k)
	}
	c.count = len(links)
	return c
}

// Couplings lists the two points of each block off the diagonal.
func (g *Graph) Couplings() []graphs.Edge {
	c, k := g.sparsity.couplings(), 0
	list := make([]graphs.Edge, c.count)
	for _, e := range g.Edges() {
		if !g.couples(e.I, e.J) {
			continue
		} else if c.shared != nil && e.I > e.J {
			e.I, e.J = e.J, e.I
		}
		list[c.block(k)], k = graphs.Edge{I: int(e.I), J: int(e.J)}, k+1
	}
	return list
}

// leaf is the most points that are eliminated as one dense front. Smaller fronts would be too small for the dense
// kernels, but in the thin band that paths give, a large one would be mostly zeros. In a large graph, their zeros take a fifth of the memory.
func (c couplings) leaf() int {
	const large = 100_000
	if c.shared != nil {
		return 12
	} else if c.count > large {
		return 16
	}
	return 32
}
