package sdpcore

import (
	"github.com/edmc-go/edmc/graphs"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/ordering"
	"github.com/edmc-go/edmc/internal/sparse"
)

// sparseSlack is kshPrimal for a block in which C and A fill few cells. S and dS then have only those, and a
// solve with S's sparse factor takes the place of each product with S⁻¹.
type sparseSlack struct {
	kshPrimal
	edges  []graphs.Edge
	cells  support
	s      sparse.Matrix
	factor *sparse.Cholesky
	sweeps sparse.Sweeps
	step   []linalg.Term // dS
}

// newSparseSlack takes the block's used cells. It returns nil unless the solves are cheaper than the products.
func newSparseSlack(n int, cells [][2]int32) *sparseSlack {
	const leaf = 12
	const slowness = 4 // of the sweeps, for each entry of the factor
	edges := make([]graphs.Edge, len(cells))
	for k, c := range cells {
		edges[k] = graphs.Edge{I: int(c[0]), J: int(c[1])}
	}
	pattern := ordering.Pattern(n, edges, leaf)
	if slowness*pattern.Entries() > float64(n*n) {
		return nil
	}
	return &sparseSlack{
		kshPrimal: *newKSHPrimal(n), edges: edges, cells: symmetricSupport(n, cells),
		s: sparse.Matrix{Vertices: make([]float64, n), Edges: make([]float64, len(edges))}, factor: pattern.NewCholesky(1),
	}
}

// gather takes S's cells.
func (c *sparseSlack) gather(s []float64) {
	for i := range c.n {
		c.s.Vertices[i] = s[i*c.n+i]
	}
	for k, e := range c.edges {
		c.s.Edges[k] = s[e.I*c.n+e.J]
	}
}

// setStep takes the cells of dS, with one in every row.
func (c *sparseSlack) setStep(ds []float64) {
	c.step = c.step[:0]
	for _, t := range c.cells {
		for at := t.first; at < t.end; at++ {
			if i, j := at/c.n, at%c.n; ds[at] != 0 || i == j {
				c.step = append(c.step, linalg.Term{To: int32(i), From: int32(j), Value: ds[at]})
			}
		}
	}
}

func (c *sparseSlack) moveTo(x, s []float64) bool {
	var insideX, insideS bool
	c.x = c.view(x)
	c.both(func() { insideX = factor(c.factorX, x) }, func() {
		c.gather(s)
		if insideS = c.factor.Factorise(c.s); insideS {
			c.sweeps.Set(c.factor)
			c.solveColumns(c.inverse, func(panel, _ linalg.Matrix, first, count int) {
				clear(panel.Data)
				for k := range count {
					panel.Set(first+k, k, 1)
				}
			})
		}
	})
	return insideX && insideS
}

// solveColumns sets dst to the symmetric part of S⁻¹·B. Fill puts some columns of B in a panel, and may use a spare one.
func (c *sparseSlack) solveColumns(dst linalg.Matrix, fill func(panel, spare linalg.Matrix, first, count int)) {
	n := c.n
	inBands((n+linalg.PanelWidth-1)/linalg.PanelWidth, n*n, func(from, to int) {
		scratch := linalg.Borrow(2 * n * linalg.PanelWidth)
		defer scratch.Release()
		panel, spare := linalg.Panel(n, scratch.Data), linalg.Panel(n, scratch.Data[n*linalg.PanelWidth:])
		for first := from * linalg.PanelWidth; first < min(to*linalg.PanelWidth, n); first += linalg.PanelWidth {
			count := min(linalg.PanelWidth, n-first)
			fill(panel, spare, first, count)
			c.sweeps.Forward(panel)
			c.sweeps.Backward(panel)
			dst.View(first, 0, count, n).Transpose(panel.View(0, 0, n, count))
		}
	})
	dst.Symmetrise()
}

// product sets dst to the symmetric part of S⁻¹·dS·m, for a symmetric m.
func (c *sparseSlack) product(dst, ds []float64, m linalg.Matrix) {
	c.setStep(ds)
	c.solveColumns(c.view(dst), func(panel, columns linalg.Matrix, first, count int) {
		if count < linalg.PanelWidth {
			clear(columns.Data)
		}
		columns.View(0, 0, c.n, count).Transpose(m.View(first, 0, count, c.n))
		linalg.SumTerms(panel, columns, c.step)
	})
}

func (c *sparseSlack) weigh(dst, ds []float64) { c.product(dst, ds, c.x) }

func (c *sparseSlack) centre(dst, dx, ds []float64, target float64) {
	c.product(dst, ds, c.view(dx))
	linalg.Combine(dst, 1, dst, 1, c.x.Data, -target, c.inverse.Data)
}

func (c *sparseSlack) shrinkage(dx, ds []float64, tolerance float64) (primal, dual float64) {
	c.both(
		func() { primal = -linalg.LeastRelativeEigenvalue(c.view(dx), c.factorX, tolerance) },
		func() { dual = -c.leastOfStep(ds, tolerance) },
	)
	return primal, dual
}

// leastOfStep is the least eigenvalue of R⁻ᵀ·dS·R⁻¹. Its vectors take one column of a panel.
func (c *sparseSlack) leastOfStep(ds []float64, tolerance float64) float64 {
	scratch := linalg.Borrow(2 * c.n * linalg.PanelWidth)
	defer scratch.Release()
	given, image := linalg.Panel(c.n, scratch.Data), linalg.Panel(c.n, scratch.Data[c.n*linalg.PanelWidth:])
	clear(given.Data)
	c.setStep(ds)
	return linalg.LeastRitzValue(c.n, tolerance, func(dst, v []float64) {
		for i, entry := range v {
			given.Set(i, 0, entry)
		}
		c.sweeps.Backward(given)
		linalg.SumTerms(image, given, c.step)
		c.sweeps.Forward(image)
		for i := range dst {
			dst[i] = image.At(i, 0)
		}
	})
}
