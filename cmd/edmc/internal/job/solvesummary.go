package job

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/edm"
)

func (s *survey) placed(v int) bool { return !s.held[v] && !math.IsNaN(s.found.Points.At(v, 0)) }

// idsWhere lists the ids of the points that pass the test.
func (s *survey) idsWhere(test func(v int) bool) (ids []string) {
	for v, id := range s.given.IDs {
		if test(v) {
			ids = append(ids, id)
		}
	}
	return ids
}

func (s *survey) summarise() {
	frame := "centred, as there are no anchors"
	if anchors := len(s.problem.Anchors); anchors > 0 {
		frame = "with " + count(anchors, "anchor") + " held"
	}
	s.conclusion = fmt.Sprintf("Placed %s in %s, %s.", count(len(s.idsWhere(s.placed)), "point"), count(s.dim(), "dimension"), frame)
	if spectrum := s.found.Spectrum; spectrum != nil {
		var shown []string
		for _, v := range spectrum[:min(len(spectrum), s.dim()+2)] {
			shown = append(shown, fmt.Sprintf("%.2g", math.Round(v*1e9)/1e9+0))
		}
		s.note("Dimension", fmt.Sprintf("%d, read from the data (spectrum %s, …); --dim overrules it", s.dim(), strings.Join(shown, ", ")))
	}
	if slices.ContainsFunc(s.problem.Pairs, func(p edm.Pair) bool { return p.Weight > 0 }) {
		s.conclusion += fmt.Sprintf(" The distances fit to %.3g (RMS).", s.found.RMS)
		s.noteWorstMisfit()
		s.noteStress()
	}
	if slices.ContainsFunc(s.problem.Bounds, edm.Bound.Binds) {
		if broken, _ := s.violations(); len(broken) == 0 {
			s.conclusion += " Every bound is met."
		} else {
			s.conclusion += fmt.Sprintf(" The bounds are met to %.3g.", s.found.MaxViolation)
		}
	}
	s.noteTrust()
	if s.result.Truth != nil {
		s.note("From the truth", fmt.Sprintf("%.3g (RMS)", s.result.Truth.RMSD))
	}
	if len(s.found.Route) > 0 {
		s.note("Method", strings.Join(s.found.Route, ", then "))
	}
}

func (s *survey) noteStress() {
	stress := fmt.Sprintf("%.6g", s.found.Stress)
	if s.found.Redundancy > 0 {
		meaning := "the error of one distance"
		if s.given.Weighted {
			meaning = "1 if the sigmas are right"
		} else if s.relative() {
			meaning += ", as a share of it"
		}
		stress += ", with " + count(s.found.Redundancy, "redundant distance")
		s.note("Standard error", fmt.Sprintf("%.3g (%s)", s.found.Noise, meaning))
	}
	s.note("Stress", stress)
	if s.result.BiasSigma != nil {
		s.note("Bias", fmt.Sprintf("%.4g ± %.2g (measured − true)", s.found.Bias, *s.result.BiasSigma))
	}
	s.noteOutliers()
}

func (s *survey) noteWorstMisfit() {
	worst, size := -1, -1.0
	fitted := s.fitted
	for k, p := range s.given.Pairs {
		if misfit := math.Abs(s.residual(k)); p.Weight > 0 && misfit > size {
			worst, size = k, misfit
		}
	}
	p := s.given.Pairs[worst]
	s.note("Largest misfit", fmt.Sprintf("%.3g, from %s to %s (measured %s, fitted %s)",
		size, plain(s.given.IDs[p.I]), plain(s.given.IDs[p.J]), toward(p.Distance, size), toward(fitted[worst], size)))
}
