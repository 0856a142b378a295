package lmi

import (
	"cmp"
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
)

// A Result is the core's, in the problem's terms. DualInfeasible says that no values meet the
// constraints, and X has the proof. PrimalInfeasible says that the objective has no limit along Values.
type Result struct {
	*sdpcore.Result
	Values    map[string]*mat.Dense
	Objective float64
	// Margins has each block's least eigenvalue at Values, which is positive only if the block holds
	// strictly. For an equality it is minus the worst miss. It is nil beside a ray.
	Margins []float64
	// Trivial names the variables for which 0 does as well as Values. Their
	// constraints are homogeneous, and may have been meant as strict or to have a scale.
	Trivial []string
	// ProofError is that of a ray, as [sdpcore.Problem.EquilibratedRayError] gives it.
	ProofError float64
	// Outputs is nil beside a ray. If one cannot be computed, it lacks those from there on, and OutputError says why.
	Outputs     map[string]*mat.Dense
	OutputError error
}

func (r *Result) isRay() bool {
	return r.Status == sdpcore.PrimalInfeasible || r.Status == sdpcore.DualInfeasible
}

// gap is ⟨X, S⟩.
func (r *Result) gap() (sum float64) {
	for k, x := range r.X {
		sum += linalg.Dot(x.RawMatrix().Data, r.S[k].RawMatrix().Data)
	}
	return sum
}

// Solve solves the program, always in equilibrated units, since the states of a model have no common
// unit. If it is Solved, every strict inequality holds strictly. The error is as for [sdpcore.Solve].
func (p *Program) Solve(ctx context.Context, settings sdpcore.Settings) (r *Result, err error) {
	settings.Equilibrated, settings.Tolerance = true, cmp.Or(settings.Tolerance, 1e-8)
	if p.IsStrict() {
		r, err = p.solveStrictly(ctx, settings)
	} else if r, err = solveConic(ctx, p.Conic, settings); err == nil && !r.isRay() {
		p.meetEqualities(r.Y)
		r.Trivial = p.trivial(r)
	}
	if err != nil {
		return nil, err
	}
	r.Values, r.Objective = map[string]*mat.Dense{}, p.Constant+p.Sign*linalg.Dot(p.Conic.B, r.Y)
	for name, v := range p.variables {
		r.Values[name] = v.Of(r.Y)
	}
	if !r.isRay() {
		r.Margins = p.margins(r.Y)
		p.computeOutputs(r)
	}
	return r, nil
}

func solveConic(ctx context.Context, conic sdpcore.Problem, settings sdpcore.Settings) (*Result, error) {
	found, err := sdpcore.Solve(ctx, conic, settings)
	if err != nil {
		return nil, err
	}
	r := &Result{Result: found}
	if r.isRay() {
		r.ProofError = conic.EquilibratedRayError(found)
	}
	return r, nil
}
