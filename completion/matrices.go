package completion

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/nearest"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/sdpcore"
)

// takesMatrices reports whether there are no bounds, and the memory holds what the methods with whole matrices need.
func (r *reduction) takesMatrices() bool {
	n := float64(len(r.points))
	return memory.Check("", nearest.Copies*n*n) == nil && !slices.ContainsFunc(r.equations, func(e equation) bool { return e.relation > equal })
}

// asMatrices poses the component with whole matrices, where P = −D. It returns nil if it takes none, or if fixed entries clash.
func asMatrices(r *reduction) *nearest.Problem {
	n := len(r.points)
	if !r.takesMatrices() {
		return nil
	}
	p := &nearest.Problem{A: linalg.New(n, n), Weight: linalg.New(n, n), Centred: true, Size: math.Sqrt(2*float64(r.free) + 1)}
	for i := range n {
		p.Weight.Set(i, i, math.Inf(1))
	}
	for k, e := range r.equations {
		i, j, weight := min(e.I, e.J), max(e.I, e.J), r.h[k]*r.h[k]
		if p.Weight.At(i, j) != 0 {
			return nil
		}
		if e.relation == equal {
			weight = math.Inf(1)
		}
		p.A.Set(i, j, -e.Distance/r.unit)
		p.Weight.Set(i, j, weight)
	}
	p.A.MirrorUpper()
	p.Weight.MirrorUpper()
	return p
}

// negated spoils p.
func negated(p linalg.Matrix) *mat.SymDense {
	floats.Scale(-1, p.Data)
	return p.Symmetric()
}

// byCliques returns nil unless all entries are fixed, on a chordal pattern, and the closed form succeeds.
func byCliques(r *reduction, tolerance float64) *solution {
	if r.free > 0 || !r.dense() && !graphOf(len(r.points), r.equations).Chordal() { // the test spares the whole matrices
		return nil
	}
	p := asMatrices(r)
	if p == nil {
		return nil
	}
	tree, slack := nearest.Cliques(p), max(tolerance, nearest.Rounding(p.A.Rows))
	if tree == nil {
		return nil
	}
	if faulty := nearest.FaultyClique(p, tree, slack); faulty != nil {
		v, witness := make([]float64, p.A.Rows), nearest.Witness(p, faulty)
		if witness == nil {
			return nil
		}
		for k, value := range witness {
			v[faulty[k]] = value
		}
		ray := make([]float64, len(r.equations)) // its Laplacian is −v·vᵀ
		for k, e := range r.equations {
			ray[k] = v[e.I] * v[e.J]
		}
		return &solution{method: Chordal, ray: ray}
	}
	// Nearly flat cliques can magnify their errors, so the whole is checked.
	completed, ok := nearest.CompleteByCliques(p, tree, slack)
	if !ok || !nearest.Holds(p, completed, p.Rows(), slack) {
		return nil
	}
	return &solution{method: Chordal, distances: r.distances(negated(completed))}
}

func byNewton(ctx context.Context, r *reduction, p *nearest.Problem, settings Settings) *solution {
	found := nearest.Solve(ctx, p, settings.Tolerance, settings.Progress)
	s := &solution{
		method: Newton, iterations: found.Iterations, distances: r.distances(negated(found.P)),
		bound: found.Bound / math.Sqrt2, accuracy: p.Accuracy(found.Score),
	}
	for k := 0; k < len(r.equations) && found.G.Rows > 0; k++ {
		s.multipliers = append(s.multipliers, -found.G.At(r.equations[k].I, r.equations[k].J))
	}
	if found.Split {
		s.method = ADMM
	}
	if !(s.accuracy <= settings.Tolerance) {
		if s.reason = sdpcore.Stalled; ctx.Err() != nil {
			s.reason = sdpcore.Cancelled
		}
	}
	return s
}
