package locate

import (
	"github.com/edmc-go/edmc/completion/internal/refine"
	"github.com/edmc-go/edmc/internal/linalg"
)

// spareDims is how many more dimensions than asked a start has. In them, a fold can pass through itself.
const spareDims = 2

// flatten brings a shape with spare dimensions down to the asked ones, both by projection and by
// squeezing, and returns the better fit.
func (s *search) flatten(p *piece, x linalg.Matrix) fit {
	p.seat(x)
	best := s.polish(p, x.Resized(s.dim))
	if best.stress <= p.Negligible() || p.dense() && p.Points > 200 {
		return best
	}
	return better(best, s.squeeze(p, x))
}

// squeeze lets x unfold in its spare dimensions, then presses them out by degrees.
func (s *search) squeeze(p *piece, x linalg.Matrix) fit {
	goal, spread := refine.Goal{Tolerance: 1e-3, Rounds: 3}, spreadShare*p.Softest()
	p.Settle(s.ctx, x, refine.Forces{Spread: spread}, goal)
	p.orient(x)
	for _, pressure := range []float64{0.003, 0.03, 0.3} {
		p.Settle(s.ctx, x, refine.Forces{Spread: spread, Squeeze: pressure, Keep: s.dim}, goal)
	}
	return s.polish(p, x.Resized(s.dim))
}
