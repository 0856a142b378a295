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
	// shift is the multiplier over the weight: how far the spring is pre-tensioned.
	shift float64
}

// softenConstraints turns fixed pairs into stiff springs for the search, and notes them for enforce.
func (p *part) softenConstraints() {
	const stiffness = 10
	for k := range p.Springs {
		if s := &p.Springs[k]; math.IsInf(s.Weight, 1) {
			s.Weight = stiffness
			p.constraints = append(p.constraints, constraint{spring: k, lower: s.Lower, upper: s.Upper})
		}
	}
}

// enforce meets the constraints by the method of multipliers, or comes as close as they allow.
func (s *search) enforce(p *part, outcome refine.Outcome) refine.Outcome {
	const rounds, stiffest = 40, 1e9
	x, stiffness, before := p.best.x, 1.0, math.Inf(1)
	for range rounds {
		violation := p.violation(x)
		if violation <= s.tolerance/10 || s.stopped() {
			break
		}
		factor := 1.0
		if violation > before/4 {
			if factor = 10; stiffness >= stiffest {
				break
			}
		}
		p.tighten(x, factor)
		stiffness, before = stiffness*factor, violation
		outcome = p.Minimise(s.ctx, x, refine.Goal{Tolerance: s.tolerance, Rounds: finalRounds})
	}
	return outcome
}

func (p *part) violation(x linalg.Matrix) (worst float64) {
	for _, c := range p.constraints {
		length := p.Springs[c.spring].Length(x)
		worst = max(worst, c.lower-length, length-c.upper)
	}
	return worst
}

// tighten updates the multipliers, and stiffens the constraints' springs by the factor.
func (p *part) tighten(x linalg.Matrix, factor float64) {
	for k := range p.constraints {
		c := &p.constraints[k]
		s := &p.Springs[c.spring]
		c.shift = s.Misfit(s.Length(x)) / factor
		s.Weight, s.Lower, s.Upper = factor*s.Weight, c.lower-c.shift, c.upper-c.shift
	}
	if factor != 1 {
		p.Reweighed()
	}
}
