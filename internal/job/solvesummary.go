package job

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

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
	if s.result.Truth != nil {
		s.note("From the truth", fmt.Sprintf("%.3g (RMS)", s.result.Truth.RMSD))
	}
	if len(s.found.Route) > 0 {
		s.note("Method", strings.Join(s.found.Route, ", then "))
	}
}

func (s *survey) noteStress() {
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
}

func (s *survey) noteWorstMisfit() {
	worst, size := -1, -1.0
	fitted := s.fitted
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
	neighbours := make([][]int, s.problem.Points) // up to the first dim+1
	for k, p := range s.problem.Pairs {
		for _, ends := range [2][2]int{{p.I, p.J}, {p.J, p.I}} {
			if list := &neighbours[ends[0]]; len(*list) <= s.result.Dim && ties(s.problem.Partial, k) && !slices.Contains(*list, ends[1]) {
				*list = append(*list, ends[1])
			}
		}
	}
	component := s.componentOf()
	return s.idsWhere(func(v int) bool {
		c, degree := s.found.Components[component[v]-1], len(neighbours[v])
		return s.placed(v) && degree <= s.dim() && (c.Anchored || degree < len(c.Points)-1)
	})
}

// violations lists the rows whose bounds or fixed distance stay broken, worst first, of how many.
func (s *survey) violations() (broken []int, constraints int) {
	miss, typical := make(map[int]float64), 0.0
	for _, p := range s.problem.Pairs[:min(len(s.problem.Pairs), 100)] { // a scale for the bounds at 0
		if d := floats.Distance(s.found.Points.RawRowView(p.I), s.found.Points.RawRowView(p.J), 2); d > typical {
			typical = d
		}
	}
	for k, p := range s.problem.Pairs {
		if !p.Fixed() && (s.problem.Bounds == nil || !s.problem.Bounds[k].Binds()) {
			continue
		}
		fitted, size := floats.Distance(s.found.Points.RawRowView(p.I), s.found.Points.RawRowView(p.J), 2), 0.0
		if p.Fixed() {
			size = math.Abs(fitted - p.Distance)
		}
		if s.problem.Bounds != nil {
			size = max(size, math.Abs(s.problem.Bounds[k].Excess(fitted)))
		}
		if constraints++; size > 1e-6*max(fitted, typical) {
			broken, miss[k] = append(broken, k), size
		}
	}
	slices.SortStableFunc(broken, func(a, b int) int { return cmp.Compare(miss[b], miss[a]) })
	return broken, constraints
}

func (s *survey) warnOfViolations() {
	broken, constraints := s.violations()
	if len(broken) == 0 {
		return
	}
	var names []string
	for _, k := range broken {
		names = append(names, s.given.IDs[s.given.Pairs[k].I]+" to "+s.given.IDs[s.given.Pairs[k].J])
	}
	s.warn(fmt.Sprintf("Of %d bounds and fixed distances, %d stay broken, by up to %.3g (worst first: %s). They may contradict each other, if only by rounding.",
		constraints, len(broken), s.found.MaxViolation, list(names)))
}
