package solve

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job/distances"
	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/sdpcore"
)

// warnOfRelaxation says what the file of --write-sdp leaves out of the problem that is solved.
func warnOfRelaxation(s *solution) {
	constraints := slices.ContainsFunc(s.problem.Bounds, edm.Bound.Binds) || slices.ContainsFunc(s.problem.Pairs, edm.Pair.Fixed)
	var omitted []string
	for _, part := range []struct {
		asked bool
		name  string
	}{
		{s.Bias, "the bias"}, {s.Calibrate+s.Calibration != "", "the calibration"},
		{s.site.HasErrors() || slices.ContainsFunc(s.problem.Anchors, func(a locate.Anchor) bool { return !s.held[a.Point] }), "the anchors' errors, and those anchors that lack a coordinate"},
		{s.site.Height != nil || s.site.InstrumentHeights != nil, "the heights"}, {s.Robust, "the robust loss"}, {s.relative(), "the logarithm of --noise relative, but for its weights"},
		{s.Exact, "--exact"}, {constraints, "the bounds and fixed distances, which only pull towards their middles"},
	} {
		if part.asked && s.WriteSDP != "" {
			omitted = append(omitted, part.name)
		}
	}
	if omitted != nil {
		s.Warn(fmt.Sprintf("%s is a plain least-squares relaxation. It leaves out %s.", s.WriteSDP, strings.Join(omitted, ", and ")))
	}
}

// warnOfModel passes on what the residuals say about the error model.
func warnOfModel(s *solution) {
	found := s.found
	if found.Advice.Relative && !s.Exact && !slices.Contains(s.doubted, true) {
		s.Warn("Long distances misfit far more than short ones. Try --noise relative, or give sigmas.")
	}
	if found.SigmasDisagree && !slices.Contains(s.doubted, true) {
		s.Warn(fmt.Sprintf("The residuals are %.2g times what the sigmas lead one to expect. The error bars take the larger. Check the sigmas and their unit; if they are right, the fit may be folded, so try another --seed.", found.Noise))
	}
}

// warnOfDoubts says what the data leave open.
func warnOfDoubts(s *solution) {
	if ids := s.idsWhere(func(v int) bool { return !s.held[v] && !s.placed(v) }); len(ids) > 0 {
		s.Warn(fmt.Sprintf("Nothing measures %s (%s), so the coordinates are blank.", text.Count(len(ids), "point"), text.List(ids)))
	}
	var groups [][]int
	for _, c := range s.found.Components {
		if len(c.Points) > 1 || c.Anchored {
			groups = append(groups, c.Points)
		}
	}
	if len(groups) > 1 {
		s.Warn(distances.DescribeGroups(s.given.IDs, groups) + " Each has its own frame, so distances between them mean nothing. Measure across to join them.")
	}
	explained := slices.Clone(s.doubted)
	for _, v := range slices.Concat(s.found.Mirrored, s.found.Turning) {
		explained[v] = true
	}
	flat := s.site.Flat(s.dim())
	if ids := job.Pick(s.given.IDs, s.found.InPlane); len(ids) > 0 {
		s.Warn(fmt.Sprintf("As far as the distances tell, the anchors' %s holds %s (%s). The error bars are within it, and a point could be up to %.2g off it. Measure to an anchor off the %[1]s, or solve with one coordinate fewer.",
			flat, text.Count(len(ids), "point"), text.List(ids), s.found.OffPlane))
	}
	offPlane := slices.DeleteFunc(slices.Clone(s.found.Mirrored), func(v int) bool { _, in := slices.BinarySearch(s.found.InPlane, v); return in })
	if ids := job.Pick(s.given.IDs, offPlane); len(ids) > 0 {
		s.Warn(fmt.Sprintf("The anchors leave a mirror image open: %s (%s) would fit just as well on their other side. %s",
			text.Count(len(ids), "point"), text.List(ids), s.site.MirrorCure(s.dim())))
	}
	if ids := job.Pick(s.given.IDs, s.found.Turning); len(ids) > 0 {
		s.Warn(fmt.Sprintf("The anchors leave a rotation open: %s (%s) can turn about them. It takes %d anchors to fix the frame.", text.Count(len(ids), "point"), text.List(ids), s.site.Axes(s.dim())+1))
	}
	if s.found.Reason == sdpcore.Cancelled {
		s.Warn("The points were not all examined, so the verdict free may only mean that.")
		return
	}
	cure := "Measure more distances there."
	if s.isMap && s.hasAllPairs() {
		cure = "A higher --dim may give them room."
	}
	for _, kind := range []struct {
		verdict locate.Verdict
		meaning string
	}{{locate.Mirror, "may fit as well in another place"}, {locate.Free, "can move without changing any distance"}} {
		if ids := s.idsWhere(func(v int) bool { return s.placed(v) && !explained[v] && s.found.Verdicts[v] == kind.verdict }); len(ids) > 0 && !s.found.Loose {
			s.Warn(fmt.Sprintf("%s %s (%s). %s", text.Count(len(ids), "point"), kind.meaning, text.List(ids), cure))
		}
	}
}

// miss is how far row k's bounds or fixed distance stay broken.
func (s *solution) miss(k int) (size float64) {
	p, fitted := s.problem.Pairs[k], s.found.Length(k)
	if p.Fixed() {
		size = math.Abs(fitted - p.Distance)
	}
	if s.problem.Bounds != nil {
		size = max(size, math.Abs(s.problem.Bounds[k].Excess(fitted)))
	}
	return size
}

// violations lists the rows whose bounds or fixed distance stay broken, worst first, of how many.
func violations(s *solution) (broken []int, constraints int) {
	const rounding = 1e-6 // of a distance
	miss, typical := make(map[int]float64), s.meanFitted()
	for k, p := range s.problem.Pairs {
		if !p.Fixed() && (s.problem.Bounds == nil || !s.problem.Bounds[k].Binds()) {
			continue
		}
		fitted, size := s.found.Length(k), s.miss(k)
		if constraints++; size > rounding*max(fitted, typical) {
			broken, miss[k] = append(broken, k), size
		}
	}
	slices.SortStableFunc(broken, func(a, b int) int { return cmp.Compare(miss[b], miss[a]) })
	return broken, constraints
}

func warnOfViolations(s *solution) {
	broken, constraints := violations(s)
	if len(broken) == 0 {
		return
	}
	var names []string
	for _, k := range broken {
		names = append(names, s.given.IDs[s.given.Pairs[k].I]+" to "+s.given.IDs[s.given.Pairs[k].J])
	}
	s.Warn(fmt.Sprintf("Of %d bounds and fixed distances, %d stay broken, by up to %.3g (worst first: %s). They may contradict each other, if only by rounding.",
		constraints, len(broken), s.found.MaxViolation, text.List(names)))
}
