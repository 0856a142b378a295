package sdpcore

import (
	"cmp"
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/memory"
)

// Solve solves the problem. Infeasibility, a stall and cancellation are results; the error is for
// a malformed problem, or a [*MemoryError] for one too large.
func Solve(ctx context.Context, p Problem, settings Settings) (*Result, error) {
	settings.Tolerance = cmp.Or(settings.Tolerance, 1e-8)
	settings.MaxIterations = cmp.Or(settings.MaxIterations, 100)
	if !(settings.Tolerance > 0) || settings.MaxIterations < 0 {
		return nil, invalid.New("sdpcore: the tolerance and the iteration limit must be positive")
	}
	if settings.Direction == ByStructure && settings.Linear != Cholesky {
		settings.Direction = NT
	}
	if err := p.validate(); err != nil {
		return nil, fmt.Errorf("sdpcore: %w", err)
	}
	if err := memory.Check("the answer", 2*p.length()); err != nil {
		return nil, err
	}
	m := len(p.B)
	if m == 0 { // H needs a row, and the presolve sets an empty one aside
		p.B, p.Start = []float64{0}, nil
		if settings.Direction == GaussNewton { // it would have nothing to fit
			settings.Direction = NT
		}
	}
	pieces := split(p)
	if judge := settings.Error; judge != nil {
		settings.Error = func(x []*mat.Dense, y []float64) float64 { return judge(pieces.join(x), y[:m]) }
	}
	result, err := solveWith(ctx, pieces.Problem, findPattern(pieces.Problem, settings), 2*p.length(), settings)
	if err != nil {
		return nil, err
	}
	result.X, result.Y, result.S = pieces.join(result.X), result.Y[:m], pieces.join(result.S)
	return result, nil
}

// solveWith takes the pattern of a sparse H, or nil, and how many numbers the answer needs besides.
func solveWith(ctx context.Context, p Problem, pattern *schurPattern, answer float64, settings Settings) (*Result, error) {
	if err := memory.Check(fmt.Sprintf("a Schur system of order %d", len(p.B)), p.footprint(pattern)+answer); err != nil {
		return nil, err
	}
	if err := settings.suit(p); err != nil {
		return nil, err
	}
	e, err := embed(p, settings)
	if err != nil {
		return nil, fmt.Errorf("sdpcore: %w", err)
	}
	e.pattern = pattern
	result := iterate(ctx, e, settings)
	// Terms that were kept out of the pattern can cost the last digits.
	if pattern != nil && len(pattern.dense) > 0 && result.Reason == Stalled {
		if second, err := solveWith(ctx, p, nil, answer, settings); err == nil && (second.Status != Stopped || second.Best.Error < result.Best.Error) {
			return second, nil
		}
	}
	return result, nil
}

func iterate(ctx context.Context, e *embedding, settings Settings) *Result {
	system := newNewton(e)
	monitor := newMonitor(e, settings, system.correction.s)
	inside := e.space.moveTo(e.x, e.s)
	e.measureResiduals()
	if inside && e.held && ctx.Err() == nil {
		if ray := system.dropDependentRows(settings.Tolerance); ray != nil {
			return monitor.refute(ray)
		}
	}
	newton := system.stepper(settings, &monitor.inner)
	maySharpen := settings.Linear == Cholesky // once, and not where HSS keeps a factor in H
	for length := 0.0; ; e.measureResiduals() {
		if result := monitor.judge(length); result != nil {
			return result
		}
		if ctx.Err() != nil {
			return monitor.stop(Cancelled)
		}
		if monitor.nearRay && maySharpen {
			if maySharpen = false; system.sharpenRay(ctx) {
				monitor.keepRay(DualInfeasible)
				return monitor.proven()
			}
		}
		if settings.Error == nil { // else the tolerance says nothing of the residuals
			e.ease(settings.Tolerance)
		}
		if !inside || !newton.factorise() {
			return monitor.stop(Stalled)
		}

		d, alpha, defect := e.findStep(newton, settings.Tolerance)
		if settings.Direction == ByStructure && e.space.direction != NT && needsNT(monitor.best.Error, defect/settings.Tolerance, alpha) {
			e.space.turnToNT()
			const spoilt = 0.3 // so short a step is mostly rounding, and would undo what the residuals have gained
			if alpha.least() < spoilt {
				if !e.space.moveTo(e.x, e.s) || !newton.factorise() {
					return monitor.stop(Stalled)
				}
				d, alpha, _ = e.findStep(newton, settings.Tolerance)
			}
		}
		length, inside = e.advance(alpha, d)
	}
}

// findStep is Mehrotra's predictor and corrector. It also returns the error that the refinement found.
func (e *embedding) findStep(newton stepper, tolerance float64) (d *step, alpha stride, defect float64) {
	d = newton.predict()
	affine := e.reach(d, 1)
	sigma, share := e.centring(d, affine), stepShare(affine)

	newton.correct(d, sigma)
	newton.correctAgain(d, sigma, share)
	defect = newton.refine(d, tolerance)
	return d, e.reach(d, share), defect
}
