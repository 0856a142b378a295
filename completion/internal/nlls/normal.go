package nlls

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
	"github.com/edmc-go/edmc/internal/sparse"
)

// normalEquations is JᵀWJ = [C Bᵀ; B A], with the scalars before the points, and its factors. A is
// sparse, and the few scalars are eliminated through their Schur complement S = C − BᵀA⁻¹B.
type normalEquations struct {
	dim, free int
	a         sparse.Matrix
	factor    *sparse.Cholesky
	// border is Bᵀ, response is (A⁻¹B)ᵀ, and corner is C and then S.
	border, response, corner linalg.Matrix
	score, pointScore        []float64 // JᵀWr, for the scalars and, if not nil, for the points
	// motions has a row for each further scalar, which moves the held points so.
	motions linalg.Matrix
	slopes  []slope
	// precision is that of each scalar's prior, or nil.
	precision []float64
}

// A slope is an entry of the Jacobian by a scalar.
type slope struct {
	scalar int
	value  float64
}

// newNormalEquations leaves the scalars out if their count is 0, and A's edges if diagonal is set.
func newNormalEquations(g *Graph, dim, scalars int, diagonal bool) *normalEquations {
	var e *normalEquations
	select {
	case e = <-g.sparsity.spare:
	default:
	}
	if e == nil || e.dim != dim || diagonal {
		e = &normalEquations{dim: dim, free: g.free}
		e.factor, e.a = g.newFactor(dim, diagonal)
	}
	e.sizeBorder(g.points, scalars)
	return e
}

func (e *normalEquations) sizeBorder(points, scalars int) {
	if e.border.Rows != scalars { // with many scalars, these two take most of the memory
		e.border, e.response = linalg.New(scalars, points*e.dim), linalg.New(scalars, e.free*e.dim)
	}
	e.corner, e.score = linalg.New(scalars, scalars), make([]float64, scalars)
	e.motions, e.pointScore, e.precision = linalg.Matrix{}, nil, nil
}

// release keeps the memory for the graph's next equations.
func (e *normalEquations) release(g *Graph) {
	select {
	case g.sparsity.spare <- e:
	default:
	}
}

// block is a point's diagonal block of A.
func (e *normalEquations) block(v int) linalg.Matrix {
	return linalg.Shape(e.dim, e.dim, e.a.Vertices[v*e.dim*e.dim:])
}

// assemble sums the measurements' shares.
func (e *normalEquations) assemble(p *Problem, s *State, forStep bool) {
	for _, v := range [][]float64{e.a.Vertices, e.a.Edges, e.border.Data, e.corner.Data, e.score} {
		clear(v)
	}
	const threaded = 100_000 // measurements, from which it pays to linearise them twice side by side
	if len(e.score) > 0 && p.Len() >= threaded {
		parallel.For(2, func(k int) { e.add(p, s, forStep, k == 0, k == 1) })
	} else {
		e.add(p, s, forStep, true, len(e.score) > 0)
	}
}

// add sums the points' blocks, the scalars' rows, or both. It meets the edges in the order of the graph's.
func (e *normalEquations) add(p *Problem, s *State, forStep, points, scalars bool) {
	area, couplings, k, l := e.dim*e.dim, p.sparsity.couplings(), 0, &Linearisation{ForStep: forStep}
	for ref := range p.Refs() {
		p.linearise(ref, s, l)
		inPattern := len(e.a.Edges) > 0 && p.Terms[ref.Term].LaplacianWeight(int(ref.Index)) > 0
		for a := 0; a < len(l.Points) && points; a++ {
			i := l.Points[a]
			addProduct(e.a.Vertices[int(i)*area:], l, a, a, e.dim)
			for b := a + 1; b < len(l.Points) && inPattern; b++ {
				if !p.couples(i, l.Points[b]) {
					continue
				} else if block := e.a.Edges[couplings.block(k)*area:]; couplings.shared != nil && i > l.Points[b] {
					addProduct(block, l, b, a, e.dim)
				} else {
					addProduct(block, l, a, b, e.dim)
				}
				k++
			}
		}
		if scalars {
			e.addScalars(l)
		}
	}
}

// addProduct adds the block of JᵀWJ for a measurement's points a and b.
func addProduct(block []float64, l *Linearisation, a, b, dim int) {
	for i := range l.Residuals {
		row := l.Row(i)
		for r, left := range row[a*dim:][:dim] {
			to := block[r*dim:][:dim]
			for c, right := range row[b*dim:][:dim] {
				to[c] += l.Weight * left * right
			}
		}
	}
}

