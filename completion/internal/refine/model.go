package refine

import "math"

// A Model says what a spring's distance from its target costs. The zero value is least squares.
type Model struct {
	// Relative takes the misfit as Target·log(length/Target), which near the target is the plain one.
	Relative bool
	// Scale, if not 0, is the weighted misfit beyond which the cost grows slowly: as Cauchy's
	// logarithm or, if Convex, in proportion.
	Scale  float64
	Convex bool
}

// Misfit returns the misfit of a length, and its derivative.
func (m Model) Misfit(s *Spring, length float64) (misfit, slope float64) {
	if !m.Relative || s.Target <= 0 {
		return length - s.Target, 1
	}
	// Near 0 the logarithm goes on as a line, so that points can still pass each other.
	near := max(length, 1e-3*s.Target)
	slope = s.Target / near
	return s.Target*math.Log(near/s.Target) + slope*(length-near), slope
}

// Discount is the share of its weight that a spring keeps at a weighted squared misfit.
func (m Model) Discount(squared float64) float64 {
	switch ratio := squared / (m.Scale * m.Scale); {
	case m.Scale == 0:
		return 1
	case m.Convex:
		return 1 / math.Sqrt(1+ratio)
	default:
		return 1 / (1 + ratio)
	}
}

// cost returns a spring's cost at a length, half its derivative, and the Gauss-Newton curvature
// of its pull to the target.
func (m Model) cost(s *Spring, length float64) (cost, force, curvature float64) {
	if m == (Model{}) {
		cost, force = s.cost(length)
		return cost, force, s.Weight
	}
	misfit, slope := m.Misfit(s, length)
	cost = s.Weight * misfit * misfit
	weight := s.Weight * m.Discount(cost)
	if unit := m.Scale * m.Scale; unit > 0 && m.Convex {
		cost = 2 * cost / (1 + math.Sqrt(1+cost/unit))
	} else if unit > 0 {
		cost = unit * math.Log1p(cost/unit)
	}
	wall := s.Stiffness * s.Excess(length)
	return cost + wall*s.Excess(length), weight*misfit*slope + wall, weight * slope * slope
}
