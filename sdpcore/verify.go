package sdpcore

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/linalg"
)

// Errors returns a result's six DIMACS errors. It computes them from the problem as given, and
// shares nothing with the iteration. With p = ⟨C, X⟩ and d = ⟨B, Y⟩, they are
//
//	‖A*(X) − B‖ and max(0, −λmin(X)),      over 1 + max|B|
//	‖A(Y) + S − C‖ and max(0, −λmin(S)),   over 1 + max|C|
//	p − d, which has a sign, and ⟨X, S⟩,   over 1 + |p| + |d|
//
// The third sums the blocks' Frobenius norms, as CSDP does. All are +Inf if the problem is malformed,
// or the result has another shape.
func (p Problem) Errors(r *Result) [6]float64 {
	if !p.shapes(r) {
		inf := math.Inf(1)
		return [6]float64{inf, inf, inf, inf, inf, inf}
	}
	primal, products := p.productsWith(r.X)
	var largestC, slack, complementarity, outsideX, outsideS float64
	scratch := p.scratchBlock()
	for k, b := range p.Blocks {
		x, s := linalg.Of(r.X[k]), linalg.Of(r.S[k])
		residual := linalg.Shape(b.Size, b.cols(), scratch)
		residual.Copy(s)
		b.addCombination(residual, 1, r.Y)
		b.eachCost(func(i, j int, v float64) {
			b.addAt(residual, i, j, -v)
			largestC = max(largestC, math.Abs(v))
		})
		slack += math.Sqrt(frobeniusProduct(residual, residual))
		complementarity += frobeniusProduct(x, s)
		outsideX, outsideS = max(outsideX, b.depthOutside(x, scratch)), max(outsideS, b.depthOutside(s, scratch))
	}
	dual := floats.Dot(p.B, r.Y)
	sizeB, sizeC, sizeGap := 1+floats.Norm(p.B, math.Inf(1)), 1+largestC, 1+math.Abs(primal)+math.Abs(dual)
	return [6]float64{
		floats.Distance(products, p.B, 2) / sizeB, outsideX / sizeB,
		slack / sizeC, outsideS / sizeC,
		(primal - dual) / sizeGap, complementarity / sizeGap,
	}
}

// RayError says how far a result is from proving its Status, from the problem as given:
//
//	PrimalInfeasible:  max(0, −λmin(−A(Y)))       over ⟨B, Y⟩
//	DualInfeasible:    max(‖A*(X)‖, −λmin(X))     over −⟨C, X⟩
//
// It is +Inf if that divisor is not positive, for any other status, and where [Problem.Errors] is.
func (p Problem) RayError(r *Result) float64 { return p.rayError(r, givenUnits) }

// EquilibratedRayError is [Problem.RayError] in units where A, B and C are of size 1. Only this one
// shows how sound a proof is, since a change of units can give the other any value.
func (p Problem) EquilibratedRayError(r *Result) float64 { return p.rayError(r, equilibrate) }

// Units returns, for each block, the size of each diagonal entry of S that is 1 in equilibrated units. It is nil if
// the problem is malformed.
func (p Problem) Units() (sizes [][]float64) {
	if p.validate() != nil {
		return nil
	}
	scale := equilibrate(p)
	for k, b := range p.Blocks {
		sizes = append(sizes, make([]float64, b.Size))
		for i := range b.Size {
			sizes[k][i] = scale.cell(scale.inverses, k, i, i)
		}
	}
	return sizes
}

func (p Problem) rayError(r *Result, unitsOf func(Problem) *scaling) float64 {
	if !p.shapes(r) {
		return math.Inf(1)
	}
	var gain, violation float64
	scale, scratch := unitsOf(p), p.scratchBlock()
	depth := func(k int, m linalg.Matrix, factors []float64) float64 {
		for i := range m.Rows {
			for j := range m.Cols {
				m.Row(i)[j] *= scale.cell(factors, k, i, j)
			}
		}
		return p.Blocks[k].depthOutside(m, scratch)
	}
	switch r.Status {
	case PrimalInfeasible:
		gain = floats.Dot(p.B, r.Y) / scale.sizeB.largest
		for k, b := range p.Blocks {
			s := linalg.New(b.Size, b.cols())
			b.addCombination(s, -1, r.Y)
			violation = max(violation, depth(k, s, scale.factors))
		}
	case DualInfeasible:
		primal, products := p.productsWith(r.X)
		gain, violation = -primal/scale.need, scale.normOfB(products)
		for k, x := range r.X {
			violation = max(violation, depth(k, linalg.CopyOf(x), scale.inverses))
		}
	}
	if !(gain > 0) || !finite(gain, violation) {
		return math.Inf(1)
	}
	return violation / gain
}

