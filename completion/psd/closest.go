package psd

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/nearest"
	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
)

// Closest returns the valid matrix closest to the given entries. If they can all hold in a definite
// matrix, [Auto] fills the others for the largest determinant of P − E·I. Cancellation yields the best
// matrix so far. The error is for invalid data, such as a [*DiagonalError] or a [*LimitError], or is a [*sdpcore.MemoryError].
func Closest(ctx context.Context, p Problem, settings Settings) (*Result, error) {
	return keepingVariances(p, func(p *Problem) (*Result, error) { return closest(ctx, p, settings) })
}

func closest(ctx context.Context, p *Problem, settings Settings) (*Result, error) {
	f, err := newRealForm(p)
	if err != nil {
		return nil, err
	}
	return solve(ctx, f, settings)
}

// MaxDet returns the completion of largest determinant that keeps every entry of positive weight.
// If all completions are singular it returns one of them. The problem must have no floor, limits or equalities.
func MaxDet(ctx context.Context, p Problem, settings Settings) (*Result, error) {
	if p.dropNil(); p.MinEig != 0 || len(p.Equalities) > 0 || p.limited() || settings.Method != Auto {
		return nil, invalid.New("psd: MaxDet takes no floor, no limits, no equalities and no method")
	}
	return keepingVariances(p, func(p *Problem) (*Result, error) { return maxDet(ctx, p, settings) })
}

func maxDet(ctx context.Context, p *Problem, settings Settings) (*Result, error) {
	f, err := newRealForm(p)
	if err != nil {
		return nil, err
	}
	for k, w := range f.Weight.Data {
		if w > 0 {
			f.Weight.Data[k] = math.Inf(1)
		}
	}
	return solve(ctx, f, settings)
}

// A solver carries what each block of the matrix needs.
type solver struct {
	Settings
	ctx context.Context
	// inside, if it has rows, is a definite matrix within the limits.
	inside linalg.Matrix
}

// An outcome is a block's answer.
type outcome struct {
	nearest.Solution
	method Method
	reason sdpcore.Reason
	// refuted says that there is none. A proof, if it has rows, shows that by the fixed entries alone.
	refuted  bool
	proof    proof
	spectrum []float64
}

func solve(ctx context.Context, f *realForm, settings Settings) (*Result, error) {
	s := solver{Settings: settings, ctx: ctx}
	if s.Tolerance = cmp.Or(s.Tolerance, 1e-8); !(s.Tolerance > 0) {
		return nil, invalid.New("psd: the tolerance must be positive")
	}
	if !slices.Contains([]Method{Auto, DualFirst, PrimalFirst, Newton}, s.Method) || f.Limited() && s.Method != Auto && s.Method != Newton {
		return nil, invalid.Errorf("psd: the method %q cannot be asked for here", s.Method)
	}
	if s.Progress == nil {
		s.Progress = func(sdpcore.Iteration) {}
	}
	whole := &assembly{realForm: f, Result: Result{Status: sdpcore.Solved}}
	for _, rows := range findBlocks(f, s.Method == Auto && !f.Limited()) {
		block, unit, weightUnit := restrict(&f.Problem, rows), 1.0, 1.0
		if f.Graded() && block != &f.Problem {
			unit, weightUnit = normalise(block)
		}
		o, err := s.solveBlock(block)
		if err != nil {
			return nil, err
		}
		if o.refuted {
			return &Result{Status: sdpcore.PrimalInfeasible, Method: o.method, Iterations: o.Iterations, Conflict: explainConflict(s, f, o.proof.within(rows))}, nil
		}
		whole.include(block, rows, o, unit, weightUnit, s.Tolerance)
	}
	return whole.result(ctx), nil
}

// solveBlock tries what has an exact answer first, and then the cheapest way to the closest one.
func (s solver) solveBlock(p *nearest.Problem) (o outcome, err error) {
	if p.Limited() {
		return s.solveLimited(p), nil
	}
	given, fixed := p.Count(nearest.IsGiven), p.Count(nearest.IsFixed)
	var best outcome
	if s.Method == Auto && len(p.Equalities) == 0 {
		if o = s.keepAll(p, fixed == given); o.refuted && fixed == given {
			return o, nil
		}
		// With nothing but fixed entries, a near miss is the best start: unlike the methods below,
		// it takes each row at its own scale.
		if !o.refuted && (o.Violation <= s.Tolerance || fixed == given) {
			if best = s.finish(p, o); s.suffices(p, best) {
				return best, nil
			}
		}
	}
	if o = s.keepFixed(p); o.refuted {
		return o, nil
	}
	feasible := o.P
	if t := findTwins(p); len(t.leaders) < p.A.Rows && s.Method == Auto && len(p.Equalities) == 0 {
		if o, err = s.solveBlock(t.merge(p)); err != nil {
			return o, err
		}
		if !o.refuted {
			return s.finish(p, t.restore(p, o)), nil
		}
	}
	for _, method := range s.plan(p, given, fixed) {
		if o, err = s.optimise(p, method); err != nil || o.refuted {
			return o, err
		}
		if s.ctx.Err() != nil && feasible.Rows == p.A.Rows && len(p.Equalities) == 0 {
			nearest.Retreat(p, o.P, feasible) // there is no time to polish
		}
		if o = s.finish(p, o); best.P.Rows == 0 || p.Accuracy(o.Score) < p.Accuracy(best.Score) {
			best = o
		}
		if s.suffices(p, best) {
			break
		}
	}
	return best, nil
}

