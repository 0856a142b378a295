package locate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/disparity"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/search"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A Level says how much of the measured values the points must reproduce.
type Level int

// The levels of measurement.
const (
	Ratio    Level = iota // the values as they are
	Interval              // the values up to a rising line
	Ordinal               // only their order; tied values may part
)

func (l Level) String() string {
	if l < Ratio || l > Ordinal {
		return fmt.Sprint("level ", int(l))
	}
	return [...]string{"ratio", "interval", "ordinal"}[l]
}

// A Scaling describes the transform of a fit. Above the ratio level, all else in a [Result] takes the disparities
// as the measurements, and so leaves out the transform's own error.
type Scaling struct {
	// Level is the one that was asked for, or Interval if the ordinal fit collapsed its clusters into points.
	Level Level
	// Stress1 is Kruskal's: the root of the share of the squared distances that the best transform of the
	// data leaves unexplained. It is NaN if nothing is measured.
	Stress1 float64
	// Disparities has each pair's transformed value, and NaN if it has no weight. They have the anchors'
	// scale, or else the data's sum of squares. Pairs of anchors shape the transform, and count in nothing else.
	// It is nil at the ratio level.
	Disparities []float64
	// Loose says that so few pairs are met so well that their order leaves the points room to move.
	Loose bool

	unitNoise float64 // that the weights were divided by, twice
}

// checkLevel refuses what takes the values for true lengths.
func (s *Settings) checkLevel(p Problem) error {
	partial := func(a Anchor) bool { return slices.ContainsFunc(a.Position, math.IsNaN) }
	switch {
	case s.Level < Ratio || s.Level > Ordinal:
		return invalid.Errorf("locate: there is no %s", s.Level)
	case s.Level == Ratio:
		return nil
	case s.Model.Robust || s.Model.Relative || s.Model.Bias || s.Calibrate != Terms{}:
		return invalid.Errorf("locate: the %s level fits its own transform, and takes no other error model or calibration", s.Level)
	case slices.ContainsFunc(p.Bounds, edm.Bound.Binds) || slices.ContainsFunc(p.Pairs, edm.Pair.Fixed) || slices.ContainsFunc(p.Anchors, partial) || !s.Site.isPlain():
		return invalid.Errorf("locate: at the %s level the values are no lengths, so there can be no bounds, fixed pairs or heights, and anchors must be whole and exact", s.Level)
	case !slices.ContainsFunc(p.Pairs, func(p edm.Pair) bool { return p.Weight > 0 }):
		return invalid.New("locate: there are no values to transform")
	}
	return nil
}

// onAnchorsScale multiplies the values to about the size of the anchors' distances, for a first fit. It reports
// false if the anchors have no size.
func onAnchorsScale(p Problem) (Problem, bool) {
	if len(p.Anchors) < 2 {
		return p, false
	}
	position, x := make([][]float64, p.Points), linalg.New(len(p.Anchors), len(p.Anchors[0].Position))
	for k, a := range p.Anchors {
		position[a.Point] = a.Position
		copy(x.Row(k), a.Position)
	}
	typical := linalg.Norm(network.Centred(x).Data) * math.Sqrt(2/float64(x.Rows-1)) // RMS distance
	var lengths, values float64
	for _, pair := range p.Pairs {
		a, b, length := position[pair.I], position[pair.J], typical
		if a != nil && b != nil {
			length = linalg.Distance(a, b)
		}
		if (a != nil || b != nil) && pair.Weight > 0 {
			lengths, values = math.Hypot(lengths, length), math.Hypot(values, pair.Distance)
		}
	}
	if !(lengths > 0 && values > 0) {
		return p, false
	}
	p.Pairs = slices.Clone(p.Pairs)
	for k := range p.Pairs {
		p.Pairs[k].Distance *= lengths / values
	}
	return p, true
}

