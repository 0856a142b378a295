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

// findAxes gives each vertex a rough position along a few directions through the graph, from its hops
// to vertices that lie far apart.
func findAxes(g *Graph) [][]float32 {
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
		return smooth(g, position)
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
func smooth(g *Graph, position []float32) []float32 {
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
func sweep(g *Graph, position []float32) *cut {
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
	last, closed, least := n, 0, math.Inf(1)
	for k := range int((1 - balance) * float64(n)) {
		closed += ending[k]
		// One spare vertex on the left: a hub can keep every vertex open, until thin takes it out.
		trial := cut{count: [3]int{left: closed + 1, right: n - k - 1, between: k + 1 - closed}}
		if float64(k+1) >= (balance+0.1)*float64(n) && trial.cost() < least {
			last, least = k, trial.cost()
		}
	}
	best := &cut{side: make([]int8, n)}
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

// thin shrinks a separator by passes of Fiduccia and Mattheyses's kind, towards each side in turn.
func thin(g *Graph, c *cut) {
	t := thinner{Graph: g, cut: c, pulled: make([]int32, len(c.side))}
	for side, fruitless := left, 0; fruitless < 2; side = 1 - side {
		if t.pass(side) {
			fruitless = 0
		} else {
			fruitless++
		}
	}
}

type thinner struct {
	*Graph
	*cut
	// pulled counts a separator vertex's neighbours on the far side: those its move would pull in.
	pulled  []int32
	buckets [32][]int32 // by pulled; an entry may be out of date
	moves   []move
}

type move struct {
	vertex int32
	from   int8
}

func (t *thinner) put(v int32, side int8) {
	t.count[t.side[v]]--
	t.count[side]++
	t.side[v] = side
}

func (t *thinner) move(v int32, side int8) {
	t.moves = append(t.moves, move{v, t.side[v]})
	t.put(v, side)
}

// pass moves separator vertices to one side, cheapest first and uphill too, then goes back to the
// best cut seen. It reports whether that is a better one.
func (t *thinner) pass(to int8) bool {
	far := 1 - to
	t.moves = t.moves[:0]
	for k := range t.buckets {
		t.buckets[k] = t.buckets[k][:0]
	}
	for v, side := range t.side {
		if side == between {
			t.enqueue(int32(v), far)
		}
	}
	least, kept := t.cost(), 0
	patience := 20 + 3*t.count[between]
	for len(t.moves)-kept < patience {
		v, found := t.cheapest()
		if !found || t.pulled[v] > 0 && float64(t.count[far]) < balance*float64(len(t.side)) {
			break
		}
		t.move(v, to)
		t.pullNeighbours(v, far)
		if t.cost() < least {
			least, kept = t.cost(), len(t.moves)
		}
	}
	for k := len(t.moves) - 1; k >= kept; k-- {
		t.put(t.moves[k].vertex, t.moves[k].from)
	}
	return kept > 0
}

func (t *thinner) pullNeighbours(v int32, far int8) {
	for _, u := range t.neighbours(int(v)) {
		if t.side[u] != far {
			continue
		}
		for _, w := range t.neighbours(int(u)) {
			if t.side[w] == between {
				t.pulled[w]--
				t.file(w)
			}
		}
		t.move(u, between)
		t.enqueue(u, far)
	}
}

func (t *thinner) enqueue(v int32, far int8) {
	t.pulled[v] = 0
	for _, u := range t.neighbours(int(v)) {
		if t.side[u] == far {
			t.pulled[v]++
		}
	}
	t.file(v)
}

func (t *thinner) file(v int32) {
	if k := int(t.pulled[v]); k < len(t.buckets) {
		t.buckets[k] = append(t.buckets[k], v)
	}
}

func (t *thinner) cheapest() (v int32, found bool) {
	for k := range t.buckets {
		for last := len(t.buckets[k]) - 1; last >= 0; last-- {
			v, t.buckets[k] = t.buckets[k][last], t.buckets[k][:last]
			if t.side[v] == between && int(t.pulled[v]) == k {
				return v, true
			}
		}
	}
	return 0, false
}
