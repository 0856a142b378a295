package completion

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/pairs"
	"github.com/edmc-go/edmc/sdpcore"
)

// A reduction poses one component to the core, with one equation for each pair:
//
//	minimise t  subject to  h·aᵀXa − r = h·A (free pairs),  aᵀXa = A (fixed pairs),  t ≥ ‖r‖,  X ⪰ 0
//
// A is divided by unit and H by weightUnit, so that typical entries are 1.
type reduction struct {
	points           []int
	pairs            []pairs.Merged // numbered within the component, with A in Distance
	h, target        []float64      // h and h·A
	free             int
	unit, weightUnit float64
}

// reduce returns a reduction for each component that has a pair.
func reduce(n int, components [][]int, merged []pairs.Merged) []*reduction {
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
	for _, p := range merged {
		part := owner[p.I]
		p.I, p.J = local[p.I], local[p.J]
		part.pairs = append(part.pairs, p)
	}
	for _, part := range parts {
		part.scale()
	}
	return parts
}

func (r *reduction) scale() {
	var entries, weights, weighted []float64
	for _, p := range r.pairs {
		entries = append(entries, p.Distance)
		if !p.Fixed() {
			weights, weighted = append(weights, math.Sqrt(p.Weight)), append(weighted, math.Sqrt(p.Weight)*p.Distance)
		}
	}
	r.free, r.unit = len(weights), cmp.Or(typical(entries), 1)
	r.weightUnit = cmp.Or(typical(weighted)/r.unit, typical(weights), 1)
	for _, p := range r.pairs {
		h := math.Sqrt(p.Weight) / r.weightUnit
		if p.Fixed() {
			h = 1
		}
		r.h, r.target = append(r.h, h), append(r.target, h*p.Distance/r.unit)
	}
}

// typical is the median of the positive values, or 0. A mean would let a few heavy entries hide
// the error in all the others.
func typical(values []float64) float64 {
	values = slices.DeleteFunc(values, func(v float64) bool { return v == 0 })
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}

func (r *reduction) solve(ctx context.Context, settings Settings) (*sdpcore.Result, error) {
	gram, residuals := make(sdpcore.RankOne, len(r.pairs)), sdpcore.Sparse{}
	for k, p := range r.pairs {
		gram[k] = sdpcore.Outer{Weight: r.h[k], Index: []int{p.I - 1, p.J - 1}, Value: []float64{1, -1}}
		if min(p.I, p.J) == 0 {
			gram[k].Index, gram[k].Value = []int{max(p.I, p.J) - 1}, []float64{1}
		}
		if !p.Fixed() {
			residuals = append(residuals, sdpcore.Entry{Variable: k, Row: 1 + len(residuals), Value: -1})
		}
	}
	t := mat.NewVecDense(1+r.free, nil)
	t.SetVec(0, 1)
	return sdpcore.Solve(ctx, sdpcore.Problem{
		B: r.target,
		Blocks: []sdpcore.Block{
			{Cone: sdpcore.PSD, Size: len(r.points) - 1, A: gram},
			{Cone: sdpcore.SecondOrder, Size: 1 + r.free, A: residuals, C: t},
		},
		// A short negative Y is feasible: −A(Y) is then the Laplacian of a connected graph.
		Start: slices.Repeat([]float64{-0.5 / math.Sqrt(float64(len(r.pairs)))}, len(r.pairs)),
	}, sdpcore.Settings{Tolerance: settings.Tolerance, Progress: settings.Progress, Error: r.accuracy})
}

// squaredDistance reads aᵀXa.
func squaredDistance(x *mat.Dense, i, j int) float64 {
	if i > j {
		i, j = j, i
	}
	if i == 0 {
		return x.At(j-1, j-1)
	}
	return max(0, x.At(i-1, i-1)+x.At(j-1, j-1)-2*x.At(i-1, j-1))
}

// accuracy judges an iterate by the matrix and the bound that the user would get from it.
func (r *reduction) accuracy(x []*mat.Dense, y []float64) float64 {
	var squares, violation float64
	for k, p := range r.pairs {
		residual := r.h[k]*squaredDistance(x[0], p.I, p.J) - r.target[k]
		if p.Fixed() {
			violation = max(violation, math.Abs(residual)/max(1, r.target[k]))
		} else {
			squares += residual * residual
		}
	}
	if r.free == 0 {
		return violation
	}
	misfit, bound := math.Sqrt(squares), max(0, floats.Dot(r.target, y))
	return max(violation, math.Abs(misfit-bound)/(math.Sqrt(float64(r.free))+misfit))
}

// lowerBound is the dual objective in the user's units. It is a true bound at every iterate,
// because the solve starts dual feasible.
func (r *reduction) lowerBound(y []float64) float64 {
	if r.free == 0 {
		return 0
	}
	bound := max(0, floats.Dot(r.target, y)) * r.unit * r.weightUnit
	return 2 * bound * bound
}

func (r *reduction) distances(x *mat.Dense) *mat.SymDense {
	d := mat.NewSymDense(len(r.points), nil)
	if floats.Max(r.target) == 0 { // all points coincide, and no unit says what error is small
		return d
	}
	for i := range r.points {
		for j := range i {
			d.SetSym(i, j, r.unit*squaredDistance(x, i, j))
		}
	}
	return d
}

// certificate turns the core's ray into multipliers for the given pairs.
func (r *reduction) certificate(y []float64, given int) []float64 {
	multipliers, sum := make([]float64, given), 0.0
	for k, p := range r.pairs {
		if p.Fixed() {
			multipliers[p.Source] = y[k]
			sum += y[k] * p.Distance
		}
	}
	floats.Scale(-1/sum, multipliers)
	return multipliers
}
