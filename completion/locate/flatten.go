package locate

import (
	"math/rand/v2"

	"github.com/edmc-go/edmc/completion/internal/refine"
	"github.com/edmc-go/edmc/internal/linalg"
)

// spareDims is how many more dimensions than asked a start has. In them, a fold can pass through itself.
const spareDims = 2

// tautness is the usual strength of the spreading, over the strength at which a piece would fly apart.
const tautness = 0.1

// flatten brings a shape with spare dimensions down to the asked ones, both by projection and by
// squeezing, and returns the better fit.
func (s *search) flatten(p *piece, x linalg.Matrix) fit {
	p.seat(x)
	best := s.polish(p, x.Resized(s.dim))
	if best.stress <= p.Negligible() || p.Points > mostLandmarks && p.dense() || s.stopped() {
		return best
	}
	return better(best, s.squeeze(p, x, tautness))
}

// unfold lifts a layout a little into spare dimensions, where a fold can open, and squeezes it back.
func (s *search) unfold(p *piece, x linalg.Matrix, rng *rand.Rand) fit {
	const lift = 0.5
	return s.squeeze(p, p.jolted(x.Resized(s.dim+spareDims), s.dim, lift, rng), tautness)
}

// squeeze spreads x out in all its dimensions, then presses the spare ones flat by degrees.
func (s *search) squeeze(p *piece, x linalg.Matrix, tautness float64) fit {
	goal, spread := refine.Goal{Tolerance: 1e-3, Rounds: 3}, tautness*p.Softest()
	p.Settle(s.ctx, x, refine.Forces{Spread: spread}, goal)
	p.orient(x)
	for _, pressure := range []float64{0.003, 0.03, 0.3} {
		p.Settle(s.ctx, x, refine.Forces{Spread: spread, Squeeze: pressure, Keep: s.dim}, goal)
	}
	return s.polish(p, x.Resized(s.dim))
}