// suffices reports whether an outcome is accurate enough, or else all that time allows.
func (s solver) suffices(p *nearest.Problem, o outcome) bool {
	return p.Accuracy(o.Score) <= s.Tolerance || s.ctx.Err() != nil
}

// plan lists the methods to try until one reaches the tolerance.
func (s solver) plan(p *nearest.Problem, given, fixed int) []Method {
	if s.Method != Auto {
		return []Method{s.Method}
	}
	methods := generalMethods(p, given, fixed)
	if !p.Graded() {
		return methods
	}
	if affordable, fastest := nearest.SuitsSmoothing(p); fastest {
		methods = slices.Insert(methods, 0, Smoothing)
	} else if affordable {
		methods = append(methods, Smoothing)
	}
	if nearest.SuitsPrecision(p) {
		methods = append(methods, Extended)
	}
	return methods
}

// generalMethods lists those that suit the problem's size and pattern, the fastest first.
func generalMethods(p *nearest.Problem, given, fixed int) []Method {
	n := p.A.Rows
	interior, order := DualFirst, given+len(p.Equalities)
	if free := n*(n+1)/2 - fixed; 4*free < 3*order { // at equal orders, dual first gets more digits
		interior, order = PrimalFirst, free
	}
	switch {
	case nearest.TooManyRows(order, n):
		return []Method{Newton}
	case p.Uniform() || !nearest.FewRows(order, n):
		return []Method{Newton, interior}
	default:
		return []Method{interior, Newton}
	}
}

// aim is the tolerance, less room for what making the fixed entries exact adds to the misfit.
func (s solver) aim() float64 { return s.Tolerance / 4 }

// rowAim is the RowError to reach. Its square need only meet the aim, but more digits cost only a step or two.
func (s solver) rowAim() float64 { return math.Sqrt(s.aim()) / 100 }

func (s solver) optimise(p *nearest.Problem, method Method) (outcome, error) {
	switch method {
	case DualFirst:
		return solveReduction(s, newDualFirst(p))
	case PrimalFirst:
		return solveReduction(s, newPrimalFirst(p))
	case Smoothing:
		return outcome{Solution: nearest.SolveSmoothed(s.ctx, p, s.rowAim(), s.Progress), method: Smoothing}, nil
	case Extended:
		return outcome{Solution: nearest.SolvePrecisely(s.ctx, p, s.rowAim(), s.Progress), method: Extended}, nil
	default:
		o := outcome{Solution: nearest.Solve(s.ctx, p, s.aim(), s.Progress), method: Newton}
		if o.Split {
			o.method = ADMM
		}
		return o, nil
	}
}

// finish makes the block exactly valid, and gives it its fixed entries if that leaves it so.
func (s solver) finish(p *nearest.Problem, o outcome) outcome {
	if s.ctx.Err() != nil {
		o.reason = sdpcore.Cancelled
	}
	var m, before linalg.Matrix
	if p.Graded() {
		before = o.P.Clone()
	}
	m, o.spectrum = nearest.Settle(s.ctx, p, o.P, o.method != Chordal && o.method != Determinant)
	if p.Limited() {
		nearest.Confine(p, m, s.inside)
		o.spectrum = linalg.Eigenvalues(m.Clone())
	}
	if p.Graded() {
		o.RowError += p.RowDistance(before, m)
	}
	o.P, o.Misfit, o.Violation = m, p.Misfit(m), max(p.Violation(m), missInProportion(p, m))
	return o
}

// missInProportion is the worst miss of a fixed entry, as a correlation. Beside the typical entry, any
// miss between two small variances would look negligible.
func missInProportion(p *nearest.Problem, m linalg.Matrix) (worst float64) {
	for i := range m.Rows {
		for j, w := range p.Weight.Row(i)[:i] {
			if size := m.At(i, i) * m.At(j, j); nearest.IsFixed(w) && size > 0 {
				worst = max(worst, math.Abs(m.At(i, j)-p.A.At(i, j))/math.Sqrt(size))
			}
		}
	}
	return worst
}
