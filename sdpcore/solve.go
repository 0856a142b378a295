package sdpcore

import (
	"cmp"
	"context"
	"errors"
	"fmt"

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
	if err := p.validate(); err != nil {
		return nil, fmt.Errorf("sdpcore: %w", err)
	}
	if err := memory.Check(fmt.Sprintf("a Schur system of order %d", len(p.B)), p.footprint()); err != nil {
		return nil, err
	}
	e, err := embed(p)
	if err != nil {
		return nil, fmt.Errorf("sdpcore: %w", err)
	}
	return e.solve(ctx, settings), nil
}

func (e *embedding) solve(ctx context.Context, settings Settings) *Result {
	newton, monitor := newNewton(e), newMonitor(e, settings)
	for alpha := 0.0; ; {
		e.measureResiduals()
		if result := monitor.judge(alpha); result != nil {
			return result
		}
		if ctx.Err() != nil {
			return monitor.stop(Cancelled)
		}
		if !e.space.rescale(e.x, e.s) || !newton.factorise() {
			return monitor.stop(Stalled)
		}

		predictor := newton.predict()
		affine := min(1, e.longestStep(predictor))
		sigma := centring(affine)

		corrector := newton.correct(predictor, sigma)
		newton.refine(corrector, settings.Tolerance)

		alpha = min(1, stepShare(affine)*e.longestStep(corrector))
		if !(alpha > 0) {
			return monitor.stop(Stalled)
		}
		e.advance(alpha, corrector)
	}
}

// centring is Mehrotra's σ = (μ_aff/μ)³. In the embedding, a predictor step α leaves (1 − α)μ.
func centring(affine float64) float64 { return (1 - affine) * (1 - affine) * (1 - affine) }

// stepShare is how far to go towards the cone's edge: further when the predictor went well.
func stepShare(affine float64) float64 { return 0.9 + 0.09*affine }
