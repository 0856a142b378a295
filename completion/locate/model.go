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

// cauchy is the scale of the loss, in sigmas, that keeps 95% efficiency on normal noise.
const cauchy = 2.385

// remodel takes the parts from least squares to the asked model. The scale of the noise and the
// bias are common to all parts, so they take turns with the search.
func (s *search) remodel(parts []*part) {
	const rounds = 6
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
