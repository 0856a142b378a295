package lowrank

import (
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// shares is how many tasks divide a pass over the rows. It depends on the size alone, so that threads change no sum.
func (g *graph) shares() int {
	const most, perShare = 4, 4000 // a share then outlasts a thread's start
	n := 1
	for n < most && len(g.Rows) >= 2*n*perShare && len(g.Rows) >= 2*n*g.Points {
		n *= 2
	}
	return n
}

// each runs a pass over the rows, in shares side by side.
func (g *graph) each(pass func(first, end int)) {
	n := g.shares()
	parallel.For(n, func(k int) { pass(k*len(g.Rows)/n, (k+1)*len(g.Rows)/n) })
}

// sum is each for a pass that adds to the rows of its points. It clears those of the held points.
func (g *graph) sum(dst linalg.Matrix, pass func(first, end int, dst linalg.Matrix)) {
	n, size := g.shares(), dst.Rows*dst.Cols
	scratch := linalg.Borrow((n - 1) * size)
	defer scratch.Release()
	parallel.For(n, func(k int) {
		part := dst
		if k > 0 {
			part = linalg.Shape(dst.Rows, dst.Cols, scratch.Data[(k-1)*size:])
		}
		clear(part.Data[:size])
		pass(k*len(g.Rows)/n, (k+1)*len(g.Rows)/n, part)
	})
	for k := range n - 1 {
		linalg.Axpy(1, scratch.Data[k*size:][:size], dst.Data)
	}
	clear(dst.Data[g.Free*dst.Cols : size])
}

// products sets dst to (aᵢ − aⱼ)·(bᵢ − bⱼ) for each row.
func (g *graph) products(dst []float64, a, b linalg.Matrix) {
	g.each(func(first, end int) {
		for k := first; k < end; k++ {
			i, j := int(g.Rows[k].I), int(g.Rows[k].J)
			p, sum := a.Row(i), 0.0
			q, r, s := a.Row(j)[:len(p)], b.Row(i)[:len(p)], b.Row(j)[:len(p)]
			for c := range p {
				sum += (p[c] - q[c]) * (r[c] - s[c])
			}
			dst[k] = sum
		}
	})
}
