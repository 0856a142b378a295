package locate

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/refine"
)

// robustSigma estimates the noise from the median weighted residual, in the user's units. A fit can
// make as many residuals vanish as it has unknowns, so the smallest so many do not count.
func robustSigma(parts []*part, dim int) float64 {
	const sample, medianOfNormal = 50_000, 0.6745
	var sizes []float64
	springs, unknowns, least := 0, 0, 0.0
	for _, p := range parts {
		springs, unknowns, least = springs+len(p.Springs), unknowns+p.unknowns(dim), max(least, finest*p.scale())
	}
	every := 1 + springs/sample
	eachMeasurement(parts, every, func(p *part, spring *refine.Spring, misfit float64) {
		sizes = append(sizes, math.Sqrt(spring.Weight)*math.Abs(misfit)*p.scale())
	})
	slices.Sort(sizes)
	if skipped := unknowns / every; skipped < len(sizes) {
		return max(least, sizes[(skipped+len(sizes)-1)/2]/medianOfNormal)
	}
	return max(least, slices.Max(append(sizes, 0)))
}

// finest is the least noise that is believed, as a share of a pair's length.
const finest = 1e-7

// seekConsensus guards a robust fit of few measurements. There one wild range can spread over all
// the residuals and pass for noise, so it looks for a layout that most of them fit far better.
func (s *search) seekConsensus(parts []*part) {
	const farBetter = 6
	if !s.Robust || !fewSprings(parts) {
		return
	}
	sigma, before := robustSigma(parts, s.dim), make([]fit, len(parts))
	for k, p := range parts {
		before[k], p.Model = p.best, refine.Model{Relative: s.Relative, Scale: sigma / 20 / p.scale()}
		p.best = s.improve(p.piece, s.polish(p.piece, p.best.x.Clone()).after(p.best, "error model"))
	}
	if farBetter*robustSigma(parts, s.dim) > sigma {
		for k, p := range parts {
			p.best = before[k]
		}
	}
}

func fewSprings(parts []*part) bool {
	const few = 200
	springs := 0
	for _, p := range parts {
		springs += len(p.Springs)
	}
	return springs <= few
}

// tryRobust returns the noise that a robust fit of few measurements would find, or +Inf. Least
// squares spreads a gross error so evenly there that the residuals do not show it.
func (s *search) tryRobust(parts []*part) float64 {
	if s.Robust || !fewSprings(parts) || slices.ContainsFunc(parts, func(p *part) bool { return len(p.constraints) > 0 || p.exact }) {
		return math.Inf(1)
	}
	trial, copies := &search{ctx: s.ctx, dim: s.dim, seed: s.seed, Model: Model{Robust: true, Relative: s.Relative}}, make([]*part, len(parts))
	for k, p := range parts {
		copies[k] = new(*p)
		copies[k].piece, copies[k].best.x = p.twin(), p.best.x.Clone()
	}
	trial.remodel(copies)
	return robustSigma(copies, s.dim)
}

// exploreDiscounted searches afresh with the gross errors weighted down, since they may have
// folded the first fit.
func (s *search) exploreDiscounted(p *part) fit {
	if !s.Robust {
		return fit{}
	}
	q := *p.piece
	q.Network = &refine.Network{Points: p.Points, Free: p.Free, Springs: slices.Clone(p.Springs)}
	for k := range q.Springs {
		spring := &q.Springs[k]
		misfit, _ := p.Model.Misfit(spring, spring.Length(p.best.x))
		spring.Weight *= max(1e-4, p.Model.Discount(spring.Weight*misfit*misfit))
	}
	return s.polish(p.piece, s.divide(&q, func(float64) {}).x).after(p.best, "error model")
}
