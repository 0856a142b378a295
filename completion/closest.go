package completion

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/pairs"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/sdpcore"
)

// Settings adjust a completion. The zero value works.
type Settings struct {
	// Tolerance is the Accuracy to reach. The default is 1e-8.
	Tolerance float64
	// Progress, if not nil, is told of each iteration, for one component after another.
	Progress func(sdpcore.Iteration)
}

// A Result is a completed matrix, or a proof that there is none.
type Result struct {
	// Status is Solved, Stopped, or PrimalInfeasible if no EDM has the fixed entries.
	Status sdpcore.Status
	Reason sdpcore.Reason
	// Matrix holds the squared distances; between components, which the data leave open, NaN.
	// It is nil if infeasible.
	Matrix *mat.SymDense
	// Components lists the points that the pairs join, largest group first.
	Components [][]int

	// Objective is ‖H∘(A − D)‖²_F at Matrix. No EDM with the fixed entries gets below LowerBound.
	Objective, LowerBound float64
	// Accuracy is the larger of the gap between the roots of those two, and the worst miss of a
	// fixed entry, each relative to the size of the data.
	Accuracy float64
	// Rank is the most dimensions that a component fills, counting the eigenvalues of its centred
	// Gram matrix above 1e-6 of the largest. Spectrum has the largest component's eigenvalues.
	Rank     int
	Spectrum []float64
	// Iterations is the most that a component took.
	Iterations int

	// Certificate, if infeasible, has a multiplier c for each pair, zero unless it is fixed.
	// Σ c·D is nonnegative for every EDM, because these weights have a PSD Laplacian, but Σ c·A = −1.
	Certificate []float64
}

// ClosestEDM returns the EDM closest to the squares of the given distances. Cancellation yields
// the best matrix so far. The error is for invalid data, or a [*sdpcore.MemoryError].
func ClosestEDM(ctx context.Context, given edm.Partial, settings Settings) (*Result, error) {
	if err := given.Validate(); err != nil {
		return nil, err
	}
	n := given.Points
	if err := memory.Check(fmt.Sprintf("a matrix of %d points", n), 4*float64(n)*float64(n)); err != nil {
		return nil, err
	}
	squared := edm.Partial{Points: n, Pairs: slices.Clone(given.Pairs)}
	for k := range squared.Pairs {
		squared.Pairs[k].Distance *= squared.Pairs[k].Distance
	}
	merged := pairs.Merge(squared)
	result := &Result{Status: sdpcore.Solved, Components: pairs.Components(n, merged)}
	for _, part := range reduce(n, result.Components, merged) {
		solution, err := part.solve(ctx, settings)
		if err != nil {
			return nil, err
		}
		result.Iterations = max(result.Iterations, solution.Iterations)
		if solution.Status == sdpcore.PrimalInfeasible {
			return &Result{
				Status: solution.Status, Components: result.Components, Iterations: result.Iterations,
				Certificate: part.certificate(solution.Y, len(given.Pairs)),
			}, nil
		}
		if err := result.include(n, part, solution); err != nil {
			return nil, err
		}
	}
	result.measure(squared.Pairs, merged)
	return result, nil
}

// include adds a component's solution.
func (r *Result) include(n int, part *reduction, solution *sdpcore.Result) error {
	d := part.distances(solution.X[0])
	_, spectrum, err := edm.Embed(d, 1)
	if err != nil {
		return err
	}
	if r.Matrix == nil {
		r.Matrix, r.Spectrum = mat.NewSymDense(n, slices.Repeat([]float64{math.NaN()}, n*n)), spectrum
		for i := range n {
			r.Matrix.SetSym(i, i, 0)
		}
	}
	for i, p := range part.points {
		for j, q := range part.points[:i] {
			r.Matrix.SetSym(p, q, d.At(i, j))
		}
	}
	const negligible = 1e-6
	r.Rank = max(r.Rank, slices.IndexFunc(spectrum, func(v float64) bool { return v <= negligible*spectrum[0] }))
	r.LowerBound += part.lowerBound(solution.Y)
	r.Accuracy = max(r.Accuracy, solution.Best.Error)
	if solution.Status != sdpcore.Solved {
		r.Status, r.Reason = sdpcore.Stopped, solution.Reason
	}
	return nil
}

// measure computes the objective from the measurements themselves. What merging them left out does
// not depend on the matrix, so it adds to the bound too.
func (r *Result) measure(given []edm.Pair, merged []pairs.Merged) {
	misfit := func(p edm.Pair) float64 {
		if p.Fixed() || p.Weight == 0 {
			return 0
		}
		residual := r.Matrix.At(p.I, p.J) - p.Distance
		return 2 * p.Weight * residual * residual
	}
	for _, p := range given {
		r.Objective += misfit(p)
	}
	if len(merged) < len(given) {
		mergedObjective := 0.0
		for _, p := range merged {
			mergedObjective += misfit(p.Pair)
		}
		r.LowerBound += max(0, r.Objective-mergedObjective)
	}
}