// shapes reports whether the result could be one of this problem.
func (p Problem) shapes(r *Result) bool {
	fits := func(b Block, m *mat.Dense) bool {
		return m != nil && m.RawMatrix().Rows == b.Size && m.RawMatrix().Cols == b.cols()
	}
	return p.validate() == nil && len(r.Y) == len(p.B) && slices.EqualFunc(p.Blocks, r.X, fits) && slices.EqualFunc(p.Blocks, r.S, fits)
}

// scratchBlock has room for the largest block.
func (p Problem) scratchBlock() []float64 {
	size := 0
	for _, b := range p.Blocks {
		size = max(size, b.Size*b.cols())
	}
	return make([]float64, size)
}

// productsWith returns ⟨C, X⟩ and A*(X).
func (p Problem) productsWith(x []*mat.Dense) (cost float64, products []float64) {
	products = make([]float64, len(p.B))
	for k, b := range p.Blocks {
		block := linalg.Of(x[k])
		at := func(i, j int) float64 {
			if b.Cone == PSD && i != j {
				return block.At(i, j) + block.At(j, i)
			}
			return block.At(i, j)
		}
		b.eachCost(func(i, j int, v float64) { cost += v * at(i, j) })
		for e := range b.Entries() {
			products[e.Variable] += e.Value * at(e.Row, e.Col)
		}
	}
	return cost, products
}

// addCombination adds factor·A(y) to m.
func (b Block) addCombination(m linalg.Matrix, factor float64, y []float64) {
	for e := range b.Entries() {
		b.addAt(m, e.Row, e.Col, factor*y[e.Variable]*e.Value)
	}
}

// addAt adds to a cell, and to its mirror image if it has one.
func (b Block) addAt(m linalg.Matrix, i, j int, v float64) {
	if m.Add(i, j, v); b.Cone == PSD && i != j {
		m.Add(j, i, v)
	}
}

func frobeniusProduct(a, b linalg.Matrix) (sum float64) {
	for i := range a.Rows {
		sum += linalg.Dot(a.Row(i), b.Row(i))
	}
	return sum
}

// depthOutside is max(0, −λmin(m)), with the eigenvalues that the block's cone defines.
func (b Block) depthOutside(m linalg.Matrix, scratch []float64) float64 {
	if b.Cone == PSD {
		return depthOutsidePSD(m, scratch)
	}
	v := linalg.Shape(b.Size, 1, scratch)
	if v.Copy(m); b.Cone == SecondOrder {
		return max(0, floats.Norm(scratch[1:b.Size], 2)-scratch[0])
	}
	return max(0, -slices.Min(scratch[:b.Size]))
}

func depthOutsidePSD(m linalg.Matrix, scratch []float64) (depth float64) {
	// A row with nothing off the diagonal is an eigenvector, and stays out of the factorisation.
	nonzero := func(v float64) bool { return v != 0 }
	var coupled []int
	for i := range m.Rows {
		if row := m.Row(i); slices.ContainsFunc(row[i+1:], nonzero) || slices.ContainsFunc(row[:i], nonzero) {
			coupled = append(coupled, i)
		} else {
			depth = max(depth, -row[i])
		}
	}
	gather := func() linalg.Matrix {
		rest := linalg.Shape(len(coupled), len(coupled), scratch)
		for p, i := range coupled {
			from, to := m.Row(i), rest.Row(p)
			for q, j := range coupled {
				to[q] = from[j]
			}
		}
		return rest
	}
	if len(coupled) == 0 || linalg.Cholesky(gather()) {
		return depth
	}
	return max(depth, -linalg.LeastEigenvalue(gather()))
}
