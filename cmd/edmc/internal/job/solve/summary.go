package solve

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/sdpcore"
)

func summarise(ctx context.Context, s *solution) {
	frame := "centred, as there are no anchors"
	if len(s.problem.Anchors) > 0 {
		frame = s.site.DescribeAnchors()
	} else if s.site.Start != nil {
		frame = "laid on the rough places, as there are no anchors"
	}
	s.Conclusion = fmt.Sprintf("Placed %s in %s, %s.", text.Count(len(s.idsWhere(s.placed)), "point"), text.Count(s.dim(), "dimension"), frame)
	if spectrum := s.found.Spectrum; spectrum != nil {
		var shown []string
		for _, v := range spectrum[:min(len(spectrum), s.dim()+2)] {
			shown = append(shown, fmt.Sprintf("%.2g", math.Round(v*1e9)/1e9+0))
		}
		s.Note("Dimension", fmt.Sprintf("%d, read from the data (spectrum %s, …); --dim overrules it", s.dim(), strings.Join(shown, ", ")))
	}
	if s.isMap && !math.IsNaN(s.found.Stress1) {
		summariseMap(ctx, s)
	}
	if s.transformed() {
		s.Conclusion += fmt.Sprintf(" At the %s level, Kruskal's stress-1 is %.3g.", s.found.Level, s.found.Stress1)
	} else if slices.ContainsFunc(s.problem.Pairs, func(p edm.Pair) bool { return p.Weight > 0 }) {
		s.Conclusion += fmt.Sprintf(" The distances fit to %.3g (RMS).", s.found.RMS)
		noteWorstMisfit(s)
		noteStress(s)
	}
	if len(s.problem.Anchors) == 0 && !isMolecule(s) {
		s.Note("Frame", "without anchors, the mirror image fits equally well, and so does any turn or shift")
	}
	if slices.ContainsFunc(s.problem.Bounds, edm.Bound.Binds) {
		if broken, _ := violations(s); len(broken) == 0 {
			s.Conclusion += " Every bound is met."
		} else {
			s.Conclusion += fmt.Sprintf(" The bounds are met to %.3g.", s.found.MaxViolation)
		}
	}
	noteTrust(s)
	if s.Result.Truth != nil {
		s.Note("From the truth", fmt.Sprintf("%.3g (RMS)", s.Result.Truth.RMSD))
	}
	if len(s.found.Route) > 0 {
		s.Note("Method", strings.Join(s.found.Route, ", then "))
	}
}

func noteStress(s *solution) {
	stress := fmt.Sprintf("%.6g", s.found.Stress)
	if s.found.Redundancy > 0 {
		meaning := "the error of one distance"
		if s.given.Weighted {
			meaning = "1 if the sigmas are right"
		} else if s.relative() {
			meaning += ", as a share of it"
		}
		stress += ", with " + text.Count(s.found.Redundancy, "redundant distance")
		s.Note("Standard error", fmt.Sprintf("%.3g (%s)", s.found.Noise, meaning))
	}
	s.Note("Stress", stress)
	s.site.ReportCalibration(s.found.Calibration)
	s.site.NoteShifts(s.found.Points, s.found.Local)
	noteOutliers(s)
}

func noteWorstMisfit(s *solution) {
	worst, size := -1, -1.0
	fitted := s.fitted
	for k, p := range s.given.Pairs {
		if misfit := math.Abs(residual(s, k)); p.Weight > 0 && misfit > size {
			worst, size = k, misfit
		}
	}
	p := s.given.Pairs[worst]
	s.Note("Largest misfit", fmt.Sprintf("%.3g, from %s to %s (measured %s, fitted %s)",
		size, text.Plain(s.given.IDs[p.I]), text.Plain(s.given.IDs[p.J]), job.Toward(p.Distance, size), job.Toward(fitted[worst], size)))
}

func idsJudged(s *solution, verdict locate.Verdict) []string {
	return s.idsWhere(func(v int) bool { return s.placed(v) && s.found.Verdicts[v] == verdict })
}

// noteTrust adds the verdicts and the error bars to the summary.
func noteTrust(s *solution) {
	var tally []string
	for _, verdict := range []locate.Verdict{locate.Unique, locate.Mirror, locate.Free} {
		if n := len(idsJudged(s, verdict)); n > 0 {
			tally = append(tally, fmt.Sprint(n, " ", verdict))
		}
	}
	if len(tally) > 0 {
		s.Note("Verdicts", strings.Join(tally, ", "))
	}
	var sigmas []float64
	proviso := ""
	if s.transformed() {
		proviso = " if the transform is right"
	}
	worst := -1
	for v := range s.given.IDs {
		if sigma := s.found.Sigma(v); s.placed(v) && !math.IsNaN(sigma) {
			if sigmas = append(sigmas, sigma); worst < 0 || sigma > s.found.Sigma(worst) {
				worst = v
			}
		}
	}
	if slices.Sort(sigmas); len(sigmas) > 0 {
		s.Note("Position error", fmt.Sprintf("%.3g for the median point, and %.3g at worst (%s), as predicted%s", sigmas[len(sigmas)/2], sigmas[len(sigmas)-1], text.Plain(s.given.IDs[worst]), proviso))
	} else if len(tally) > 0 && s.found.Reason != sdpcore.Cancelled && !s.found.Loose {
		s.Note("Position error", "not predicted; that takes sigmas or redundant distances, and a network that fits in memory")
	}
	var pairs []string
	for _, pair := range s.Result.Suggestions {
		pairs = append(pairs, pair[0]+" to "+pair[1])
	}
	if len(pairs) > 0 && !s.isMap {
		s.Note("Measure next", text.List(pairs))
	}
}

func noteOutliers(s *solution) {
	if s.Robust {
		outliers := slices.DeleteFunc(slices.Clone(s.found.Outliers), func(outlier bool) bool { return !outlier })
		s.Note("Outliers", fmt.Sprintf("%d of %d discounted; residuals.csv marks them", len(outliers), len(s.problem.Pairs)))
	}
}
