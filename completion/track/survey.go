package track

import (
	"cmp"
	"context"
	"slices"

	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A survey is what a network of a few moments tells of the points that stand still.
type survey struct {
	// places are in the layout's coordinates.
	places   linalg.Matrix
	verdicts []locate.Verdict
	findings []locate.Finding
	// scale is the ranges' error of scale if that is gross and may be fitted, and else 0.
	scale float64
}

func isMovedAnchor(f locate.Finding) bool { return f.Fault == locate.MovedAnchor }

// survey solves the log's keyframes as one network. That places the static points, gives them their verdicts, and names
// faults of the anchors.
func (p *posed) survey(ctx context.Context) (*survey, error) {
	const toPlace, toDiagnose = 60, 24 // places on the paths
	places, terms := toDiagnose, locate.Terms{Offset: *p.Calibrate != locate.Terms{}}
	unknown := len(p.Static) > 0 || p.log.Site.Partial
	if unknown {
		places, terms = toPlace, locate.Terms{Auto: terms.Offset}
	}
	frames := p.log.Keyframes(places)
	network := locate.Problem{Partial: edm.Partial{Points: p.Points + len(frames.Tags)}, Anchors: p.Anchors}
	settings := locate.Settings{
		Dim: p.Dim, Tolerance: 1e-6, Seed: p.Seed, Model: locate.Model{Relative: p.Relative, Robust: unknown && !p.LeastSquares}, Site: p.Site, Calibrate: terms,
	}
	settings.Site.Calibration, settings.Site.InstrumentHeights = locate.Calibration{}, nil // the log's ranges are corrected already
	for n, r := range frames.Ranges {
		source := p.order[frames.Sources[n]]
		network.Pairs = append(network.Pairs, edm.Pair{I: int(r.I), J: int(r.J), Distance: r.Distance, Weight: p.Pairs[source].Weight})
		if p.Site.InstrumentHeights != nil {
			settings.Site.InstrumentHeights = append(settings.Site.InstrumentHeights, p.Site.InstrumentHeights[source])
		}
	}
	settings.Site.Start = slices.DeleteFunc(slices.Clone(p.Site.Start), func(a locate.Anchor) bool { return p.log.Moves[a.Point] })
	for _, a := range p.Site.Start {
		if first := slices.Index(frames.Tags, a.Point); first >= 0 {
			settings.Site.Start = append(settings.Site.Start, locate.Anchor{Point: p.Points + first, Position: a.Position})
		}
	}
	found, err := locate.Solve(ctx, network, settings)
	if err == nil && !terms.Auto && (p.Calibrate.Auto || p.Calibrate.Devices) && slices.ContainsFunc(found.Findings, isMovedAnchor) {
		settings.Calibrate.Devices = true // an anchor's own offset looks much like a move
		found, err = locate.Solve(ctx, network, settings)
	}
	if err != nil {
		return nil, err
	}
	s := &survey{places: p.log.Site.Import(linalg.Of(cmp.Or(found.Geodetic, found.Points)).View(0, 0, p.Points, p.Dim)), verdicts: found.Verdicts[:p.Points]}
	for v, given := range p.log.Site.Given {
		if p.log.Site.Whole(v) {
			copy(s.places.Row(v), given)
		}
	}
	const farBetter = 0.5 // of the misfit; a log's errors persist, and so give lesser falls by chance
	const gross = 1.25    // a factor that moments cannot be fitted with
	scale, scales := 1+found.Calibration.Scale, p.Calibrate.Auto || p.Calibrate.Scale
	for _, f := range found.Findings {
		if f.Fault == locate.WrongScale && f.After <= farBetter*f.Before {
			scale *= f.Size
		}
		ofAnchors := f.Fault == locate.SwappedIDs || f.Fault == locate.MovedAnchor || f.Fault == locate.Exchanged || f.Fault == locate.Squares
		if (ofAnchors || f.Fault == locate.WrongScale && !scales || f.Fault == locate.Offset && !terms.Offset && !terms.Auto) && f.After <= farBetter*f.Before {
			f.Doubtful = nil
			s.findings = append(s.findings, f)
		}
	}
	if scales && scale > 0 && max(scale, 1/scale) > gross {
		s.scale = scale - 1
	}
	return s, nil
}
