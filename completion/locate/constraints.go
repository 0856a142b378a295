package locate

import (
	"math"

	"github.com/edmc-go/edmc/completion/internal/refine"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A constraint is a spring whose length must end within [lower, upper].
type constraint struct {
	spring       int
	lower, upper float64
	// pulled says that the spring's Weight is a pull of our own, and no measurement.
	pulled bool
}

// fadePulls leaves the measurements alone to decide the fit, if there are any.
func (p *part) fadePulls() {
	for _, c := range p.constraints {
		if c.pulled && p.measured {
			p.Springs[c.spring].Weight *= 1e-8
			p.Reweighed()
		}
	}
}

// enforce meets the constraints by the method of multipliers, or comes as close as they allow.
func (s *search) enforce(p *part) {
	const rounds, patience, stiffest = 40, 3, 1e6
	x, stiffness, before, idle := p.best.x, 1.0, math.Inf(1), 0
	goal := refine.Goal{Tolerance: s.tolerance, Rounds: finalRounds}
	if !p.measured {
		goal.Rounds /= 10
	}
	for range rounds {
		violation, factor := p.violation(x), 1.0
		if idle++; violation < 0.9*before {
			idle = 0
		}
		if violation <= s.tolerance || idle == patience || s.stopped() {
			return
		}
		s.report(p.piece, Step{Stage: "bounds", Done: digits(violation, s.tolerance), Error: violation})
		if violation > before/2 && stiffness < stiffest {
			factor = 10
		}
		p.tighten(x, factor)
		stiffness, before = stiffness*factor, violation
		p.record(p.Minimise(s.ctx, x, goal))
	}
}

func (p *part) violation(x linalg.Matrix) (worst float64) {
	for _, c := range p.constraints {
		length := p.Springs[c.spring].Length(x)
		worst = max(worst, c.lower-length, length-c.upper)
	}
	return worst
}

// tighten stiffens the walls by the factor, and updates the multipliers. A multiplier is kept as a
// shift of the wall, so that it pushes back before the bound is reached.
func (p *part) tighten(x linalg.Matrix, factor float64) {
	for _, c := range p.constraints {
		s := &p.Springs[c.spring]
		shift := s.Excess(s.Length(x)) / factor
		s.Stiffness, s.Lower, s.Upper = factor*s.Stiffness, c.lower-shift, c.upper-shift
	}
	if factor != 1 {
		p.Reweighed()
	}
}
