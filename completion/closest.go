package completion

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/conic"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/sdpcore"
)

// Settings adjust a completion. The zero value works.
type Settings struct {
	// Tolerance is the Accuracy to reach. The default is 1e-8.
	Tolerance float64
	// Progress, if not nil, is told of each iteration, for one component after another.
	Progress func(sdpcore.Iteration)
	// Sphere asks for the formulation αE − D ⪰ 0 in place of the one by a Gram matrix. It reaches only
	// the EDMs of points on a sphere, which come as near as one likes to all others.
	Sphere bool
	// Direction is the core's. Any but the default, NT, also rules out the other methods.
	Direction sdpcore.Direction
	// OmitMatrix leaves the result's Matrix nil, for data whose whole matrix is too large. [Result.At] gives its entries.
	OmitMatrix bool
}

const defaultTolerance = 1e-8

// A Method is a way to the answer.
type Method string

// The methods.
const (
	InteriorPoint Method = "interior-point"
	// Newton and ADMM are for more pairs than a Schur system should have.
	Newton Method = "semismooth-newton"
	ADMM   Method = "admm"
	// Chordal is the closed form for fixed entries on a chordal pattern.
	Chordal Method = "chordal"
	// LowRank is Newton's method on a thin factor of the Gram matrix, for large sparse data.
	LowRank Method = "low-rank"
)

// A Result is a completed matrix, or a proof that there is none.
type Result struct {
	// Status is Solved, Stopped, or PrimalInfeasible if no EDM meets the fixed entries and the bounds.
	Status sdpcore.Status
	Reason sdpcore.Reason
	// Matrix holds the squared distances; between components, which the data leave open, NaN.
	// It is nil if infeasible or omitted.
	Matrix *mat.SymDense
	// Components lists the points that the pairs join, largest group first.
	Components [][]int

	// Objective is ‖H∘(A − D)‖²_F at Matrix. No EDM within the constraints gets below LowerBound.
	Objective, LowerBound float64
	// Accuracy is the larger of the gap between the roots of those two, and the worst miss of a
	// fixed entry or a bound, each relative to the size of the data.
	Accuracy float64
	// Rank is the most dimensions that a component fills, counting the eigenvalues of its centred
	// Gram matrix above 1e-6 of the largest. Spectrum has the largest component's eigenvalues.
	Rank     int
	Spectrum []float64
	// Iterations is the most that a component took, and Method is that component's.
	Iterations int
	Method     Method
	// Alpha, with Sphere, is the least α for Matrix: twice the squared radius of the points' sphere.
	// AlphaDiverges says that it kept growing as the error fell, so that no sphere holds the optimum.
	Alpha         float64
	AlphaDiverges bool

	// Certificate, if infeasible, has a multiplier c for each pair and then for each bound; that of
	// a pair is zero unless it is fixed. These weights have a PSD Laplacian, so Σ c·D ≥ 0 for every
	// EDM. But Σ c·A = −1, where a bound's A is Upper² if its c is positive, and otherwise Lower².
	Certificate []float64

	answer *answer
}

// ClosestEDM returns the EDM closest to the squares of the given distances. Cancellation yields
// the best matrix so far. The error is for invalid data, or a [*sdpcore.MemoryError].
func ClosestEDM(ctx context.Context, given edm.Partial, settings Settings) (*Result, error) {
	if settings.Tolerance = cmp.Or(settings.Tolerance, defaultTolerance); !(settings.Tolerance > 0) {
		return nil, invalid.New("completion: the tolerance must be positive")
	}
	n := given.Points
	squared, equations, components, err := pose(given)
	if err != nil {
		return nil, err
	}
	if err := memory.Check(fmt.Sprintf("a matrix of %d points", n), 4*float64(n)*float64(n)); err != nil && !settings.OmitMatrix {
		return nil, err
	}
	result := &Result{Status: sdpcore.Solved, Components: components, answer: newAnswer(n, squared, len(given.Bounds))}
	for _, part := range reduce(n, components, equations) {
		solution, err := solve(ctx, part, settings)
		if err != nil {
			return nil, err
		}
		if result.Method == "" || solution.iterations > result.Iterations {
			result.Method, result.Iterations = solution.method, solution.iterations
		}
		if solution.ray != nil {
			return &Result{
				Status: sdpcore.PrimalInfeasible, Components: result.Components, Iterations: result.Iterations, Method: solution.method,
				Certificate: part.certificate(solution.ray, len(given.Pairs)+len(given.Bounds)),
			}, nil
		}
		if err := result.include(part, solution); err != nil {
			return nil, err
		}
	}
	if !settings.OmitMatrix {
		result.Matrix = result.answer.matrix()
	}
	result.measure(squared, equations)
	return result, nil
}

