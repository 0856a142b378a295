package job

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/sdpcore"
)

func (s *survey) idsJudged(verdict locate.Verdict) []string {
	return s.idsWhere(func(v int) bool { return s.placed(v) && s.found.Verdicts[v] == verdict })
}

// noteTrust adds the verdicts and the error bars to the summary.
func (s *survey) noteTrust() {
	var tally []string
	for _, verdict := range []locate.Verdict{locate.Unique, locate.Mirror, locate.Free} {
		if n := len(s.idsJudged(verdict)); n > 0 {
			tally = append(tally, fmt.Sprint(n, " ", verdict))
		}
	}
	if len(tally) > 0 {
		s.note("Verdicts", strings.Join(tally, ", "))
	}
	var sigmas []float64
	worst := -1
	for v := range s.given.IDs {
		if sigma := s.found.Sigma(v); s.placed(v) && !math.IsNaN(sigma) {
			if sigmas = append(sigmas, sigma); worst < 0 || sigma > s.found.Sigma(worst) {
				worst = v
			}
		}
	}
	if slices.Sort(sigmas); len(sigmas) > 0 {
		s.note("Position error", fmt.Sprintf("%.3g for the median point, and %.3g at worst (%s), as predicted", sigmas[len(sigmas)/2], sigmas[len(sigmas)-1], plain(s.given.IDs[worst])))
	} else if len(tally) > 0 && s.found.Reason != sdpcore.Cancelled {
		s.note("Position error", "not predicted; that takes sigmas or redundant distances, and a network that fits in memory")
	}
	var pairs []string
	for _, pair := range s.result.Suggestions {
		pairs = append(pairs, pair[0]+" to "+pair[1])
	}
	if len(pairs) > 0 {
		s.note("Measure next", list(pairs))
	}
}

// noteOutliers names the gross errors and, if they gather at one point, that point.
func (s *survey) noteOutliers() {
	rows, flagged, total := make([]int, s.problem.Points), make([]int, s.problem.Points), 0
	for k, p := range s.problem.Pairs {
		if p.Weight > 0 {
			rows[p.I], rows[p.J] = rows[p.I]+1, rows[p.J]+1
		}
		if s.found.Outliers[k] {
			flagged[p.I], flagged[p.J], total = flagged[p.I]+1, flagged[p.J]+1, total+1
		}
	}
	if s.Robust {
		s.note("Outliers", fmt.Sprintf("%d of %d discounted; residuals.csv marks them", total, len(s.problem.Pairs)))
	}
	rate := float64(total) / float64(len(s.problem.Pairs))
	if ids := s.idsWhere(func(v int) bool {
		expected := rate * float64(rows[v])
		return flagged[v] >= 3 && 3*flagged[v] >= rows[v] && float64(flagged[v]) >= expected+(2+math.Log10(float64(len(rows))))*math.Sqrt(expected)
	}); len(ids) > 0 {
		s.warn(fmt.Sprintf("Gross errors gather at %s (%s). Check for a faulty device, a swapped id or a misplaced anchor.", count(len(ids), "point"), list(ids)))
	}
}

// warnOfModel passes on what the residuals say about the error model.
func (s *survey) warnOfModel() {
	found := s.found
	if found.Advice.Robust && !s.Exact {
		s.warn("A few distances misfit far more than the rest, and drag the fit. Try --robust.")
	}
	if found.Advice.Bias && !s.Exact {
		s.warn("The distances seem to share an offset, as from an antenna delay. Try --bias.")
	}
	if found.Advice.Relative && !s.Exact {
		s.warn("Long distances misfit far more than short ones. Try --noise relative, or give sigmas.")
	}
	if s.Bias && s.result.BiasSigma == nil {
		s.warn("The data cannot tell a bias from a change of shape, so do not rely on it. Add anchors or distances, or drop --bias.")
	}
	if off := math.Abs(math.Log(found.Noise)); s.given.Weighted && found.Redundancy >= 5 && off > math.Log(2)+3/math.Sqrt(2*float64(found.Redundancy)) {
		s.warn(fmt.Sprintf("The residuals are %.2g times what the sigmas lead one to expect. The error bars take the larger. Check the sigmas and their unit; if they are right, the fit may be folded, so try another --seed.", found.Noise))
	}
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
	explained := make([]bool, s.problem.Points)
	for _, v := range slices.Concat(s.found.Mirrored, s.found.Turning) {
		explained[v] = true
	}
	if ids := pick(s.given.IDs, s.found.Mirrored); len(ids) > 0 {
		s.warn(fmt.Sprintf("The anchors leave a mirror image open: %s (%s) would fit just as well on their other side. Measure to an anchor off their %s.",
			count(len(ids), "point"), list(ids), []string{"place", "line", "plane"}[min(s.dim(), 3)-1]))
	}
	if ids := pick(s.given.IDs, s.found.Turning); len(ids) > 0 {
		s.warn(fmt.Sprintf("The anchors leave a rotation open: %s (%s) can turn about them. It takes %d anchors to fix the frame.", count(len(ids), "point"), list(ids), s.dim()+1))
	}
	if s.found.Reason == sdpcore.Cancelled {
		s.warn("The points were not all examined, so the verdict free may only mean that.")
		return
	}
	for _, kind := range []struct {
		verdict locate.Verdict
		meaning string
	}{{locate.Mirror, "may fit as well in another place"}, {locate.Free, "can move without changing any distance"}} {
		if ids := s.idsWhere(func(v int) bool { return s.placed(v) && !explained[v] && s.found.Verdicts[v] == kind.verdict }); len(ids) > 0 {
			s.warn(fmt.Sprintf("%s %s (%s). Measure more distances there.", count(len(ids), "point"), kind.meaning, list(ids)))
		}
	}
}

// violations lists the rows whose bounds or fixed distance stay broken, worst first, of how many.
func (s *survey) violations() (broken []int, constraints int) {
	miss, typical := make(map[int]float64), s.meanFitted()
	for k, p := range s.problem.Pairs {
		if !p.Fixed() && (s.problem.Bounds == nil || !s.problem.Bounds[k].Binds()) {
			continue
		}
		fitted, size := s.distance(p.I, p.J), 0.0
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
