package locate

import (
	"slices"

	"github.com/edmc-go/edmc/completion/internal/refine"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A fit is a refined layout, and how it came about. The zero value is no fit.
type fit struct {
	x      linalg.Matrix
	stress float64

	route   []string
	descent []float64
}

func (f fit) exists() bool { return f.x.Rows > 0 }

// met reports whether a fit meets the data to rounding, so that no other can be better.
func (p *piece) met(f fit) bool { return f.exists() && f.stress <= p.Negligible() }

// better prefers the first fit unless the second is clearly lower, so that a tie keeps the plainer route.
func better(first, second fit) fit {
	if !first.exists() || second.exists() && second.stress < first.stress*(1-1e-4) {
		return second
	}
	return first
}

// by names the stage that made a fit from nothing.
func (f fit) by(stage string) fit {
	f.route = []string{stage}
	return f
}

// after makes f the continuation of an earlier fit, by a further stage.
func (f fit) after(earlier fit, stage string) fit {
	if f.route = slices.Clip(earlier.route); !slices.Contains(f.route, stage) {
		f.route = append(f.route, stage)
	}
	f.descent = append(slices.Clip(earlier.descent), f.stress)
	return f
}

// polish refines x far enough to compare it with other fits.
func (s *search) polish(p *piece, x linalg.Matrix) fit {
	f := fit{x: x, descent: []float64{p.Stress(x)}}
	f.stress = p.Minimise(s.ctx, x, refine.Goal{Tolerance: 1e-4, Rounds: 20, Observe: func(stress, _ float64) {
		f.descent = append(f.descent, stress)
	}}).Stress
	return f
}

const finalRounds = 200

// refine takes the best fit to the tolerance. With bounds alone there is no stress to speak of, and
// the pulls that choose among the layouts within them need few digits.
func (s *search) refine(p *part) {
	tolerance := s.tolerance
	if !p.measured {
		tolerance = max(tolerance, 1e-5)
	}
	outcome := p.Minimise(s.ctx, p.best.x, refine.Goal{Tolerance: tolerance, Rounds: finalRounds, Observe: func(stress, gain float64) {
		p.best.descent = append(p.best.descent, stress)
		s.report(p.piece, Step{Stage: "refinement", Done: digits(gain, tolerance), Error: gain})
	}})
	p.record(outcome)
	if !slices.Contains(p.best.route, "refinement") {
		p.best.route = append(p.best.route, "refinement")
	}
}

// record notes how near the stress is to its minimum.
func (p *part) record(outcome refine.Outcome) {
	if p.measured {
		p.accuracy = min(outcome.Gain, 1)
	}
}
