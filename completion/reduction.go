package completion

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/nearest"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
)

// A reduction poses one component to the core, with one equation for each pair and each side of a bound:
//
//	minimise t  subject to  t ≥ ‖r‖,  s ≥ 0,  X ⪰ 0,
//	h·aᵀXa − r = h·A (near),  aᵀXa = A (equal),  aᵀXa − s = A (at least),  aᵀXa + s = A (at most)
//
// A is divided by unit and H by weightUnit, so that typical entries are 1.
type reduction struct {
	points           []int
	equations        []equation // numbered within the component
	h, target        []float64  // h and h·A
	free             int
	unit, weightUnit float64
}

// reduce returns a reduction for each component that has a pair.
func reduce(n int, components [][]int, equations []equation) []*reduction {
	var parts []*reduction
	owner, local := make([]*reduction, n), make([]int, n)
	for _, points := range components {
		if len(points) > 1 {
			parts = append(parts, &reduction{points: points})
			for k, v := range points {
				owner[v], local[v] = parts[len(parts)-1], k
			}
		}
	}
	if len(parts) == 1 {
		parts[0].equations = make([]equation, 0, len(equations))
	}
	for _, e := range equations {
		if part := owner[e.I]; part != nil && part == owner[e.J] {
			e.I, e.J = local[e.I], local[e.J]
			part.equations = append(part.equations, e)
		}
	}
	for _, part := range parts {
		part.scale()
	}
	return parts
}

func (r *reduction) scale() {
	var entries, weights, weighted []float64
	for _, p := range r.equations {
		entries = append(entries, p.Distance)
		if !p.Fixed() {
			weights, weighted = append(weights, math.Sqrt(p.Weight)), append(weighted, math.Sqrt(p.Weight)*p.Distance)
		}
	}
	r.free, r.unit = len(weights), cmp.Or(nearest.Typical(entries), 1)
	r.weightUnit = cmp.Or(nearest.Typical(weighted)/r.unit, nearest.Typical(weights), 1)
	for _, p := range r.equations {
		h := math.Sqrt(p.Weight) / r.weightUnit
		if p.Fixed() {
			h = 1
		}
		r.h, r.target = append(r.h, h), append(r.target, h*p.Distance/r.unit)
	}
}

// basis keeps each a sparse, which makes the Schur matrix cheap.
const basis = edm.Pinned

// gramOperator returns the rows of H∘K_V that the equations have.
func (r *reduction) gramOperator() sdpcore.RankOne {
	rows := make(sdpcore.RankOne, len(r.equations))
	for k, e := range r.equations {
		rows[k].Index, rows[k].Value = basis.Row(len(r.points), e.I, e.J, nil, nil)
		rows[k].Weight = r.h[k]
	}
	return rows
}

func (r *reduction) problem(rows sdpcore.RankOne) sdpcore.Problem {
	matrix := sdpcore.Block{Cone: sdpcore.PSD, Size: len(r.points) - 1, A: rows}
	return sdpcore.Problem{B: r.target, Start: r.start(), Blocks: append([]sdpcore.Block{matrix}, r.vectorBlocks()...)}
}

// vectorBlocks returns the block of t and r, and any block of s.
func (r *reduction) vectorBlocks() []sdpcore.Block {
	var residuals, slacks sdpcore.Sparse
	for k, e := range r.equations {
		switch e.relation {
		case near:
			residuals = append(residuals, sdpcore.Entry{Variable: k, Row: 1 + len(residuals), Value: -1})
		case atLeast:
			slacks = append(slacks, sdpcore.Entry{Variable: k, Row: len(slacks), Value: -1})
		case atMost:
			slacks = append(slacks, sdpcore.Entry{Variable: k, Row: len(slacks), Value: 1})
		}
	}
	t := mat.NewVecDense(1+r.free, nil)
	t.SetVec(0, 1)
	blocks := []sdpcore.Block{{Cone: sdpcore.SecondOrder, Size: 1 + r.free, A: residuals, C: t}}
	if len(slacks) > 0 {
		blocks = append(blocks, sdpcore.Block{Cone: sdpcore.Nonnegative, Size: len(slacks), A: slacks})
	}
	return blocks
}

// start returns a dual feasible Y. A short negative one makes −A(Y) the Laplacian of a connected
// graph. A lower bound needs a positive entry, which must not outweigh the paths between its ends.
func (r *reduction) start() []float64 {
	m := float64(len(r.equations))
	pull := 0.5 / math.Sqrt(m)
	y, push := slices.Repeat([]float64{-pull}, len(r.equations)), pull*floats.Min(r.h)/(4*m*float64(len(r.points)))
	for k, e := range r.equations {
		if e.relation == atLeast && e.capped {
			y[k] = pull / 2
		} else if e.relation == atLeast {
			y[k] = push
		}
	}
	return y
}

