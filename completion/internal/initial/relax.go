package initial

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
)

const (
	// spreadShare is λ over the Fiedler value: enough to choose among layouts that fit alike.
	spreadShare = 0.01
	// startMargin is how many times the dual start outweighs the spreading, so that it is feasible.
	startMargin = 10
)

// A relaxation lets a network use any number of dimensions, which makes its fit convex:
//
//	minimise ½‖r‖² − λ·Σ‖xᵢ − centroid‖²  subject to  r = √w/(2d)·(aᵀZa − d²),  Z ⪰ 0
//
// Z's first rows belong to the anchors' axes, and are held at the identity (Biswas and Ye, 2004).
// Without anchors, the first point is the origin.
type relaxation struct {
	*network.Network
	// basis has a row for each point: the vector whose inner products through Z are the point's.
	basis linalg.Matrix
	axes  int
	// The weights and λ are divided by meanWeight.
	lambda, meanWeight float64

	gram     sdpcore.RankOne
	b, start []float64
}

// RelaxationTolerance is rough, since the relaxation only gives a start.
const RelaxationTolerance = 1e-4

// Relax returns the shape that the relaxation finds, in dim dimensions.
func Relax(ctx context.Context, n *network.Network, dim int, progress func(sdpcore.Iteration)) (linalg.Matrix, error) {
	r := newRelaxation(n)
	solution, err := sdpcore.Solve(ctx, r.problem(), sdpcore.Settings{Tolerance: RelaxationTolerance, Progress: progress})
	if err != nil {
		return linalg.Matrix{}, err
	}
	half, gram := linalg.New(n.Points, r.basis.Cols), linalg.New(n.Points, n.Points)
	linalg.Gemm(linalg.Plain, linalg.Plain, 1, r.basis, linalg.Of(solution.X[0]), 0, half)
	linalg.GemmUpper(linalg.Plain, linalg.Transposed, 1, half, r.basis, 0, gram)
	x, _, err := edm.Embed(edm.K(gram.Symmetric()), dim)
	if err != nil {
		return linalg.Matrix{}, err
	}
	return linalg.Of(x), nil
}

// Relaxation returns the conic problem, and the factor that turns its optimum into
// Σ w·((aᵀZa − d²)/(2d))² − 2λ·Σ‖xᵢ − centroid‖².
func Relaxation(n *network.Network) (p sdpcore.Problem, factor float64) {
	r := newRelaxation(n)
	return r.problem(), 2 * r.meanWeight
}

func newRelaxation(n *network.Network) *relaxation {
	isOther := func(t nlls.Term) bool { _, isRanges := t.Factor.(*factor.Ranges); return !isRanges }
	if slices.ContainsFunc(n.Terms, isOther) { // λ must be small beside the ranges' own Laplacian
		n = n.WithTerms(slices.DeleteFunc(slices.Clone(n.Terms), isOther)...)
	}
	r, first := &relaxation{Network: n}, 0
	for _, pair := range n.Ranges() {
		r.meanWeight += pair.Weight / float64(n.RangeCount)
	}
	if r.lambda = spreadShare * n.Fiedler() / r.meanWeight; n.Anchors.Rows == 0 {
		r.basis, first = linalg.New(n.Points, n.Free-1), 1
	} else {
		f := network.NewFrame(n.Anchors)
		r.axes, r.basis = f.Rank, linalg.New(n.Points, f.Rank+n.Free)
		r.basis.View(n.Free, 0, n.Anchors.Rows, f.Rank).Copy(f.Along(n.Anchors, 0, f.Rank))
	}
	for v := first; v < n.Free; v++ {
		r.basis.Set(v, r.axes+v-first, 1)
	}
	return r
}

// equation adds weight·aᵀZa = weight·value, with its entry of a dual feasible start.
func (r *relaxation) equation(a []float64, weight, value, start float64) {
	term := sdpcore.Outer{Weight: weight}
	for i, v := range a {
		if v != 0 {
			term.Index, term.Value = append(term.Index, i), append(term.Value, v)
		}
	}
	r.gram, r.b, r.start = append(r.gram, term), append(r.b, weight*value), append(r.start, start)
}

func (r *relaxation) problem() sdpcore.Problem {
	const shortest = 0.05 // the least d in a weight, which would otherwise be infinite
	var cone sdpcore.Sparse
	a := make([]float64, r.basis.Cols)
	for _, s := range r.Ranges() {
		w := s.Weight / r.meanWeight
		copy(a, r.basis.Row(int(s.I)))
		linalg.Axpy(-1, r.basis.Row(int(s.J)), a)
		h := math.Sqrt(w) / (2 * max(s.Distance, shortest))
		cone = append(cone, sdpcore.Entry{Variable: len(r.b), Row: 2 + len(cone), Value: -1})
		r.equation(a, h, s.Distance*s.Distance, -startMargin*spreadShare*w/h)
	}
	size, residuals := linalg.Norm(r.start), len(cone)
	r.holdAxes()

	// The cone is (t₀, t₁, r) with t₀ − t₁ = size, so that size·(t₀ + t₁) ≥ ‖r‖².
	cone = append(cone, sdpcore.Entry{Variable: len(r.b), Row: 0, Value: 1}, sdpcore.Entry{Variable: len(r.b), Row: 1, Value: -1})
	cost := mat.NewVecDense(2+residuals, nil)
	cost.SetVec(0, size/2)
	cost.SetVec(1, size/2)
	return sdpcore.Problem{B: append(r.b, size), Start: append(r.start, -size), Blocks: []sdpcore.Block{
		{Cone: sdpcore.PSD, Size: r.basis.Cols, A: r.gram, C: r.spreading()},
		{Cone: sdpcore.SecondOrder, Size: 2 + residuals, A: cone, C: cost},
	}}
}

// holdAxes makes the anchors' axes orthonormal: each has length 1, and the sum of two √2.
func (r *relaxation) holdAxes() {
	reach := 1.0
	for v := r.Free; v < r.Points; v++ {
		reach = max(reach, linalg.Dot(r.basis.Row(v), r.basis.Row(v)))
	}
	for i := range r.axes {
		for j := range i + 1 {
			a := make([]float64, r.axes)
			if a[i], a[j] = 1, 1; i == j {
				r.equation(a, reach, 1, -startMargin*r.lambda*float64(r.Points))
			} else {
				r.equation(a, reach, 2, 0)
			}
		}
	}
}

// spreading returns the C for which ⟨C, Z⟩ is −λ times the trace of the centred Gram matrix.
func (r *relaxation) spreading() *mat.Dense {
	c := linalg.New(r.basis.Cols, r.basis.Cols)
	linalg.Syrk(linalg.Transposed, -r.lambda, network.Centred(r.basis), 0, c)
	return c.Dense()
}
