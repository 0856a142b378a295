package nlls

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/sparse"
)

// Information is JᵀWJ = [C Bᵀ; B A], for the scalars and then the free points. Its inverse is their
// covariance: S⁻¹ for the scalars, and A⁻¹ + RᵀS⁻¹R for the points. Problems that share scalars add their S.
type Information struct {
	*sparse.Cholesky // of A
	// Response is R = (A⁻¹B)ᵀ, and Marginal is S = C − R·B, with 0 for a scalar that the points can mimic.
	Response, Marginal linalg.Matrix
	// Score is JᵀWr for the scalars, less R times that for the points.
	Score []float64
	// Local says that A has only its diagonal blocks, as if each point's neighbours were exact. In a
	// nearly complete graph they almost are.
	Local bool

	graph     *Graph
	equations *normalEquations
	ridge     []float64 // added to each point's diagonal, so that a flex is not singular
}

// A Pin holds a point in some directions, given as the projection onto them.
type Pin struct {
	Point      int
	Projection linalg.Matrix
}

// NewInformation assembles the matrix, or returns nil if its factor is beyond this machine. Each row of
// motions, which may have none, is a displacement of all the held points. Its size is one more scalar.
func NewInformation(p *Problem, x, motions linalg.Matrix) *Information {
	local := p.nearlyComplete()
	if !local && !p.affords(x.Cols, informationBudget) {
		return nil
	}
	e := newNormalEquations(p.Graph, x.Cols, len(p.Scalars)+motions.Rows, local)
	e.motions, e.pointScore = motions, make([]float64, len(x.Data))
	e.assemble(p, &State{x, p.Scalars}, false)
	return &Information{Cholesky: e.factor, Marginal: e.corner, Score: e.score, Local: local, graph: p.Graph, equations: e, ridge: make([]float64, p.Free)}
}

// Release lets the problem's next factorisation use this one's memory.
func (info *Information) Release() {
	if !info.Local {
		info.equations.release(info.graph)
	}
}

// Factorise adds the pins, and reports success. All else must wait for it.
func (info *Information) Factorise(pins []Pin) bool {
	const ridge, rounding = 1e-12, 1e-9 // of a block's trace; of C, which S is a difference from
	e := info.equations
	for v := range e.free {
		info.ridge[v] = ridge * (1 + e.block(v).Trace())
		for c := range e.dim {
			e.block(v).Add(c, c, info.ridge[v])
		}
	}
	for _, pin := range pins {
		linalg.Axpy(info.ridge[pin.Point]/ridge, pin.Projection.Data, e.block(pin.Point).Data)
	}
	corner := e.corner.Clone()
	if !e.eliminatePoints() {
		return false
	}
	for s := range corner.Rows {
		e.score[s] -= linalg.Dot(e.response.Row(s), e.pointScore)
		for t, mimicked := 0, e.corner.At(s, s) < rounding*corner.At(s, s); mimicked && t < corner.Rows; t++ {
			e.corner.Set(s, t, 0)
			e.corner.Set(t, s, 0)
			e.score[s] = 0
		}
	}
	info.Response = e.response
	return true
}

// Flexes says which points can move without a change in any residual, to first order. Inverse
// iteration keeps the part of a random motion that only the ridge resists.
func (info *Information) Flexes() []bool {
	const iterations, remnant = 3, 1e-6 // what is left of a motion that measurements resist
	rng, motion := rand.New(rand.NewPCG(1, 1)), linalg.New(len(info.ridge), info.equations.dim)
	for k := range motion.Data {
		motion.Data[k] = rng.NormFloat64()
	}
	for range iterations {
		for v, ridge := range info.ridge {
			floats.Scale(ridge, motion.Row(v))
		}
		info.Solve(motion.Data)
	}
	flexes := make([]bool, motion.Rows)
	for v := range flexes {
		flexes[v] = linalg.Norm(motion.Row(v)) > remnant
	}
	return flexes
}
