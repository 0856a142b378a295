package locate

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/edmc-go/edmc/completion/internal/refine"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
)

// A search looks for the least stress of each part.
type search struct {
	ctx       context.Context
	dim       int
	tolerance float64
	seed      uint64

	progress    func(Step)
	leader      *piece // the one whose stages are reported
	reporting   sync.Mutex
	interrupted atomic.Bool
}

// A fit is a refined layout, and how it came about.
type fit struct {
	x      linalg.Matrix
	stress float64

	route               []string
	relaxation, descent []float64
}

func newSearch(ctx context.Context, settings Settings, parts []*part) *search {
	s := &search{ctx: ctx, dim: settings.Dim, tolerance: settings.Tolerance, seed: settings.Seed, progress: settings.Progress}
	if len(parts) > 0 {
		s.leader = parts[0].piece
	}
	return s
}

// solve is the pipeline for one part.
func (s *search) solve(p *part) {
	if p.best.x.Cols != s.dim { // choosing the dimension may have done this
		p.best = s.explore(p.piece)
	}
	s.finish(p)
	p.frame = p.orient(p.best.x)
}

// explore returns the best of many roughly refined fits.
func (s *search) explore(p *piece) fit {
	const schurOrder = 3000
	var best fit
	if len(p.Springs) <= schurOrder && (p.Free <= 40 || !p.dense()) {
		best = s.fromRelaxation(p)
	}
	relaxation := best.relaxation
	best = better(best, s.fromScaling(p))
	best.relaxation = relaxation
	return s.restart(p, best)
}

const finalRounds = 200

// finish refines the best fit to the tolerance, with the constraints met.
func (s *search) finish(p *part) {
	outcome := p.Minimise(s.ctx, p.best.x, refine.Goal{Tolerance: s.tolerance, Rounds: finalRounds, Observe: func(stress, gain float64) {
		p.best.descent = append(p.best.descent, stress)
		s.report(p.piece, Step{Stage: "refinement", Done: digits(gain, s.tolerance), Error: gain})
	}})
	p.accuracy = min(s.enforce(p, outcome).Gain, 1)
	p.best.route = append(p.best.route, "refinement")
	s.stopped()
}

// fromRelaxation returns no fit if the SDP does not fit in memory.
func (s *search) fromRelaxation(p *piece) fit {
	var errors []float64
	x, err := p.relax(s.ctx, s.dim+spareDims, func(it sdpcore.Iteration) {
		errors = append(errors, it.Error)
		s.report(p, Step{Stage: "relaxation", Done: digits(it.Error, relaxationTolerance), Error: it.Error})
	})
	if err != nil {
		return fit{}
	}
	f := s.flatten(p, x)
	f.route, f.relaxation = []string{"semidefinite relaxation"}, errors
	return f
}

func (s *search) fromScaling(p *piece) fit {
	s.report(p, Step{Stage: "classical scaling"})
	x, _ := p.classicalScaling(s.dim + spareDims)
	f := s.flatten(p, x)
	f.route = []string{"classical scaling"}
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

// better prefers the first fit unless the second is clearly lower, so that a tie keeps the plainer route.
func better(first, second fit) fit {
	if first.x.Rows == 0 || second.x.Rows > 0 && second.stress < first.stress*(1-1e-5) {
		return second
	}
	return first
}

// after makes f the continuation of an earlier fit, by a further stage.
func (f fit) after(earlier fit, stage string) fit {
	if f.route, f.relaxation = slices.Clip(earlier.route), earlier.relaxation; !slices.Contains(f.route, stage) {
		f.route = append(f.route, stage)
	}
	f.descent = append(slices.Clip(earlier.descent), f.stress)
	return f
}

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

// digits is the share of the wanted digits that an error has reached.
func digits(reached, wanted float64) float64 {
	if reached <= wanted {
		return 1
	}
	return max(0, math.Log(min(reached, 1))/math.Log(min(wanted, 0.5)))
}
