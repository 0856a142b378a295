package site

import (
	"math"

	"github.com/edmc-go/edmc/completion/internal/calibration"
	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/edm"
)

// Ranges returns one for each pair. A fixed pair gets the weight 0, since it is a bound. The weights of relative
// ranges apply to the logarithm. The heights of the pairs' ends above their points may be nil.
func (s *Site) Ranges(pairs []edm.Pair, heights [][2]float64, relative bool) *factor.Ranges {
	list := make([]factor.Range, len(pairs))
	for k, p := range pairs {
		if p.Fixed() {
			p.Weight = 0
		} else if relative && p.Weight > 0 {
			p.Weight /= p.Distance * p.Distance
		}
		list[k] = factor.Range{I: int32(p.I), J: int32(p.J), Distance: p.Distance, Weight: p.Weight}
	}
	return &factor.Ranges{List: list, Relative: relative, Geometry: s.Geometry(list, heights)}
}

// Plan returns the calibration of the devices that some ranges reach, and makes the ranges depend on it.
// Any further points that stand still are taken as anchors are.
func (s *Site) Plan(terms calibration.Terms, ranges *factor.Ranges, still ...int) *calibration.Plan {
	var fixed, others []int
	anchors, shortest, longest := 0, math.Inf(1), 0.0
	if terms != (calibration.Terms{}) {
		ranged, stands := make([]bool, len(s.Given)), make([]bool, len(s.Given))
		for _, r := range ranges.List {
			if r.Weight > 0 {
				ranged[r.I], ranged[r.J], shortest, longest = true, true, min(shortest, r.Distance), max(longest, r.Distance)
			}
		}
		for _, v := range still {
			stands[v] = true
		}
		for v, given := range s.Given {
			switch {
			case !ranged[v]:
			case given != nil:
				fixed, anchors = append(fixed, v), anchors+1
			case stands[v]:
				fixed = append(fixed, v)
			default:
				others = append(others, v)
			}
		}
	}
	varied := longest > shortest // a calibration alone would fit equal ranges, wherever the points are
	terms.Auto = terms.Auto && varied
	plan := calibration.NewPlan(terms, varied && (terms.Scale || anchors > 1), len(s.Given), fixed, others)
	plan.Apply(ranges)
	return plan
}

// Geometry returns that of some ranges, or nil if their lengths are the layout's.
func (s *Site) Geometry(ranges []factor.Range, heights [][2]float64) *factor.Geometry {
	if s.earth == nil && s.levels == nil && heights == nil {
		return nil
	}
	if s.levels != nil {
		raised := make([][2]float64, len(ranges))
		copy(raised, heights)
		for k, r := range ranges {
			raised[k][0], raised[k][1] = raised[k][0]+s.levels[r.I], raised[k][1]+s.levels[r.J]
		}
		heights = raised
	}
	return &factor.Geometry{Dim: s.Dim, Heights: heights, Earth: s.earth, Surface: s.earth != nil && s.description.Dim == 2, Unit: 1}
}
