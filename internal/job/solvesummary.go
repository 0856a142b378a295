package job

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/graphs"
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
	s.conclusion = fmt.Sprintf("Placed %s in %s, %s. The distances fit to %.3g (RMS).",
		count(len(s.idsWhere(s.placed)), "point"), count(s.dim(), "dimension"), frame, s.found.RMS)
	if spectrum := s.found.Spectrum; spectrum != nil {
		var shown []string
		for _, v := range spectrum[:min(len(spectrum), s.dim()+2)] {
			shown = append(shown, fmt.Sprintf("%.2g", math.Round(v*1e9)/1e9+0))
		}
		s.note("Dimension", fmt.Sprintf("%d, read from the data (spectrum %s, …); --dim overrules it", s.dim(), strings.Join(shown, ", ")))
	}
	s.noteWorstMisfit()
	stress := fmt.Sprintf("%.6g", s.found.Stress)
	if spare := s.redundancy(); spare > 0 {
		meaning := "the error of one distance"
		if s.given.Weighted {
			meaning = "1 if the sigmas are right"
		}
		stress += fmt.Sprintf(", with %s", count(spare, "redundant distance"))
		s.note("Standard error", fmt.Sprintf("%.3g (%s)", math.Sqrt(s.found.Stress/float64(spare)), meaning))
	}
	s.note("Stress", stress)
	if s.result.Truth != nil {
		s.note("From the truth", fmt.Sprintf("%.3g (RMS)", s.result.Truth.RMSD))
	}
	if len(s.found.Route) > 0 {
		s.note("Method", strings.Join(s.found.Route, ", then "))
	}
}

func (s *survey) noteWorstMisfit() {
	worst, size := -1, -1.0
	fitted := s.fitted()
	for k, p := range s.given.Pairs {
		if misfit := math.Abs(fitted[k] - p.Distance); p.Weight > 0 && misfit > size {
			worst, size = k, misfit
		}
	}
	p := s.given.Pairs[worst]
	s.note("Largest misfit", fmt.Sprintf("%.3g, from %s to %s (measured %s, fitted %s)",
		size, plain(s.given.IDs[p.I]), plain(s.given.IDs[p.J]), toward(p.Distance, size), toward(fitted[worst], size)))
}

// redundancy is the number of measurements beyond the unknowns, if the network is rigid.
func (s *survey) redundancy() int {
	spare, dim := 0, s.dim()
	for _, p := range s.problem.Pairs {
		if p.Weight > 0 {
			spare++
		}
	}
	for _, c := range s.found.Components {
		if !c.Anchored {
			span := min(dim, len(c.Points)-1)
			spare -= len(c.Points)*span - span*(span+1)/2
			continue
		}
		for _, v := range c.Points {
			if !s.held[v] {
				spare -= dim
			}
		}
	}
	return spare
}

// warnOfDoubts says what the data leave open.
func (s *survey) warnOfDoubts() {
	if ids := s.idsWhere(func(v int) bool { return !s.held[v] && !s.placed(v) }); len(ids) > 0 {
		s.warn(fmt.Sprintf("Nothing measures %s (%s), so the coordinates are blank.", count(len(ids), "point"), list(ids)))
	}
	var groups [][]int
	for _, c := range s.found.Components {
		if len(c.Points) > 1 || c.Anchored {
			groups = append(groups, c.Points)
		}
	}
	if len(groups) > 1 {
		s.warn(describeGroups(s.given.IDs, groups) + " Each has its own frame, so distances between them mean nothing. Measure across to join them.")
	}
	if ids := pick(s.given.IDs, s.found.Mirrored); len(ids) > 0 {
		s.warn(fmt.Sprintf("The anchors leave a mirror image open: %s (%s) would fit just as well on their other side. Add an anchor off their %s.",
			count(len(ids), "point"), list(ids), []string{"place", "line", "plane"}[min(s.dim(), 3)-1]))
	}
	if ids := pick(s.given.IDs, s.found.Turning); len(ids) > 0 {
		s.warn(fmt.Sprintf("The anchors leave a rotation open: %s (%s) can turn about them. It takes %d anchors to fix the frame.", count(len(ids), "point"), list(ids), s.dim()+1))
	}
	if ids := s.weaklyTied(); len(ids) > 0 {
		s.warn(fmt.Sprintf("Other places fit just as well for %s (%s) tied to fewer than %d others. Measure more distances there.", count(len(ids), "point"), list(ids), s.dim()+1))
	}
	s.warnOfViolations()
}

// weaklyTied lists the points with too few neighbours to have one place.
func (s *survey) weaklyTied() []string {
	var edges []graphs.Edge
	for _, p := range s.problem.Pairs {
		if p.Weight > 0 {
			edges = append(edges, graphs.Edge{I: p.I, J: p.J})
		}
	}
	g, _ := graphs.New(s.problem.Points, edges) // the solver has checked them
	component := s.componentOf()
	return s.idsWhere(func(v int) bool {
		c := s.found.Components[component[v]-1]
		return s.placed(v) && g.Degree(v) <= s.dim() && (c.Anchored || g.Degree(v) < len(c.Points)-1)
	})
}

func (s *survey) warnOfViolations() {
	var missed []string
	for _, p := range s.problem.Pairs {
		fitted := floats.Distance(s.found.Points.RawRowView(p.I), s.found.Points.RawRowView(p.J), 2)
		if p.Fixed() && math.Abs(fitted-p.Distance) > 1e-6*max(p.Distance, s.found.RMS) {
			missed = append(missed, s.given.IDs[p.I]+" to "+s.given.IDs[p.J])
		}
	}
	if len(missed) > 0 {
		s.warn(fmt.Sprintf("%s could not be met (%s); the worst is off by %.3g. Check for values that contradict each other.",
			count(len(missed), "fixed distance"), list(slices.Compact(missed)), s.found.MaxViolation))
	}
}