// transform goes on from a metric fit to one at a higher level, and poses its disparities as the measurements.
func transform(ctx context.Context, problem Problem, hasScale bool, settings Settings, plan *search.Settings, metric *Result) (*Result, []*network.Component, error) {
	plan.Progress(settings.Level.String()+" scaling", 0, 0)
	given, x, held := problem.Partial, metric.x.Clone(), metric.posed.site.Whole
	scaling, disparities := disparity.New(given, held, hasScale), slices.Repeat([]float64{math.NaN()}, len(given.Pairs))
	found := scaling.Search(ctx, disparity.Level(settings.Level), x, disparities, settings.Tolerance, settings.Seed)

	noise := 1.0
	if settings.Model.KnownSigmas = found.Level == disparity.Ordinal; settings.Model.KnownSigmas {
		noise = found.Noise
	}
	problem.Pairs = slices.Clone(given.Pairs)
	for k, d := range disparities {
		p := &problem.Pairs[k]
		if !math.IsNaN(d) {
			p.Distance, p.Weight = d, p.Weight/(noise*noise)
		}
		if held(p.I) && held(p.J) {
			p.Weight = 0
		}
	}
	settings.Dim = x.Cols
	p, err := pose(problem, settings, nil)
	if err != nil {
		return nil, nil, err
	}
	plan.Model, plan.Dim = p.Model, x.Cols
	r, components, err := fit(ctx, p, *plan, x)
	if err != nil {
		return nil, nil, err
	}
	r.Scaling = Scaling{Level: Level(found.Level), Stress1: scaling.Stress1(found.Level, r.x), Disparities: disparities, unitNoise: noise}
	r.given, r.Accuracy, r.Spectrum = given, max(r.Accuracy, found.Gain), metric.Spectrum
	r.Route = slices.Concat(metric.Route[:min(1, len(metric.Route))], []string{r.Level.String() + " scaling"})
	return r, components, nil
}

// finishScaling returns to the given weights, and drops what takes the disparities for readings.
func (a *assessment) finishScaling() {
	noise := a.unitNoise
	a.Stress, a.Noise = a.Stress*noise*noise, a.Noise*noise
	a.Faulty, a.Advice, a.Findings, a.SigmasDisagree = nil, Model{}, nil, false
	a.doubtLoose()
}

// doubtLoose calls the points free if their order alone cannot hold them. The more pairs there are for each
// coordinate, the less room a perfect fit leaves.
func (a *assessment) doubtLoose() {
	const perfect, enough = 1e-3, 6 // stress-1; pairs for each unknown
	unknowns, pairs := 0, 0
	for _, c := range a.components {
		unknowns, pairs = unknowns+c.Unknowns(a.x.Cols), pairs+c.RangeCount
	}
	if a.Loose = a.Level == Ordinal && a.Stress1 < perfect && pairs < enough*unknowns; !a.Loose {
		return
	}
	for v, verdict := range a.Verdicts {
		if verdict != Anchored {
			a.Verdicts[v] = Free
			copy(a.covariance.Row(v), linalg.Unknown(1, a.covariance.Cols).Data)
			copy(a.rivals.Row(v), linalg.Unknown(1, a.rivals.Cols).Data)
		}
	}
}

// Scree returns the stress-1 in 1, 2, … dimensions, up to two more than the answer has, and the number of points
// that it is of. Beyond 80 those are an even sample. It is nil if there are anchors, bounds, over eight
// dimensions, or values for under half of the pairs.
func (r *Result) Scree(ctx context.Context) (stress1 []float64, points int) {
	const most, spare, highest = 80, 2, 8
	if r.posed == nil || r.x.Cols > highest || len(r.anchors) > 0 || slices.ContainsFunc(r.given.Bounds, edm.Bound.Binds) {
		return nil, 0
	}
	n := r.given.Points
	points = min(n, most)
	sample, chosen := edm.Partial{Points: n}, make([]bool, n)
	for k := range points {
		chosen[k*n/points] = true
	}
	for _, p := range r.given.Pairs {
		if chosen[p.I] && chosen[p.J] && p.Weight > 0 && !p.Fixed() {
			sample.Pairs = append(sample.Pairs, p)
		}
	}
	dims := min(r.x.Cols+spare, points-1)
	if 4*len(sample.Pairs) < points*(points-1) || dims < r.x.Cols {
		return nil, 0
	}
	stress1 = disparity.New(sample, nil, false).Scree(ctx, disparity.Level(r.Level), r.x, dims)
	if ctx.Err() != nil {
		return nil, 0
	}
	return stress1, points
}
