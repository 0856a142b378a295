package track

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/text"
)

func (t *tracking) summarise() {
	found, duration := t.found, slices.Max(t.log.Times)-slices.Min(t.log.Times)
	t.record(duration)
	frame := t.site.DescribeAnchors()
	if placed := len(t.still()) - len(t.site.Anchors); len(t.site.Anchors) == 0 {
		frame = "in the frame of " + text.Count(placed, "static point")
	} else if placed > 0 {
		frame += " and " + text.Count(placed, "static point") + " placed"
	}
	t.Conclusion = fmt.Sprintf("Tracked %s over %s s in %s, %s. The ranges fit to %.3g (RMS).",
		text.Count(len(found.Paths)-len(found.Unplaced), "tag"), job.Toward(duration, duration), text.Count(t.dim(), "dimension"), frame, found.RMS)
	t.noteNoise()
	t.site.ReportCalibration(found.Calibration)
	t.site.NoteShifts(found.Still.Positions, found.Local)
	t.noteSmoothing()
	t.noteTrust()
	if t.rmsd != nil {
		t.Note("From the truth", fmt.Sprintf("%.3g (RMS)", t.rmsd.RMSD))
	}
}

func (t *tracking) record(duration float64) {
	found := t.found
	t.Result.Points, t.Result.Pairs, t.Result.Components = len(t.log.IDs), len(t.log.Pairs), 1+len(found.Unplaced)
	t.Result.Located = &job.Located{Dim: t.dim(), Verdicts: map[string]int{}, Suggestions: [][2]string{}, Route: []string{"moments", "smoothing"}}
	t.Result.Truth = t.rmsd
	t.Result.Fit.Stress, t.Result.Fit.RMS, t.Result.Fit.Sigma = found.Stress, found.RMS, job.Finite(found.Noise)
	t.Result.Tracked = &job.Tracked{Duration: duration, Inflation: found.Inflation}
	for _, path := range found.Paths {
		for _, verdict := range path.Verdicts {
			t.Result.Verdicts[verdict.String()]++
		}
		t.Result.Paths = append(t.Result.Paths, job.PathSummary{ID: t.log.IDs[path.Point], Places: len(path.Times), Acceleration: job.Finite(path.Acceleration)})
	}
}

func (t *tracking) noteNoise() {
	const worthAWord = 1.5 // readings
	meaning := "the error of one range"
	if t.log.Weighted {
		meaning = "1 if the sigmas are right"
	} else if t.Noise == config.RelativeNoise {
		meaning += ", as a share of it"
	}
	t.Note("Standard error", fmt.Sprintf("%.3g (%s)", t.found.Noise, meaning))
	if t.found.Inflation >= worthAWord {
		t.Note("Persistence", fmt.Sprintf("errors last, so %.2g readings of a pair are worth one; the error bars allow for that", t.found.Inflation))
	}
	outliers, handled := len(slices.DeleteFunc(slices.Clone(t.found.Outliers), func(outlier bool) bool { return !outlier })), "discounted"
	if !t.Robust {
		handled = "found, and kept"
	}
	t.Note("Outliers", fmt.Sprintf("%d of %d %s; residuals.csv marks them", outliers, len(t.log.Pairs), handled))
}

func (t *tracking) noteSmoothing() {
	var densities []float64
	for _, path := range t.found.Paths {
		if !math.IsNaN(path.Acceleration) {
			densities = append(densities, path.Acceleration)
		}
	}
	switch asked := t.Acceleration(); {
	case math.IsInf(asked, 1):
		t.Note("Smoothing", "off, so each round of ranges is fitted alone")
	case asked > 0:
		t.Note("Smoothing", fmt.Sprintf("Q = %.3g, as given", asked))
	default:
		t.Note("Smoothing", fmt.Sprintf("Q = %.2g on average, read from the data; --smooth overrules it", linalg.Median(densities)))
	}
}

func (t *tracking) noteTrust() {
	var tally []string
	for _, verdict := range []locate.Verdict{locate.Unique, locate.Mirror, locate.Free} {
		if n := t.Result.Verdicts[verdict.String()]; n > 0 {
			tally = append(tally, fmt.Sprint(n, " ", verdict))
		}
	}
	t.Note("Verdicts", strings.Join(tally, ", "))
	var sigmas []float64
	worst, where := 0.0, ""
	for _, path := range t.found.Paths {
		at := -1
		for row, verdict := range path.Verdicts {
			if sigma := path.Sigma(row); verdict != locate.Free && !math.IsNaN(sigma) {
				if sigmas = append(sigmas, sigma); sigma >= worst {
					worst, at = sigma, row
				}
			}
		}
		if at >= 0 {
			where = text.Plain(t.log.IDs[path.Point]) + " at " + t.log.Clock.Format(path.Times[at])
		}
	}
	if sigmas != nil {
		t.Note("Position error", fmt.Sprintf("%.3g for the median place, and %.3g at worst (%s), as predicted", linalg.Median(sigmas), worst, where))
	}
}
