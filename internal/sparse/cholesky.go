package sparse

import (
	"sync/atomic"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// A Matrix holds a symmetric block for each vertex of a pattern and the block (I, J) for each edge,
// by rows. The blocks of a repeated edge add up.
type Matrix struct{ Vertices, Edges []float64 }

// A Cholesky is the factor U of a matrix UᵀU, and can be used again for another of the same pattern.
type Cholesky struct {
	*Pattern
	block int
	rows  []linalg.Matrix // each node's rows of U
	store []float64
	// floors is nil, or has the floor of each pivot, in the order of elimination.
	floors []float64
}

// NewCholesky allocates a factor for blocks of this size.
func (p *Pattern) NewCholesky(block int) *Cholesky {
	c := &Cholesky{Pattern: p, rows: make([]linalg.Matrix, len(p.nodes)), store: make([]float64, int(p.Entries())*block*block)}
	c.Narrow(block)
	return c
}

// Narrow uses the factor's memory for blocks that are no larger than its first ones.
func (c *Cholesky) Narrow(block int) {
	c.block = block
	rest := c.store
	for k, nd := range c.nodes {
		c.rows[k] = linalg.Shape(nd.own*block, nd.width()*block, rest)
		rest = rest[len(c.rows[k].Data):]
	}
}

// Factorise reports whether a is positive definite. If not, the factor must not be used.
func (c *Cholesky) Factorise(a Matrix) bool { return c.FactoriseAbove(a, nil) }

// FactoriseAbove is as [linalg.CholeskyAbove], for blocks of one. The floors may be nil.
func (c *Cholesky) FactoriseAbove(a Matrix, floors []float64) bool {
	if c.floors = nil; floors != nil {
		for _, v := range c.order {
			c.floors = append(c.floors, floors[v])
		}
	}
	var failed atomic.Bool
	c.eliminate(c.root, a, &failed).Release()
	return !failed.Load()
}

// Pivots returns U's diagonal by vertex, for blocks of one.
func (c *Cholesky) Pivots() []float64 {
	pivots := make([]float64, len(c.order))
	for _, nd := range c.nodes {
		for k, v := range c.order[nd.first:][:nd.own] {
			pivots[v] = c.rows[nd.id].At(k, k)
		}
	}
	return pivots
}

// borrow returns scratch for a front. A graph of many points has fronts of many sizes, which are not worth keeping.
func (c *Cholesky) borrow(size int) *linalg.Buffer {
	const many = 10_000
	if len(c.order) < many {
		return linalg.Borrow(size)
	}
	return linalg.BorrowOnce(size)
}

func (c *Cholesky) worthThreads(nd *node) bool {
	return nd.work*float64(c.block*c.block*c.block) >= 2e6
}

// eliminate factorises a subtree, and returns what it adds to the rows of its border.
func (c *Cholesky) eliminate(nd *node, a Matrix, failed *atomic.Bool) *linalg.Buffer {
	updates := make([]*linalg.Buffer, len(nd.children))
	parallel.ForIf(c.worthThreads(nd), len(updates), func(k int) {
		updates[k] = c.eliminate(nd.children[k], a, failed)
	})
	own, border := nd.own*c.block, len(nd.border)*c.block
	update := c.borrow(border * border)
	f := front{top: c.rows[nd.id], bottom: linalg.Shape(border, border, update.Data), block: c.block}
	f.clear()
	for k, v := range c.order[nd.first:][:nd.own] {
		f.addBlock(k, k, a.Vertices[v*c.block*c.block:], false)
	}
	for _, e := range nd.entries {
		f.addBlock(int(e.row), int(e.col), a.Edges[int(e.edge)*c.block*c.block:], e.transposed)
	}
	for k, child := range nd.children {
		f.addUpdate(child.inParent, updates[k].Data)
		updates[k].Release()
	}
	u11, u12 := f.top.View(0, 0, own, own), f.top.View(0, own, own, border)
	var floors []float64
	if c.floors != nil {
		floors = c.floors[nd.first:][:own]
	}
	if failed.Load() || !linalg.CholeskyAbove(u11, floors) {
		failed.Store(true)
		return update
	}
	linalg.SolveTriangular(linalg.Transposed, u11, u12)
	linalg.Syrk(linalg.Transposed, -1, u12, 1, f.bottom)
	return update
}

// A front is a dense upper triangle in two parts: the rows that stay in the factor, and the square
// under them that goes to the parent.
type front struct {
	top, bottom linalg.Matrix
	block       int
}

func (f front) clear() {
	clear(f.top.Data)
	for i := range f.bottom.Rows {
		clear(f.bottom.Row(i)[i:])
	}
}

func (f front) addBlock(row, col int, values []float64, transposed bool) {
	down, across := f.block, 1
	if transposed {
		down, across = 1, f.block
	}
	for r := range f.block {
		to := f.top.Row(row*f.block + r)[col*f.block:][:f.block]
		for k := range to {
			to[k] += values[r*down+k*across]
		}
	}
}

// addUpdate adds a child's update, whose k-th vertex is this front's place[k].
func (f front) addUpdate(place []int32, update []float64) {
	// Borders are made of a few stretches of separator, so whole runs can be added at once.
	type run struct{ from, to, length int }
	runs := make([]run, 0, 64)
	for k, at := range place {
		if k > 0 && at == place[k-1]+1 {
			runs[len(runs)-1].length += f.block
		} else {
			runs = append(runs, run{k * f.block, int(at) * f.block, f.block})
		}
	}
	size := len(place) * f.block
	for first, rows := range runs {
		for r := range rows.length {
			var to []float64
			from, shift := update[(rows.from+r)*size:][:size], 0
			if i := rows.to + r; i < f.top.Rows {
				to = f.top.Row(i)
			} else {
				to, shift = f.bottom.Row(i-f.top.Rows), f.top.Rows
			}
			add(to[rows.to+r-shift:], from[rows.from+r:rows.from+rows.length])
			for _, cols := range runs[first+1:] {
				add(to[cols.to-shift:], from[cols.from:][:cols.length])
			}
		}
	}
}

func add(to, from []float64) {
	const worthACall = 12
	if len(from) >= worthACall {
		linalg.Axpy(1, from, to)
		return
	}
	to = to[:len(from)]
	for k, v := range from {
		to[k] += v
	}
}
