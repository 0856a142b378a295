package refine

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/sparse"
)

// Information is the factorised JᵀWJ of the springs' lengths. If the weights are 1/σ², its inverse
// is the covariance of the free points. It lasts until the network is next refined.
type Information struct {
	*sparse.Cholesky
	dim   int
	slack []float64 // what was added to each point's diagonal, so that a flex is not singular
	// Local says that each point's neighbours were taken as exact. In a crowded network they nearly are.
	Local bool
}

// A Pin holds a point in some directions, given as the projection onto them.
type Pin struct {
	Point      int
	Projection linalg.Matrix
}

// Information returns nil if the factor is beyond this machine.
func (n *Network) Information(x linalg.Matrix, pins []Pin) *Information {
	const workPerSpring, numbersPerSpring = 2e7, 2000
	dim, local := x.Cols, n.crowded()
	if !local && !n.affords(dim, workPerSpring, numbersPerSpring) {
		return nil
	}
	equations := &normalEquations{dim: dim}
	if local {
		equations.factor, equations.matrix.Vertices, pins = sparse.Analyse(n.Free, nil).NewCholesky(dim), make([]float64, n.Points*dim*dim), nil
	} else {
		equations = n.normalEquations(dim)
	}
	n.assemble(equations, func(s *Spring, block []float64) { s.block(block, x, s.Weight, 0) })
	info := &Information{Cholesky: equations.factor, dim: dim, slack: make([]float64, n.Free), Local: local}
	for v := range n.Free {
		own, trace := equations.own(v), 1.0
		for c := range dim {
			trace += own.At(c, c)
		}
		info.slack[v] = 1e-12 * trace
		for c := range dim {
			own.Add(c, c, info.slack[v])
		}
	}
	for _, pin := range pins {
		linalg.Axpy(1e12*info.slack[pin.Point], pin.Projection.Data, equations.own(pin.Point).Data)
	}
	if !equations.factor.Factorise(equations.matrix) {
		return nil
	}
	return info
}

// Flexes says which points can move without a change in any length, to first order. Inverse
// iteration keeps the part of a random motion that only the slack resists.
func (info *Information) Flexes() []bool {
	rng, motion := rand.New(rand.NewPCG(1, 1)), linalg.New(len(info.slack), info.dim)
	for k := range motion.Data {
		motion.Data[k] = rng.NormFloat64()
	}
	for range 3 {
		for v, slack := range info.slack {
			floats.Scale(slack, motion.Row(v))
		}
		info.Solve(motion.Data)
	}
	flexes := make([]bool, motion.Rows)
	for v := range flexes {
		flexes[v] = linalg.Dot(motion.Row(v), motion.Row(v)) > 1e-12
	}
	return flexes
}