func (e *normalEquations) addScalars(l *Linearisation) {
	for i, residual := range l.Residuals {
		row := l.Row(i)
		e.slopes = e.slopes[:0]
		for k, s := range l.Scalars {
			e.slopes = append(e.slopes, slope{int(s), row[len(l.Points)*e.dim+k]})
		}
		for a, v := range l.Points {
			for c := 0; c < e.dim && e.pointScore != nil; c++ {
				e.pointScore[int(v)*e.dim+c] += l.Weight * residual * row[a*e.dim+c]
			}
			for m := 0; m < e.motions.Rows && int(v) >= e.free; m++ {
				e.slopes = append(e.slopes, slope{len(e.score) - e.motions.Rows + m, linalg.Dot(row[a*e.dim:][:e.dim], e.motions.Row(m)[(int(v)-e.free)*e.dim:][:e.dim])})
			}
		}
		for _, s := range e.slopes {
			weighted, border := l.Weight*s.value, e.border.Row(s.scalar)
			e.score[s.scalar] += weighted * residual
			for a, v := range l.Points {
				for c, slope := range row[a*e.dim:][:e.dim] {
					border[int(v)*e.dim+c] += weighted * slope
				}
			}
			for _, other := range e.slopes {
				e.corner.Add(s.scalar, other.scalar, weighted*other.value)
			}
		}
	}
}

func (e *normalEquations) holds(scalar int) bool {
	return e.precision != nil && math.IsInf(e.precision[scalar], 1)
}

// eliminatePoints factorises A and forms S. It reports whether A is positive definite.
func (e *normalEquations) eliminatePoints() bool {
	if !e.factor.Factorise(e.a) {
		return false
	}
	const together = 6 // right-hand sides, which share a pass over the factor
	var moving []int
	used := 0 // the held scalars after these cost nothing more
	for s := range e.score {
		if clear(e.response.Row(s)); !e.holds(s) {
			moving, used = append(moving, s), s+1
		}
	}
	for scalars := range slices.Chunk(moving, together) {
		scratch := linalg.Borrow(len(scalars) * e.response.Cols)
		sides := scratch.Data[:len(scalars)*e.response.Cols]
		for k, s := range scalars {
			for i, value := range e.border.Row(s)[:e.response.Cols] {
				sides[i*len(scalars)+k] = value
			}
		}
		e.factor.Solve(sides)
		for k, s := range scalars {
			for i, row := 0, e.response.Row(s); i < len(row); i++ {
				row[i] = sides[i*len(scalars)+k]
			}
		}
		scratch.Release()
	}
	if columns := e.response.Cols; used > 0 && columns > 0 {
		linalg.Gemm(linalg.Plain, linalg.Transposed, -1, e.response.View(0, 0, used, columns), e.border.View(0, 0, used, columns), 1, e.corner.View(0, 0, used, used))
	}
	return true
}

// factoriseDamped factorises the matrix of Levenberg and Marquardt, and reports whether rounding left
// it definite. Damping by L limits how far neighbours move against each other, which is what the
// linear model depends on, and leaves whole regions free to bend.
func (e *normalEquations) factoriseDamped(p *Problem, s *State, damping float64) bool {
	const ridge = 1e-13 // of the diagonal, since L does not damp a shift of all the points
	e.assemble(p, s, true)
	p.addLaplacian(e.a, e.dim, damping)
	raise := func(m linalg.Matrix, share float64) {
		for c := range m.Rows {
			m.Add(c, c, share*m.At(c, c)+tiny)
		}
	}
	for v := range e.free {
		raise(e.block(v), ridge)
	}
	raise(e.corner, damping)
	for s, precision := range e.precision {
		if e.corner.Add(s, s, precision); e.holds(s) { // then the rest of its row has no effect
			e.corner.Set(s, s, 1/tiny)
		}
	}
	return e.eliminatePoints() && (len(e.score) == 0 || linalg.Cholesky(e.corner))
}

// solve overwrites the scalars and the free points in v with the solution. It follows factoriseDamped.
func (e *normalEquations) solve(v []float64) {
	scalars, points := v[:len(e.score)], v[len(e.score):]
	for s := range scalars {
		if !e.holds(s) {
			scalars[s] -= linalg.Dot(e.response.Row(s), points)
		}
	}
	if e.factor.Solve(points); len(scalars) > 0 {
		linalg.SolveCholesky(e.corner, scalars)
	}
	for s, value := range scalars {
		if !e.holds(s) {
			linalg.Axpy(-value, e.response.Row(s), points)
		}
	}
}
