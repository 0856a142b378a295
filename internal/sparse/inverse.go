package sparse

import (
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// InverseBlocks returns the diagonal blocks of A⁻¹, laid out as a Matrix's Vertices. It is selected
// inversion (Takahashi, Fagan and Chin, 1973): the inverse is formed only on each front, from the
// root down, at about twice the cost of the factorisation.
func (c *Cholesky) InverseBlocks() []float64 {
	blocks := make([]float64, len(c.order)*c.block*c.block)
	c.invert(c.root, linalg.Matrix{}, blocks)
	return blocks
}

// invert takes the inverse on the parent's front. With T = U₁₁⁻¹U₁₂, that on this front is
// Z₁₂ = −T·Z₂₂ and Z₁₁ = U₁₁⁻¹U₁₁⁻ᵀ − Z₁₂·Tᵀ.
func (c *Cholesky) invert(nd *node, parent linalg.Matrix, blocks []float64) {
	u, block := c.rows[nd.id], c.block
	own, border := u.Rows, u.Cols-u.Rows
	front, scratch := linalg.Borrow(u.Cols*u.Cols), linalg.Borrow(own*u.Cols)
	defer front.Release()
	z, solved := linalg.Shape(u.Cols, u.Cols, front.Data), linalg.Shape(own, u.Cols, scratch.Data)
	z11, z12, z22 := z.View(0, 0, own, own), z.View(0, own, own, border), z.View(own, own, border, border)
	for i := range border {
		from, to := parent.Row(int(nd.inParent[i/block])*block+i%block), z22.Row(i)
		for k, at := range nd.inParent {
			for r := range block {
				to[k*block+r] = from[int(at)*block+r]
			}
		}
	}
	inverse, t := solved.View(0, 0, own, own), solved.View(0, own, own, border)
	solved.Copy(u)
	inverse.SetIdentity()
	linalg.SolveTriangular(linalg.Plain, u.View(0, 0, own, own), solved)
	linalg.Gemm(linalg.Plain, linalg.Plain, -1, t, z22, 0, z12)
	linalg.Syrk(linalg.Plain, 1, inverse, 0, z11)
	linalg.GemmUpper(linalg.Plain, linalg.Transposed, -1, z12, t, 1, z11)
	scratch.Release()
	z11.MirrorUpper()
	for k, v := range c.order[nd.first:][:nd.own] {
		linalg.Shape(block, block, blocks[v*block*block:]).Copy(z11.View(k*block, k*block, block, block))
	}
	if len(nd.children) > 0 {
		z.View(own, 0, border, own).Transpose(z12)
	}
	parallel.ForIf(c.worthThreads(nd), len(nd.children), func(k int) { c.invert(nd.children[k], z, blocks) })
}
