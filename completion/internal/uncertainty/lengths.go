package uncertainty

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// Lengths returns a function for the error of the distance from the k-th of some free points to any other, in the
// user's units. With u the direction between them, its variance is uᵀ(Aᵢᵢ⁻¹ + Aⱼⱼ⁻¹ − 2·Aᵢⱼ⁻¹)u in any frame. The scalars count
// as exact. The function gives NaN where a point has no covariance, and it holds a column of A⁻¹ for each coordinate of from.
func (c *Covariance) Lengths(x linalg.Matrix, from []int, noise Noise) func(k, to int) float64 {
	if c.blocks == nil {
		return func(int, int) float64 { return math.NaN() }
	}
	dim, scale := x.Cols, c.scale(noise)
	columns, u := linalg.New(len(c.Flexes)*dim, len(from)*dim), make([]float64, dim)
	for k, i := range from {
		columns.View(i*dim, k*dim, dim, dim).SetIdentity()
	}
	c.info.Solve(columns.Data)
	form := func(block linalg.Matrix) (sum float64) {
		for row, v := range u {
			sum += v * linalg.Dot(block.Row(row), u)
		}
		return sum
	}
	own := func(v int) linalg.Matrix { return linalg.Shape(dim, dim, c.pinned.Vertices[v*dim*dim:]) }
	return func(k, j int) float64 {
		i := from[k]
		if c.Flexes[i] || c.Flexes[j] {
			return math.NaN()
		}
		if length := linalg.Norm(floats.SubTo(u, x.Row(i), x.Row(j))); length > 0 {
			floats.Scale(1/length, u)
		} else {
			u[0] = 1
		}
		return scale * math.Sqrt(max(form(own(i))+form(own(j))-2*form(columns.View(j*dim, k*dim, dim, dim)), 0))
	}
}
