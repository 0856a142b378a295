package graphs

import (
	"cmp"
	"math"
	"slices"
)

// The sides of a cut.
const (
	left int8 = iota
	right
	between
)

// A cut puts each vertex on a side, so that no edge joins left and right.
type cut struct {
	side  []int8
	count [3]int
}

// cost is low for a small separator between even sides.
func (c *cut) cost() float64 {
	if c.count[left] == 0 || c.count[right] == 0 {
		return math.Inf(1)
	}
	a, b := float64(c.count[left]), float64(c.count[right])
	return float64(c.count[between]) * (a + b) / (a * b)
}

// balance is the least share of the vertices that a side should have.
const balance = 0.25

// Bisect splits a connected graph into two sides of like size and a small separator; no edge joins
// the sides. If it finds no such split, as in a dense graph, all vertices are in the separator.
func (g *Graph) Bisect() (first, second, separator []int) {
	n := g.Vertices()
	best := &cut{side: slices.Repeat([]int8{between}, n)}
	if n >= 3 && len(g.adjacent) < n*n/2 {
		for _, position := range g.axes() {
			c := g.sweep(position)
			g.thin(c)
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

// axes gives each vertex a rough position along a few directions through the graph, from its hops
// to vertices that lie far apart.
func (g *Graph) axes() [][]float32 {
	n := g.Vertices()
	order := make([]int, 0, n)
	hopsFrom := func(source int) []int32 {
		hops := slices.Repeat([]int32{unreached}, n)
		order = g.search(source, hops, order[:0])
		return hops
	}
	farthest := func() int { return order[len(order)-1] }
	axis := func(from, to []int32) []float32 {
		position := make([]float32, n)
		for v := range position {
			position[v] = float32(from[v] - to[v])
		}
		return g.smooth(position)
	}
	hopsFrom(0)
	a := hopsFrom(farthest())
	b := hopsFrom(farthest())
	const small = 100 // one direction is enough where the cut matters little
	if n <= small {
		return [][]float32{axis(a, b)}
	}
	aside := 0
	for v := range n {
		if min(a[v], b[v]) > min(a[aside], b[aside]) {
			aside = v
		}
	}
	c := hopsFrom(aside)
	return [][]float32{axis(a, b), axis(a, c), axis(b, c)}
}

// smooth averages each position with the neighbours', which breaks the ties among whole hops.
func (g *Graph) smooth(position []float32) []float32 {
	for range 2 {
		for v := range position {
			sum := position[v]
			for _, u := range g.neighbours(v) {
				sum += position[u]
			}
			position[v] = sum / float32(len(g.neighbours(v))+1)
		}
	}
	return position
}

// sweep returns the best cut across an axis. The separator is the vertices before the cut that have
// a neighbour after it.
func (g *Graph) sweep(position []float32) *cut {
	n := len(position)
	order, rank := make([]int32, n), make([]int32, n)
	for v := range order {
		order[v] = int32(v)
	}
	slices.SortFunc(order, func(u, v int32) int { return cmp.Compare(position[u], position[v]) })
	for k, v := range order {
		rank[v] = int32(k)
	}
	reach, ending := slices.Clone(rank), make([]int, n)
	for v := range n {
		for _, u := range g.neighbours(v) {
			reach[v] = max(reach[v], rank[u])
		}
		ending[reach[v]]++
	}
	best, last, closed, least := &cut{}, n, 0, math.Inf(1)
	for k := range int((1 - balance) * float64(n)) {
		closed += ending[k]
		// One spare vertex on the left: a hub can keep every vertex open, until thin takes it out.
		trial := cut{count: [3]int{left: closed + 1, right: n - k - 1, between: k + 1 - closed}}
		if float64(k+1) >= (balance+0.1)*float64(n) && trial.cost() < least {
			last, least = k, trial.cost()
		}
	}
	best.side = make([]int8, n)
	for v := range n {
		if int(rank[v]) > last {
			best.side[v] = right
		} else if int(reach[v]) > last {
			best.side[v] = between
		}
		best.count[best.side[v]]++
	}
	return best
}
