package track

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/smoother"
	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/sdpcore"
)

// A Problem is ranges with their times. Every point moves, except the anchors and the static ones.
type Problem struct {
	// Points counts the radios, and Pairs has the ranges between them, in any order. One of weight 0 is left out.
	Points int
	Pairs  []edm.Pair
	// Times has one for each pair, in seconds.
	Times   []float64
	Anchors []locate.Anchor
	// Static lists the points that stand still at places that are not known.
	Static []int
}

// Settings adjust a solve. The zero value is robust, smooths as the data ask, and calibrates as they support.
type Settings struct {
	// Dim is the number of coordinates, up to 3. The default is the anchors', or else 2.
	Dim  int
	Site locate.Site
	// Calibrate names the systematic errors to fit. If it is nil, the data choose.
	Calibrate *locate.Terms
	// KnownSigmas and Relative are as in [locate.Model]. LeastSquares discounts no range as a gross error.
	KnownSigmas, Relative, LeastSquares bool
	// Acceleration is the variance that each second adds to a velocity on each axis. At 0 it is read from the data,
	// along each path. At +Inf nothing is smoothed, and each round of ranges is fitted alone.
	Acceleration float64
	// Rate is how many places each path has in a second. At 0 it has one at each time of its ranges.
	Rate float64
	// Tolerance is the Accuracy to reach. The default is 1e-6.
	Tolerance float64
	// Seed chooses the restarts. The same problem and seed give the same result, on any number of threads.
	Seed uint64
	// Progress, if not nil, is told how the work goes. Calls do not overlap.
	Progress func(locate.Step)
}

// ErrTooFewAnchors says that no point that moves has ranges to enough that stand still.
var ErrTooFewAnchors = invalid.New("track: no moving point reaches enough points that stand still")

// Solve finds the paths that fit the ranges best. Cancellation yields the best answer so far.
// The error is for an invalid problem, or is [ErrTooFewAnchors] or a [*sdpcore.MemoryError].
func Solve(ctx context.Context, problem Problem, settings Settings) (*Result, error) {
	if err := settings.complete(problem); err != nil {
		return nil, fmt.Errorf("track: %w", err)
	}
	p, err := pose(problem, settings)
	if err != nil {
		return nil, err
	}
	settings.Progress(locate.Step{Stage: "still points"})
	still, err := p.survey(ctx)
	if err == nil && still.scale != 0 { // the start needs ranges in the anchors' unit
		if p, err = pose(problem, settings.withScale(still.scale)); err == nil {
			still, err = p.survey(ctx)
		}
	}
	if err != nil {
		return nil, err
	}
	fit, err := smoother.New(ctx, p.log, still.places, smoother.Settings{
		Robust: !settings.LeastSquares, KnownSigmas: settings.KnownSigmas, Density: settings.Acceleration, Tolerance: settings.Tolerance, Seed: settings.Seed,
		Progress: func(stage string, done float64) { settings.Progress(locate.Step{Stage: stage, Done: done}) },
	})
	if err != nil {
		return nil, err
	}
	settings.Progress(locate.Step{Stage: "verdicts"})
	r, err := newResult(ctx, p, fit, still)
	switch {
	case err != nil:
		return nil, err
	case ctx.Err() != nil:
		r.Reason = sdpcore.Cancelled
	case r.Accuracy > settings.Tolerance:
		r.Reason = sdpcore.IterationLimit
	default:
		r.Status = sdpcore.Solved
	}
	return r, nil
}

// withScale returns the settings with a further scale as known, and with the rest of it to be fitted.
func (s Settings) withScale(scale float64) Settings {
	s.Site.Calibration.Scale, s.Calibrate = (1+s.Site.Calibration.Scale)*(1+scale)-1, new(*s.Calibrate)
	s.Calibrate.Scale = true
	return s
}

// complete fills in the defaults, and checks the settings and the problem.
func (s *Settings) complete(p Problem) error {
	const latest = 1e15 // seconds, beyond which a time has no fraction
	if s.Dim == 0 && len(p.Anchors) > 0 {
		s.Dim = len(p.Anchors[0].Position)
	} else if s.Dim == 0 && s.Site.Height != nil {
		s.Dim = 3
	}
	s.Dim, s.Tolerance, s.Calibrate = cmp.Or(s.Dim, 2), cmp.Or(s.Tolerance, 1e-6), cmp.Or(s.Calibrate, &locate.Terms{Auto: true})
	if s.Progress == nil {
		s.Progress = func(locate.Step) {}
	}
	switch {
	case s.Dim < 1 || s.Dim > 3:
		return invalid.Errorf("the dimension is %d, and must be from 1 to 3", s.Dim)
	case !(s.Tolerance > 0) || !(s.Acceleration >= 0) || !(s.Rate >= 0) || math.IsInf(s.Rate, 1):
		return invalid.New("the tolerance must be positive, and the acceleration and the rate 0 or more")
	case len(p.Times) != len(p.Pairs) || slices.ContainsFunc(p.Times, func(t float64) bool { return !(math.Abs(t) <= latest) }):
		return invalid.Errorf("there are %d times for %d pairs, and each must be finite and at most %g", len(p.Times), len(p.Pairs), latest)
	case slices.ContainsFunc(p.Static, func(v int) bool { return v < 0 || v >= p.Points }):
		return invalid.New("a static point is out of range")
	case slices.ContainsFunc(p.Pairs, edm.Pair.Fixed):
		return invalid.New("a range of a log cannot be fixed")
	case s.Relative && slices.ContainsFunc(p.Pairs, func(p edm.Pair) bool { return p.Distance == 0 && p.Weight > 0 }):
		return invalid.New("a distance is 0, which has no relative error")
	case s.Calibrate.Scale && len(p.Anchors) < 2:
		return invalid.New("a scale needs two anchors or more")
	}
	return edm.Partial{Points: p.Points, Pairs: p.Pairs}.Validate()
}
