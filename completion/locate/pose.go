package locate

import (
	"errors"
	"fmt"

	"github.com/edmc-go/edmc/completion/internal/conic"
	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/initial"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/pairs"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/sdpcore"
)

// split poses the problem's ranges and bounds beside any other terms, and returns its components.
func split(problem Problem, model Model, bias []float64, others []nlls.Term) []*network.Component {
	intervals, weights := pairs.Intersect(problem.Bounds), make(map[[2]int]float64)
	ranges, bounds := make([]factor.Range, 0, len(problem.Pairs)), make(factor.Bounds, 0, len(intervals))
	add := func(p edm.Pair) {
		if r := rangeOf(p, model); p.Fixed() {
			bounds = append(bounds, factor.Bound{I: r.I, J: r.J, Lower: p.Distance, Upper: p.Distance})
		} else if r.Weight > 0 {
			if ranges = append(ranges, r); len(intervals) > 0 {
				weights[pairs.Key(p.I, p.J)] = r.Weight
			}
		}
	}
	if model.Robust || model.Relative { // then the mean of a pair's repeats cannot stand for them
		for _, p := range problem.Pairs {
			add(p)
		}
	} else {
		for p := range pairs.Merge(problem.Partial) {
			add(p.Pair)
		}
	}
	for _, b := range intervals {
		if b.Lower > b.Upper { // they contradict each other, and the middle breaks them least
			b.Lower, b.Upper = (b.Lower+b.Upper)/2, (b.Lower+b.Upper)/2
		}
		weight := weights[pairs.Key(b.I, b.J)]
		bounds = append(bounds, factor.Bound{I: int32(b.I), J: int32(b.J), Lower: b.Lower, Upper: b.Upper, Weight: weight, Measured: weight > 0})
	}
	position := make([][]float64, problem.Points)
	for _, a := range problem.Anchors {
		position[a.Point] = a.Position
	}
	terms := append([]nlls.Term{rangeTerm(ranges, model), {Factor: bounds, Weight: 1, Constraint: true}}, others...)
	return network.Split(nlls.New(problem.Points, problem.Points, bias, terms...), position, model.Bias)
}

// rangeOf gives a fixed pair the weight 0, since that is a bound.
func rangeOf(p edm.Pair, model Model) factor.Range {
	if p.Fixed() {
		p.Weight = 0
	} else if model.Relative && p.Weight > 0 {
		p.Weight /= p.Distance * p.Distance
	}
	return factor.Range{I: int32(p.I), J: int32(p.J), Distance: p.Distance, Weight: p.Weight}
}

func rangesOf(pairs []edm.Pair, model Model) []factor.Range {
	ranges := make([]factor.Range, len(pairs))
	for k, p := range pairs {
		ranges[k] = rangeOf(p, model)
	}
	return ranges
}

// rangeTerm lets absolute ranges depend on the bias even if it is held at 0, so that it can be tested for.
func rangeTerm(list []factor.Range, model Model) nlls.Term {
	if model.Relative {
		return nlls.Term{Factor: &factor.Ranges{List: list, Relative: true}, Weight: 1}
	}
	return nlls.Term{Factor: &factor.Ranges{List: list, BiasUnit: 1}, Weight: 1}
}

// RelaxedProblem returns the semidefinite relaxation of the whole network, for another solver to
// check. [Solve] uses it only for a start, and on a large network only in patches. Its optimum times
// the factor is the least value, over points in any number of dimensions, of
//
//	Σ w·((D − d²)/(2d))² − 2λ·Σ‖xᵢ − centroid‖²
//
// where D is a squared distance. The first sum is near the stress, but the whole is no bound on it.
// It has no bias and no robust loss, and a bounded pair enters only as a distance to its interval's middle.
func RelaxedProblem(problem Problem, model Model) (p sdpcore.Problem, factor float64, err error) {
	if err := (&Settings{Model: model}).complete(problem); err != nil {
		return p, 0, err
	}
	model.Bias = false
	components := split(problem, model, []float64{0}, nil)
	if len(components) == 0 {
		return p, 0, errors.New("locate: no distance reaches a point that can move, so there is nothing to relax")
	}
	const copies = 12 // the basis, the dense cost and, on the way to a file, its entries
	numbers := 0.0
	for _, c := range components {
		numbers += copies * float64(c.Points) * float64(c.Points)
	}
	if err := memory.Check(fmt.Sprintf("the relaxation of %d points", problem.Points), numbers); err != nil {
		return p, 0, err
	}
	parts, factors := make([]sdpcore.Problem, len(components)), make([]float64, len(components))
	for k, c := range components {
		parts[k], factors[k] = initial.Relaxation(c.Network)
	}
	p, factor = conic.Join(parts, factors)
	return p, factor, nil
}
