package sdpcore

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/krylov"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/sparse"
)

// A sparseSchur has H = H₀ + U·Σ·Uᵀ, where H₀ is sparse, U has a column for each dense term, and Σ has their signs.
type sparseSchur struct {
	*schurPattern
	space  *space
	h      sparse.Matrix
	factor *sparse.Cholesky
	// own has each clique's share of the diagonal, end to end, so that cliques can be assembled side by side.
	own      []float64
	firstOwn []int
	diagonal []float64

	// u is U, and solved is H₀⁻¹U. capacitance is the factor of Σ + UᵀH₀⁻¹U.
	u, solved   linalg.Matrix
	signs       []float64
	capacitance mat.LU
	cg          krylov.CG
}

func newSparseSchur(space *space, p *schurPattern) *sparseSchur {
	m, dense := p.variables, len(p.dense)
	s := &sparseSchur{
		schurPattern: p, space: space, factor: p.NewCholesky(1), firstOwn: []int{0}, diagonal: make([]float64, m),
		h: sparse.Matrix{Vertices: make([]float64, m), Edges: make([]float64, len(p.edges))},
		u: linalg.New(m, dense), solved: linalg.New(m, dense), signs: make([]float64, dense),
	}
	for k, c := range p.cliques {
		s.firstOwn = append(s.firstOwn, s.firstOwn[k]+len(c.variables))
	}
	s.own, s.cg = make([]float64, s.firstOwn[len(p.cliques)]), krylov.CG{Multiply: s.multiply, Precondition: s.woodbury}
	return s
}

func (s *sparseSchur) assemble(weightOf func(block) weight) []float64 {
	weights := make([]weight, len(s.space.blocks))
	s.space.each(func(k int, b *block) { weights[k] = weightOf(*b) })
	const perEdge, perClique = 10, 100 // nanoseconds
	inBands(len(s.cliques), perEdge*len(s.edges)+perClique*len(s.cliques), func(first, end int) {
		for k := first; k < end; k++ {
			c := &s.cliques[k]
			c.assemble(s.own[s.firstOwn[k]:], s.h.Edges[c.firstEdge:], weights[c.block])
		}
	})
	clear(s.h.Vertices)
	for k, c := range s.cliques {
		for i, v := range c.variables {
			s.h.Vertices[v] += s.own[s.firstOwn[k]+i]
		}
	}
	clear(s.u.Data)
	for k, c := range s.dense {
		w := weights[c.block]
		if s.signs[k] = 1; !c.spike && w.diagonal[c.entries[0].Row] < 0 {
			s.signs[k] = -1
		}
		for _, e := range c.entries {
			if !c.spike {
				s.u.Add(e.Variable, k, math.Sqrt(math.Abs(w.diagonal[e.Row]))*e.Value)
			} else if w.spike != nil {
				s.u.Add(e.Variable, k, w.spike[e.Row]*e.Value)
			}
		}
	}
	for v, own := range s.h.Vertices {
		s.diagonal[v] = own
		for k, entry := range s.u.Row(v) {
			s.diagonal[v] += s.signs[k] * entry * entry
		}
	}
	return slices.Clone(s.diagonal)
}

// assemble sets the clique's share of the diagonal and its edges.
func (c *clique) assemble(diagonal, edges []float64, w weight) {
	if c.operator == nil {
		for k, e := range c.entries {
			weighed := w.diagonal[e.Row] * e.Value
			diagonal[k] = weighed * e.Value
			for _, f := range c.entries[k+1:] {
				edges[0], edges = weighed*f.Value, edges[1:]
			}
		}
		return
	}
	n := len(c.variables)
	scratch := linalg.Borrow(n * n)
	defer scratch.Release()
	h := linalg.Shape(n, n, scratch.Data)
	clear(h.Data)
	c.operator.addSchur(h, w)
	for k := range n {
		diagonal[k], edges = h.At(k, k), edges[copy(edges, h.Row(k)[k+1:]):]
	}
}

// cholesky heeds no floors if there are dense terms, since H₀ can then be singular where H is not.
func (s *sparseSchur) cholesky(added, floors []float64) bool {
	const lift = 1e-13 // of H's diagonal; Woodbury's formula then keeps a few digits, and conjugate gradients find the rest
	if floats.Add(s.h.Vertices, added); len(s.dense) == 0 {
		return s.factor.FactoriseAbove(s.h, floors)
	}
	lifted := sparse.Matrix{Vertices: floats.AddScaledTo(make([]float64, s.variables), s.h.Vertices, lift, s.diagonal), Edges: s.h.Edges}
	if !s.factor.Factorise(lifted) {
		return false
	}
	s.solved.Copy(s.u)
	s.factor.Solve(s.solved.Data)
	capacitance := linalg.New(len(s.dense), len(s.dense))
	linalg.Gemm(linalg.Transposed, linalg.Plain, 1, s.u, s.solved, 0, capacitance)
	for k, sign := range s.signs {
		capacitance.Add(k, k, sign)
	}
	if !finite(capacitance.Data...) {
		return false
	}
	s.capacitance.Factorize(capacitance.Dense())
	logarithm, _ := s.capacitance.LogDet()
	return finite(logarithm)
}

func (s *sparseSchur) pivots() []float64 { return s.factor.Pivots() }

func (s *sparseSchur) solve(v []float64) {
	const steps, rounding = 30, 1e-14
	for one := range slices.Chunk(v, s.variables) {
		if len(s.dense) == 0 {
			s.factor.Solve(one)
			continue
		}
		residual, first := slices.Clone(one), 0.0
		clear(one)
		s.cg.Solve(one, residual, func(taken int, squared float64) bool {
			first = max(first, squared)
			return taken < steps && squared > rounding*rounding*first
		})
	}
}

// woodbury sets dst to H₀⁻¹v − H₀⁻¹U·(Σ + UᵀH₀⁻¹U)⁻¹·UᵀH₀⁻¹v.
func (s *sparseSchur) woodbury(dst, v []float64) {
	copy(dst, v)
	s.factor.Solve(dst)
	var shares mat.VecDense
	_ = s.capacitance.SolveVecTo(&shares, false, mat.NewVecDense(len(s.dense), s.along(dst))) // it only warns of the condition
	for k := 0; k < len(dst) && !shares.IsEmpty(); k++ {
		dst[k] -= linalg.Dot(s.solved.Row(k), shares.RawVector().Data)
	}
}

// along returns Uᵀv.
func (s *sparseSchur) along(v []float64) []float64 {
	sums := make([]float64, len(s.dense))
	for k, entry := range v {
		linalg.Axpy(entry, s.u.Row(k), sums)
	}
	return sums
}

// multiply sets dst = H·v.
func (s *sparseSchur) multiply(dst, v []float64) {
	shares := s.along(v)
	floats.Mul(shares, s.signs)
	for k, own := range s.h.Vertices {
		dst[k] = own*v[k] + linalg.Dot(s.u.Row(k), shares)
	}
	for k, e := range s.edges {
		dst[e.I] += s.h.Edges[k] * v[e.J]
		dst[e.J] += s.h.Edges[k] * v[e.I]
	}
}
