package sdpcore

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/memory"
)

// Solve solves the problem. Infeasibility, a stall and cancellation are results; the error is for
// a malformed problem, or a [*MemoryError] for one too large.
func Solve(ctx context.Context, p Problem, settings Settings) (*Result, error) {
	settings.Tolerance = cmp.Or(settings.Tolerance, 1e-8)
	settings.MaxIterations = cmp.Or(settings.MaxIterations, 100)
	if !(settings.Tolerance > 0) || settings.MaxIterations < 0 {
		return nil, errors.New("sdpcore: the tolerance and the iteration limit must be positive")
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
	pieces := split(p)
	if judge := settings.Error; judge != nil {
		settings.Error = func(x []*mat.Dense, y []float64) float64 { return judge(pieces.join(x), y) }
	}
	what := fmt.Sprintf("a Schur system of order %d", len(p.B))
	if err := memory.Check(what, pieces.footprint()+2*p.length()); err != nil {
		return nil, err
	}
	if err := settings.suit(pieces.Problem); err != nil {
		return nil, err
	}
	e, err := embed(pieces.Problem, settings.Direction.chosenFor(pieces.Problem))
	if err != nil {
		return nil, fmt.Errorf("sdpcore: %w", err)
	}
	result := iterate(ctx, e, settings)
	result.X, result.S = pieces.join(result.X), pieces.join(result.S)
	return result, nil
}

func iterate(ctx context.Context, e *embedding, settings Settings) *Result {
	system, monitor := newNewton(e), newMonitor(e, settings)
	inside := e.space.moveTo(e.x, e.s)
	if inside && e.held && ctx.Err() == nil {
		if ray := system.dropDependentRows(settings.Tolerance); ray != nil {
			return monitor.refute(ray)
		}
	}
	newton := system.stepper(settings, &monitor.inner)
	for length := 0.0; ; {
		e.measureResiduals()
		if result := monitor.judge(length); result != nil {
			return result
		}
		if ctx.Err() != nil {
			return monitor.stop(Cancelled)
		}
		if settings.Error == nil { // else the tolerance says nothing of the residuals
			e.ease(settings.Tolerance)
		}
		if !inside || !newton.factorise() {
			return monitor.stop(Stalled)
		}

		d := newton.predict()
		affine := e.reach(d, 1)
		sigma := e.centring(d, affine)

		newton.correct(d, sigma)
		newton.correctAgain(d, sigma)
		defect := newton.refine(d, settings.Tolerance)

		alpha := e.reach(d, stepShare(affine))
		if settings.Direction == ByStructure && needsNT(monitor.best.Error, defect/settings.Tolerance, alpha) {
			e.space.turnToNT()
		}
		length, inside = e.advance(alpha, d)
	}
}
