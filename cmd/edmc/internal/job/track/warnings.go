package track

import (
	"fmt"
	"slices"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job/distances"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job/ranging"
	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/sdpcore"
)

// warn names the faults of the input, and then what the data leave open.
func (t *tracking) warn() {
	const most = 3 // tags that get a message of their own
	for _, v := range t.found.Unplaced[:min(len(t.found.Unplaced), most)] {
		t.Warn(t.tooFewAnchors(t.Path, v) + ". Its places are blank.")
	}
	if rest := job.Pick(t.log.IDs, t.found.Unplaced[min(len(t.found.Unplaced), most):]); len(rest) > 0 {
		t.Warn(fmt.Sprintf("The same goes for %s (%s).", text.Count(len(rest), "more tag"), text.List(rest)))
	}
	if t.found.Stale > 0 {
		t.Warn(fmt.Sprintf("%d of %d ranges only repeat the last reading of their pair, and were left out. Log each reading once.", t.found.Stale, len(t.log.Pairs)))
	}
	if slices.Min(t.log.Times) == slices.Max(t.log.Times) && len(t.log.Pairs) > len(t.log.IDs)*len(t.log.IDs) {
		t.Warn(fmt.Sprintf("%s: every range has the time %s, so each tag got one place. Check the time column, which may have lost its digits.", t.Path, t.log.Stamps[0]))
	}
	if len(t.site.Anchors) < 2 && len(t.problem.Static) > 0 && !t.found.Calibration.Fitted.Offset && t.Calibration == "" {
		t.Warn("No known length checks the size of the site, so an offset of the radios may have stretched it by more than the error bars show. Give two anchors or more, or a --calibration.")
	}
	explained := t.diagnose()
	const sigmaFactor = 2 // given sigmas are often that far off
	if t.log.Weighted && !explained && t.found.Noise > sigmaFactor {
		t.Warn(fmt.Sprintf("The residuals are %.2g times what the sigmas lead one to expect. The error bars take the larger. Check the sigmas and their unit.", t.found.Noise))
	}
	if t.found.Reason == sdpcore.Cancelled {
		t.Warn("The places were not all examined, so the verdicts free and mirror may only mean that.")
	} else if !explained {
		t.warnOfDoubts()
	}
}

// diagnose reports whether a fault accounts for the doubts.
func (t *tracking) diagnose() (explained bool) {
	distances.FindMissing(t.Run, &t.log.Distances, func(k int) float64 { return t.found.Fitted[k] })
	if t.site.FindDegrees(t.found.Calibration.Scale) {
		return true
	}
	for _, f := range t.found.Findings {
		ids := job.Pick(t.log.IDs, f.Points)
		switch {
		case f.Fault == locate.Unchecked:
			t.Find(string(f.Fault), ids, fmt.Sprintf("An error that lasts could go unnoticed in the paths of %s (%s), for lack of spare anchors, and the error bars cannot allow for it. Range to more anchors.", text.Count(len(ids), "tag"), text.List(ids)))
		case f.Fault != locate.GrossErrors:
			t.Find(string(f.Fault), ids, t.site.Describe(f)+" This puts every path in doubt.")
			explained = true
		case !explained:
			t.Find(string(f.Fault), ids, ranging.Gathering(ids))
		}
	}
	return explained
}

func (t *tracking) warnOfDoubts() {
	switch {
	case t.found.Open == 1:
		t.Warn("The anchors leave a mirror image open: every path would fit just as well on their other side. " + t.site.MirrorCure(t.dim()))
	case t.found.Open > 1:
		t.Warn(fmt.Sprintf("The anchors leave a rotation open: every path can turn about them. It takes %d anchors to fix the frame.", t.axes()+1))
		return
	default:
		t.warnOfStretches(locate.Mirror, "may fit as well on the other side of the points in range", "Range to an anchor off their "+t.site.Flat(t.dim())+" there")
	}
	t.warnOfStretches(locate.Free, "may be far off, since hardly any range reaches there, as in a long gap", "Do not rely on them")
	var doubtful []string
	for _, v := range t.still() {
		if verdict := t.found.Still.Verdicts[v]; verdict == locate.Free || verdict == locate.Mirror && t.found.Open == 0 {
			doubtful = append(doubtful, t.log.IDs[v])
		}
	}
	if doubtful != nil {
		t.Warn(fmt.Sprintf("The paths leave the place of %s in doubt (%s). Move a tag round them, and not only past them in a line.", text.Count(len(doubtful), "static point"), text.List(doubtful)))
	}
}

// warnOfStretches names the first few that have a verdict.
func (t *tracking) warnOfStretches(verdict locate.Verdict, meaning, cure string) {
	var stretches []string
	count := 0
	for _, path := range t.found.Paths {
		for first, row := 0, 1; row <= len(path.Times) && !slices.Contains(t.found.Unplaced, path.Point); row++ {
			if row < len(path.Times) && path.Verdicts[row] == path.Verdicts[first] {
				continue
			} else if path.Verdicts[first] == verdict {
				stretches = append(stretches, fmt.Sprintf("%s from %s to %s", t.log.IDs[path.Point], t.log.Clock.Format(path.Times[first]), t.log.Clock.Format(path.Times[row-1])))
				count += row - first
			}
			first = row
		}
	}
	if count > 0 {
		t.Warn(fmt.Sprintf("%s %s (%s). %s.", text.Count(count, "place"), meaning, text.List(stretches), cure))
	}
}
