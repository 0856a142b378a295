package locate

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/refine"
	"github.com/edmc-go/edmc/internal/parallel"
)

// A Model says how the measurements err. The zero value is independent normal errors of unknown size.
type Model struct {
	// KnownSigmas says that each weight is 1/σ². If not, weights are relative, and the residuals give the scale.
	KnownSigmas bool
	// Relative fits log(fitted/measured), which suits ranges from signal strength. The weights then
	// apply to that logarithm.
	Relative bool
	// Robust finds gross errors, and discounts them by Cauchy's loss.
	Robust bool
	// Bias also fits one offset that is common to all the measurements.
	Bias bool
}

// remodel takes the parts from least squares to the asked model. The scale of the noise and the
// bias are common to all parts, so they take turns with the search.
func (s *search) remodel(parts []*part) {
	const rounds, cauchy = 6, 2.385 // the scale, in sigmas, that keeps 95% efficiency on normal noise
	if !s.Relative && !s.Robust && !s.Bias {
		return
	}
	s.settleModel(parts, 0.5, true) // a convex loss first, which one wild range cannot trap
	s.seekConsensus(parts)
	for round := 0; round < rounds && !s.stopped(); round++ {
		s.settleModel(parts, cauchy, false)
		moved := make([]bool, len(parts))
		parallel.For(len(parts), func(k int) {
			p, before := parts[k], parts[k].best.stress
			if round == 0 {
				p.best = better(p.best, s.exploreDiscounted(p))
			}
			p.best = s.improve(p.piece, p.best)
			moved[k] = p.best.stress < 0.99*before
		})
		if !slices.Contains(moved, true) {
			break
		}
	}
}

// settleModel alternates between the fit and the model's own parameters, until they agree.
func (s *search) settleModel(parts []*part, tuning float64, convex bool) {
	const rounds = 30
	for round, scale := 0, 0.0; round < rounds && !s.stopped(); round++ {
		if s.Robust {
			next := tuning * robustSigma(parts, s.dim)
			if math.Abs(next-scale) <= 0.02*scale {
				return
			}
			scale = next
		}
		for _, p := range parts {
			p.Model = refine.Model{Relative: s.Relative, Scale: scale / p.scale(), Convex: convex}
		}
		s.fitBias(parts, func(p *part) { p.best = s.polish(p.piece, p.best.x).after(p.best, "error model") })
		if !s.Robust {
			return
		}
	}
}

// seekConsensus guards a robust fit of few measurements. There one wild range can spread over all
// the residuals and pass for noise, so it looks for a layout that most of them fit far better.
func (s *search) seekConsensus(parts []*part) {
	const few, farBetter = 200, 6
	springs := 0
	for _, p := range parts {
		springs += len(p.Springs)
	}
	if !s.Robust || springs > few {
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

// fitBias refits the parts and, if asked, moves the bias by the secant method until the
// measurements pull equally both ways.
func (s *search) fitBias(parts []*part, refit func(*part)) {
	const rounds = 30
	var step, before float64
	for round := 0; ; round++ {
		parallel.For(len(parts), func(k int) { refit(parts[k]) })
		if !s.Bias || round == rounds || s.stopped() {
			return
		}
		var pull, weights, squares float64
		eachMeasurement(parts, 1, func(p *part, spring *refine.Spring, misfit float64) {
			weight := p.weightUnit * spring.Weight * p.Model.Discount(spring.Weight*misfit*misfit)
			pull, weights, squares = pull+weight*misfit*p.unit, weights+weight, squares+weight*misfit*misfit*p.unit*p.unit
		})
		if weights == 0 || math.Abs(pull/weights) <= 1e-5*math.Sqrt(squares/weights)+1e-12*parts[0].unit {
			return
		}
		slope := 1.0 // if no point moved; their moving can only lower it
		if round > 0 {
			slope = min(max((pull/weights-before)/step, 0.02), 1)
		}
		step, before = -pull/weights/slope, pull/weights
		s.bias += step
		eachMeasurement(parts, 1, func(p *part, spring *refine.Spring, _ float64) { spring.Target -= step / p.unit })
	}
}

// eachMeasurement visits the springs that are measurements, with their misfit in the part's units.
// It takes one spring in every so many.
func eachMeasurement(parts []*part, every int, visit func(p *part, spring *refine.Spring, misfit float64)) {
	skip := 0
	for _, p := range parts {
		constraints := p.constraints // in the springs' order
		for k := range p.Springs {
			if len(constraints) > 0 && constraints[0].spring == k {
				pulled := constraints[0].pulled
				if constraints = constraints[1:]; pulled {
					continue
				}
			}
			if skip--; skip < 0 {
				spring := &p.Springs[k]
				misfit, _ := p.Model.Misfit(spring, spring.Length(p.best.x))
				visit(p, spring, misfit)
				skip = every - 1
			}
		}
	}
}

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
