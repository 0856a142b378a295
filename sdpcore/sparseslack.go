package sdpcore

import (
	"math"

	"github.com/edmc-go/edmc/graphs"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/ordering"
	"github.com/edmc-go/edmc/internal/sparse"
)

// sparseSlack is kshPrimal for a block in which C and A fill few cells. S and dS then have only those, and a
// solve with S's sparse factor takes the place of each product with S⁻¹.
type sparseSlack struct {
	kshPrimal
	edges []graphs.Edge
	// neighbours lists the cells of each row, the diagonal one included.
	neighbours [][]int32
	// s has S's cells. Trial has those of a point along a step, and its factor.
	s, trial            sparse.Matrix
	factor, trialFactor *sparse.Cholesky
}

// newSparseSlack returns nil unless the solves are cheaper than the products.
func newSparseSlack(b Block) *sparseSlack {
	const smallest, leaf = 100, 24
	const slowness = 5 // of a solve with small fronts, for each entry of the factor
	n, seen := b.Size, map[graphs.Edge]bool{}
	if _, isMaps := b.A.(Maps); isMaps || n < smallest {
		return nil
	}
	var edges []graphs.Edge
	room := n * n / (4 * slowness)
	add := func(i, j int, _ float64) {
		if edge := (graphs.Edge{I: min(i, j), J: max(i, j)}); i != j && len(edges) < room && !seen[edge] {
			seen[edge], edges = true, append(edges, edge)
		}
	}
	b.eachCost(add)
	for e := range b.Entries() {
		if add(e.Row, e.Col, e.Value); len(edges) == room {
			return nil
		}
	}
	pattern := ordering.Pattern(n, edges, leaf)
	if slowness*pattern.Entries() > float64(n*n) {
		return nil
	}
	values := func() sparse.Matrix {
		return sparse.Matrix{Vertices: make([]float64, n), Edges: make([]float64, len(edges))}
	}
	c := &sparseSlack{*newKSHPrimal(n), edges, make([][]int32, n), values(), values(), pattern.NewCholesky(1), pattern.NewCholesky(1)}
	for i := range n {
		c.neighbours[i] = []int32{int32(i)}
	}
	for _, e := range edges {
		c.neighbours[e.I], c.neighbours[e.J] = append(c.neighbours[e.I], int32(e.J)), append(c.neighbours[e.J], int32(e.I))
	}
	return c
}

// gather sets dst to the cells of a matrix.
func (c *sparseSlack) gather(dst sparse.Matrix, v []float64) {
	for i := range c.n {
		dst.Vertices[i] = v[i*c.n+i]
	}
	for k, e := range c.edges {
		dst.Edges[k] = v[e.I*c.n+e.J]
	}
}

func (c *sparseSlack) moveTo(x, s []float64) bool {
	var insideX, insideS bool
	c.x = c.view(x)
	c.both(func() { insideX = factor(c.factorX, x) }, func() {
		c.gather(c.s, s)
		if insideS = c.factor.Factorise(c.s); insideS {
			c.inverse.SetIdentity()
			c.factor.Solve(c.inverse.Data)
			c.inverse.Symmetrise()
		}
	})
	return insideX && insideS
}

// product sets dst to the symmetric part of S⁻¹·dS·m.
func (c *sparseSlack) product(dst, ds []float64, m linalg.Matrix) {
	sums := c.view(dst)
	inBands(c.n, c.n*(c.n+len(c.edges))/4, func(first, end int) {
		for i := first; i < end; i++ {
			clear(sums.Row(i))
			for _, j := range c.neighbours[i] {
				if v := ds[i*c.n+int(j)]; v != 0 {
					linalg.Axpy(v, m.Row(int(j)), sums.Row(i))
				}
			}
		}
	})
	c.factor.Solve(dst)
	sums.Symmetrise()
}

func (c *sparseSlack) weigh(dst, ds []float64) { c.product(dst, ds, c.x) }

func (c *sparseSlack) centre(dst, dx, ds []float64, target float64) {
	c.product(dst, ds, c.view(dx))
	linalg.Combine(dst, 1, dst, 1, c.x.Data, -target, c.inverse.Data)
}

func (c *sparseSlack) shrinkage(dx, ds []float64, tolerance float64) (primal, dual float64) {
	c.both(
		func() { primal = -linalg.LeastRelativeEigenvalue(c.view(dx), c.factorX, tolerance) },
		func() { dual = c.dualShrinkage(ds, tolerance) },
	)
	return primal, dual
}

// dualShrinkage bisects on the t for which t·S + dS has a factor.
func (c *sparseSlack) dualShrinkage(ds []float64, tolerance float64) float64 {
	const most = 1e30 // only a step that is not finite goes beyond it
	holds := func(t float64) bool {
		c.gather(c.trial, ds)
		linalg.Axpy(t, c.s.Vertices, c.trial.Vertices)
		linalg.Axpy(t, c.s.Edges, c.trial.Edges)
		return c.trialFactor.Factorise(c.trial)
	}
	low, high := leastShare, leastShare // a smaller one would not lengthen any step
	for !holds(high) {
		if low, high = high, 2*high*high; high > most {
			return math.Inf(1)
		}
	}
	for high > (1+tolerance)*low {
		if middle := math.Sqrt(low * high); holds(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}
