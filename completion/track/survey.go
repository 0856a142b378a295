package track

import (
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
}

// survey solves the log's keyframes as one network. That places the static points, gives them their verdicts, and names
// faults of the anchors.
func (p *posed) survey(ctx context.Context) (*survey, error) {
	frames := p.log.Keyframes()
	network := locate.Problem{Partial: edm.Partial{Points: p.Points + len(frames.Tags)}, Anchors: p.Anchors}
	settings := locate.Settings{
		Dim: p.Dim, Tolerance: 1e-6, Seed: p.Seed, Model: locate.Model{Relative: p.Relative, Robust: !p.LeastSquares}, Site: p.Site,
		Calibrate: locate.Terms{Auto: *p.Calibrate != locate.Terms{}},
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
	if err != nil {
		return nil, err
	}
	places := found.Points
	if found.Geodetic != nil {
		places = found.Geodetic
	}
	s := &survey{places: p.log.Site.Import(linalg.Of(places).View(0, 0, p.Points, p.Dim)), verdicts: found.Verdicts[:p.Points]}
	for v, held := range p.log.Site.Held {
		copy(s.places.Row(v), held)
	}
	const farBetter = 0.5 // of the misfit; a log's errors persist, and so give lesser falls by chance
	for _, f := range found.Findings {
		ofAnchors := f.Fault == locate.SwappedIDs || f.Fault == locate.MovedAnchor || f.Fault == locate.Exchanged || f.Fault == locate.Squares
		if (ofAnchors || *p.Calibrate == locate.Terms{} && (f.Fault == locate.WrongScale || f.Fault == locate.Offset)) && f.After <= farBetter*f.Before {
			f.Doubtful = nil
			s.findings = append(s.findings, f)
		}
	}
	return s, nil
}
