package locate

import (
	"context"
	"math"
	"math/rand/v2"
	"sync"
	"sync/atomic"

	"github.com/edmc-go/edmc/internal/parallel"
)

// A search looks for the least stress of each part.
type search struct {
	ctx       context.Context
	dim       int
	tolerance float64
	seed      uint64
	Model
	bias float64

	interrupted atomic.Bool
	progress    func(Step)
	reporting   sync.Mutex
	leader      *piece    // the one whose stages are reported
	relaxation  []float64 // the errors of its SDP's iterates
}

func newSearch(ctx context.Context, settings Settings, parts []*part) *search {
	s := &search{ctx: ctx, dim: settings.Dim, tolerance: settings.Tolerance, seed: settings.Seed, Model: settings.Model, progress: settings.Progress}
	if len(parts) > 0 {
		s.leader = parts[0].piece
	}
	return s
}

// solve is the pipeline.
func (s *search) solve(parts []*part) {
	each := func(stage func(*part)) { parallel.For(len(parts), func(k int) { stage(parts[k]) }) }
	each(func(p *part) {
		if p.best.x.Cols != s.dim { // choosing the dimension may have done this
			p.best = s.explore(p.piece)
		}
	})
	s.remodel(parts)
	each((*part).fadePulls)
	s.fitBias(parts, s.refine)
	each(func(p *part) {
		s.enforce(p)
		s.untangle(p)
		p.frame = p.orient(p.best.x)
	})
}

// explore returns a roughly refined fit in the best basin that it finds. Each stage runs only while
// the data are not met exactly.
func (s *search) explore(p *piece) fit {
	p.index()
	best := s.fromCliques(p)
	if !p.met(best) {
		best = better(s.divide(p, s.tally(p)), best)
	}
	best = s.improve(p, best)
	if s.Robust { // gross errors would look like folds
		return best
	}
	return s.insist(p, best)
}

func (s *search) improve(p *piece, best fit) fit {
	if !p.met(best) {
		best = s.repair(p, best)
	}
	if !p.met(best) {
		best = s.restart(p, best, p.patience(), p.met)
	}
	return best
}

// random returns one of the seed's streams. A task picks its own, so that threads change nothing.
func (s *search) random(stream int) *rand.Rand { return rand.New(rand.NewPCG(s.seed, uint64(stream))) }

// stopped reports whether the search was cancelled, and remembers that work was cut short.
func (s *search) stopped() bool {
	if s.ctx.Err() != nil {
		s.interrupted.Store(true)
	}
	return s.interrupted.Load()
}

func (s *search) report(p *piece, step Step) {
	if s.progress != nil && p == s.leader {
		s.reporting.Lock()
		defer s.reporting.Unlock()
		s.progress(step)
	}
}

// tally returns a function that adds a finished share of the work on p's patches, and reports the sum.
func (s *search) tally(p *piece) func(share float64) {
	const whole = 1 << 40
	var done atomic.Int64
	return func(share float64) {
		step := int64(share * whole)
		if sum := done.Add(step); 50*sum/whole > 50*(sum-step)/whole {
			s.report(p, Step{Stage: "patches", Done: float64(sum) / whole})
		}
	}
}

// digits is the share of the wanted digits that an error has reached.
func digits(reached, wanted float64) float64 {
	if reached <= wanted {
		return 1
	}
	return max(0, math.Log(min(reached, 1))/math.Log(min(wanted, 0.5)))
}