// pose checks the data, squares the distances, and finds the equations and what they join.
func pose(given edm.Partial) (squared []edm.Pair, equations []equation, components [][]int, err error) {
	if err := given.Validate(); err != nil {
		return nil, nil, nil, err
	}
	squared = slices.Clone(given.Pairs)
	for k := range squared {
		squared[k].Distance *= squared[k].Distance
	}
	equations = equationsOf(edm.Partial{Points: given.Points, Pairs: squared, Bounds: given.Bounds})
	if components = componentsOf(given.Points, equations); len(components) == given.Points {
		return nil, nil, nil, invalid.New("completion: lower bounds alone leave every distance open; give a distance or an upper bound")
	}
	return squared, equations, components, nil
}

// ConicProblem returns the conic problem behind [ClosestEDM], for another solver to check. Its optimum
// times the factor is the sum over the components of ‖H∘(A − D)‖_F, with repeated pairs merged.
func ConicProblem(given edm.Partial, settings Settings) (p sdpcore.Problem, factor float64, err error) {
	_, equations, components, err := pose(given)
	if err != nil {
		return p, 0, err
	}
	var parts []sdpcore.Problem
	var factors []float64
	for _, part := range reduce(given.Points, components, equations) {
		if factors = append(factors, part.misfitUnit()); settings.Sphere {
			parts = append(parts, sphereProblem(part))
		} else {
			parts = append(parts, part.problem(part.gramOperator()))
		}
	}
	p, factor = conic.Join(parts, factors)
	return p, factor, nil
}

// include adds a component's solution.
func (r *Result) include(part *reduction, solution *solution) error {
	spectrum := solution.spectrum()
	if spectrum == nil {
		return errors.New("completion: a distance is not finite")
	}
	if r.answer.add(part, solution); r.Spectrum == nil {
		r.Spectrum = spectrum
	}
	const negligible = 1e-6
	r.Rank = max(r.Rank, slices.IndexFunc(spectrum, func(v float64) bool { return v <= negligible*spectrum[0] }))
	r.LowerBound += math.Pow(solution.bound*part.misfitUnit(), 2)
	r.Accuracy = max(r.Accuracy, solution.accuracy)
	r.Alpha, r.AlphaDiverges = max(r.Alpha, solution.alpha*part.unit), r.AlphaDiverges || solution.diverges
	if solution.reason != "" {
		r.Status, r.Reason = sdpcore.Stopped, solution.reason
	}
	return nil
}

// measure computes the objective from the measurements themselves. What merging them left out does
// not depend on the matrix, so it adds to the bound too.
func (r *Result) measure(given []edm.Pair, equations []equation) {
	misfit := func(p edm.Pair) float64 {
		if p.Fixed() || p.Weight == 0 {
			return 0
		}
		residual := r.At(p.I, p.J) - p.Distance
		return 2 * p.Weight * residual * residual
	}
	for _, p := range given {
		r.Objective += misfit(p)
	}
	merged := 0.0
	for _, e := range equations {
		merged += misfit(e.Pair)
	}
	if rest := r.Objective - merged; rest > 1e-12*r.Objective { // less is the rounding of two sums
		r.LowerBound += rest
	}
	r.LowerBound = min(r.LowerBound, r.Objective) // which a constraint's tiny miss can lower
}
