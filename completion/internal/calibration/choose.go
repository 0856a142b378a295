package calibration

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/internal/linalg"
)

// Evidence is the quadratic model of the stress in the scalars, at a fit with the plan's values.
type Evidence struct {
	Information linalg.Matrix
	Score       []float64
	// Stress leaves the priors out. Least is what rounding alone would give.
	Stress, Least float64
	Nu            float64
	// Weight is that of a typical independent measurement.
	Weight float64
}

// A model is the stress as c − 2bᵀz + zᵀSz.
type model struct {
	Evidence
	b []float64
	c float64
}

// A choice is priors for some groups, and minus twice the logarithm of their marginal likelihood.
type choice struct {
	precision      []float64
	unknowns, cost float64
}

// Choose sets the priors that the evidence favours, and the values of the held scalars to 0. It reports whether
// the priors changed enough to call for another fit.
func (p *Plan) Choose(e Evidence) (changed bool) {
	const cancelled = 1e-11 // of c, which the least stress is a difference from; it must exceed what the weakest prior costs
	const fewest = 4        // below that redundancy, a term may fit the noise too well by chance
	const alike = 2         // a factor of a precision that hardly moves the fit
	const most = 5000       // of the redundancy; beyond it, the slight bias of the fit itself would pass for a term
	e.Nu = min(e.Nu, most)
	m := model{Evidence: e, b: make([]float64, len(p.Values)), c: e.Stress}
	for s, value := range p.Values {
		m.b[s] = linalg.Dot(e.Information.Row(s), p.Values) - e.Score[s]
		m.c += value * (m.b[s] - e.Score[s])
	}
	m.Least = max(m.Least, cancelled*m.c)
	best := choice{precision: p.Precision, unknowns: p.Unknowns, cost: math.Inf(1)}
	for set := range 1 << len(p.groups) {
		if groups, penalty, allowed := p.subset(set); allowed && (penalty == 0 || e.Nu >= fewest) {
			if c := m.weigh(groups); c.cost+penalty < best.cost {
				best, best.cost = c, c.cost+penalty
			}
		}
	}
	for s, precision := range best.precision {
		changed = changed || precision > alike*p.Precision[s] || p.Precision[s] > alike*precision
		if math.IsInf(precision, 1) {
			p.Values[s] = 0
		}
	}
	p.Precision, p.Unknowns = best.precision, best.unknowns
	return changed
}

// subset returns the groups whose bits are set, unless a named one is left out.
func (p *Plan) subset(set int) (groups []group, penalty float64, allowed bool) {
	for k, g := range p.groups {
		if chosen := set>>k&1 == 1; chosen && g.named {
			groups = append(groups, g)
		} else if chosen {
			groups, penalty = append(groups, g), penalty+g.penalty
		} else if g.named {
			return nil, 0, false
		}
	}
	return groups, penalty, true
}

// weigh finds the groups' precisions by MacKay's iteration, λ = γ·σ²/‖z‖², where γ counts the scalars of the group
// that the data determine. With the noise σ² estimated too, the cost is ν·log(least stress) + log det(I + SΛ⁻¹).
func (m model) weigh(groups []group) choice {
	const iterations, settled = 20, 1.05 // a factor
	const weakest, firmest = 1e-13, 1e6  // of S: what keeps the devices' offsets apart from the common one, and as good as held
	c := choice{precision: slices.Repeat([]float64{math.Inf(1)}, len(m.b)), cost: m.Nu * math.Log(max(m.c, m.Least))}
	var scalars []int
	sizes := make([]float64, len(groups))
	for k, g := range groups {
		scalars = append(scalars, g.scalars...)
		for _, s := range g.scalars {
			sizes[k] = max(sizes[k], m.Information.At(s, s), weakest*m.Weight)
		}
		g.set(c.precision, sizes[k]/m.Nu)
	}
	inverse, spare := linalg.New(len(scalars), len(scalars)), linalg.New(len(scalars), len(scalars))
	for round, moved := 0, len(scalars) > 0; moved; round++ {
		u, definite := posterior(m.Information, c.precision, scalars)
		if !definite {
			return choice{cost: math.Inf(1)}
		}
		z := linalg.Shape(len(m.b), 1, m.b).Pick(scalars).Data
		b := slices.Clone(z)
		linalg.SolveCholesky(u, z)
		linalg.InvertCholesky(inverse, u, spare)
		least, at := max(m.c-linalg.Dot(b, z), m.Least), 0
		c.cost, c.unknowns, moved = m.Nu*math.Log(least), 0, false
		for k, g := range groups {
			lambda, gamma, squares := c.precision[g.scalars[0]], 0.0, 0.0
			for range g.scalars {
				gamma, squares = gamma+1-lambda*inverse.At(at, at), squares+z[at]*z[at]
				c.cost += 2 * math.Log(u.At(at, at))
				if at++; lambda > 0 {
					c.cost -= math.Log(lambda)
				}
			}
			next := min(max(gamma*least/m.Nu/(squares+math.SmallestNonzeroFloat64), weakest*sizes[k]), firmest*sizes[k])
			if c.unknowns += gamma; g.named {
				next = min(next, m.Weight) // offsets that were asked for are taken to be as large as the noise, at least
			}
			if lambda > 0 && round < iterations && (next > settled*lambda || lambda > settled*next) {
				g.set(c.precision, next)
				moved = true
			}
		}
	}
	return c
}

// set gives the group a precision. An offset or a scale that was asked for has no prior.
func (g group) set(precision []float64, lambda float64) {
	if g.named && !g.isDevices() {
		lambda = 0
	}
	for _, s := range g.scalars {
		precision[s] = lambda
	}
}