// misfit returns ‖r‖ for scaled squared distances, and the worst relative miss of a fixed entry or a bound.
func (r *reduction) misfit(d func(equation int) float64) (misfit, violation float64) {
	for k, p := range r.equations {
		residual := r.h[k]*max(0, d(k)) - r.target[k]
		if p.Fixed() {
			violation = max(violation, math.Abs(p.miss(residual))/max(1, r.target[k]))
		} else {
			misfit += residual * residual
		}
	}
	return math.Sqrt(misfit), violation
}

// accuracy judges an iterate by the scaled squared distances and the bound that the user would get from it.
func (r *reduction) accuracy(d func(equation int) float64, bound float64) float64 {
	misfit, violation := r.misfit(d)
	if r.free == 0 {
		return violation
	}
	return max(violation, math.Abs(misfit-bound)/(math.Sqrt(float64(r.free))+misfit))
}

// entries reads the equations' entries of a matrix.
func (r *reduction) entries(d mat.Symmetric) func(equation int) float64 {
	return func(k int) float64 { return d.At(r.equations[k].I, r.equations[k].J) }
}

// scaled reads them of a solution, and scales them.
func (r *reduction) scaled(s *solution) func(equation int) float64 {
	return func(k int) float64 { return s.at(r.equations[k].I, r.equations[k].J) / r.unit }
}

// feasible moves the pairs' multipliers towards the start, until the dual slack −K_V*(H∘Y) is positive
// definite and their signs and length are right. The Gram form's own iterates need no move.
func (r *reduction) feasible(y []float64) []float64 {
	const leastShare, growth = 1e-12, 4
	start, mixed := r.start(), make([]float64, len(r.equations))
	for share := 0.0; share < 1; share = max(growth*share, leastShare) {
		floats.AddScaledTo(mixed, y[:len(mixed)], share, start)
		weights, squares, signed := mat.NewSymDense(len(r.points), nil), 0.0, true
		for k, e := range r.equations {
			if weights.SetSym(e.I, e.J, weights.At(e.I, e.J)-r.h[k]*mixed[k]); e.relation == near {
				squares += mixed[k] * mixed[k]
			}
			signed = signed && (e.relation != atLeast || mixed[k] >= 0) && (e.relation != atMost || mixed[k] <= 0)
		}
		if signed && linalg.Cholesky(linalg.OfSymmetric(basis.KVAdjoint(weights))) {
			floats.Scale(1/max(1, math.Sqrt(squares)), mixed)
			return mixed
		}
	}
	return start
}

// bound is the dual objective, which for a feasible Y holds for every EDM.
func (r *reduction) bound(y []float64) float64 {
	if r.free == 0 {
		return 0
	}
	return max(0, floats.Dot(r.target, y))
}

// misfitUnit turns t into ‖H∘(A − D)‖_F, which counts both triangles.
func (r *reduction) misfitUnit() float64 { return math.Sqrt2 * r.unit * r.weightUnit }

func (r *reduction) distances(scaled mat.Symmetric) *mat.SymDense {
	d := mat.NewSymDense(len(r.points), nil)
	if floats.Max(r.target) == 0 { // all points coincide, and no unit says what error is small
		return d
	}
	for i := range r.points {
		for j := range i {
			d.SetSym(i, j, r.unit*max(0, scaled.At(i, j)))
		}
	}
	return d
}

// unscaled returns the multiple of some scaled multipliers that proves most, in the user's units.
func (r *reduction) unscaled(y []float64) []float64 {
	var linear, squares float64
	for k, e := range r.equations[:len(y)] {
		if linear -= y[k] * r.target[k] / r.h[k]; !e.Fixed() {
			squares += y[k] * y[k] / (r.h[k] * r.h[k])
		}
	}
	scaled := make([]float64, len(r.equations))
	if linear > 0 && squares > 0 {
		floats.ScaleTo(scaled, 2*linear/squares*r.unit*r.weightUnit*r.weightUnit, y)
	}
	return scaled
}

// certificate turns the core's ray into multipliers for the given pairs and bounds.
func (r *reduction) certificate(y []float64, given int) []float64 {
	multipliers, sum := make([]float64, given), 0.0
	for k, e := range r.equations {
		if e.Fixed() {
			multipliers[e.source] -= y[k]
		}
	}
	for _, e := range r.equations {
		// Where both sides of one bound have a multiplier, their difference proves more.
		if c := multipliers[e.source]; e.relation == equal || e.relation == atMost && c > 0 || e.relation == atLeast && c < 0 {
			sum += c * e.Distance
		}
	}
	floats.Scale(-1/sum, multipliers)
	return multipliers
}
