package locate

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/search"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
)

// A Problem is measured distances, and the points whose places are known.
type Problem struct {
	edm.Partial
	Anchors []Anchor
}

// An Anchor is a point that is held at a position. A coordinate that is NaN is not known, and is fitted.
type Anchor struct {
	Point    int
	Position []float64
}

// A Model says how the measurements err. The zero value is independent normal errors of unknown size.
type Model struct {
	// KnownSigmas says that each weight is 1/σ². If not, weights are relative, and the residuals give the scale.
	KnownSigmas bool
	// Relative fits log(fitted/measured), which suits ranges from signal strength. The weights then
	// apply to that logarithm.
	Relative bool
	// Robust finds gross errors, and discounts them by Cauchy's loss.
	Robust bool
	// Bias also fits one offset that is common to all the measurements.
	Bias bool
}

// Settings adjust a solve. The zero value works.
type Settings struct {
	// Dim is the number of coordinates. The default is the anchors' or the rough places', or else is read from the data.
	Dim int
	// Tolerance is the Accuracy to reach. The default is 1e-8.
	Tolerance float64
	// Model says how the measurements err.
	Model Model
	// Level says whether the values are distances, or only dissimilarities that a transform turns into such.
	Level Level
	// Site says how the anchors and the instruments stood.
	Site Site
	// Calibrate names the systematic errors to fit. The model's Bias is the same as its Offset.
	Calibrate Terms
	// Seed chooses the restarts. The same problem and seed give the same result, on any number of threads.
	Seed uint64
	// Times says when each pair was measured, to find points that moved. If it is nil, the pairs' order does.
	Times []float64
	// PointsOnly saves the time of judging the fit. The result then has no statistics, verdicts or error bars.
	PointsOnly bool
	// Progress, if not nil, is told how the work goes. Calls do not overlap.
	Progress func(Step)
}

// A Step reports progress.
type Step struct {
	// Stage names the work at hand.
	Stage string
	// Done is the share of the stage that is finished, from 0 to 1.
	Done float64
	// Error is the relaxation's error or the refinement's last relative gain; 0 in other stages.
	Error float64
}

// MaxDim is the most dimensions that Solve takes.
const MaxDim = search.MaxDim

// Solve finds the points that fit the distances best. Cancellation yields the best answer so far.
// The error is for an invalid problem, or a [*sdpcore.MemoryError].
func Solve(ctx context.Context, problem Problem, settings Settings) (*Result, error) {
	if err := settings.complete(problem); err != nil {
		return nil, err
	}
	return solve(ctx, problem, settings)
}

// solve also takes measurements of other kinds than the problem's, in the user's units.
func solve(ctx context.Context, problem Problem, settings Settings, others ...nlls.Term) (*Result, error) {
	hasScale := false
	if settings.Level != Ratio {
		problem, hasScale = onAnchorsScale(problem)
	}
	p, err := pose(problem, settings, others)
	if err != nil {
		return nil, err
	}
	var reporting sync.Mutex
	plan := search.Settings{
		Model: p.Model, Dim: p.site.Dim, Tolerance: settings.Tolerance, Seed: settings.Seed, Start: p.site.Start,
		Progress: func(stage string, done, residual float64) {
			if reporting.Lock(); settings.Progress != nil {
				settings.Progress(Step{stage, done, residual})
			}
			reporting.Unlock()
		},
	}
	r, components, err := fit(ctx, p, plan, linalg.Matrix{})
	const reductions = 30 // each cuts the bounds' error by about the ratio of a height to a distance
	reduces := p.ranges.Geometry != nil && slices.ContainsFunc(components, func(c *network.Component) bool { return c.Bounds != nil })
	for k := 0; k < reductions && reduces && err == nil && ctx.Err() == nil; k++ {
		before, route := r.x, r.Route
		if r, components, err = fit(ctx, p, plan, before); err == nil {
			r.Route, reduces = route, !floats.EqualFunc(before.Data, r.x.Data, func(a, b float64) bool { return !(math.Abs(a-b) > network.Resolution*components[0].Unit) })
		}
	}
	if err == nil && settings.Level != Ratio {
		r, components, err = transform(ctx, problem, hasScale, settings, &plan, r)
	}
	if err != nil {
		return nil, err
	}
	if plan.Dim = r.x.Cols; !settings.PointsOnly {
		assess(ctx, r, components, plan, settings.Times)
	}
	r.export()
	switch {
	case ctx.Err() != nil:
		r.Reason = sdpcore.Cancelled
	case r.Accuracy > settings.Tolerance:
		r.Reason = sdpcore.IterationLimit
	default:
		r.Status = sdpcore.Solved
	}
	return r, nil
}

// fit searches for the best layout. It takes an earlier one, which may be empty, to reduce the bounds at and go on from.
func fit(ctx context.Context, p *posed, plan search.Settings, near linalg.Matrix) (*Result, []*network.Component, error) {
	components := p.split(p.merged(), p.site.Held, near)
	for _, c := range components {
		if err := c.CheckMemory(plan.Dim); err != nil {
			return nil, nil, err
		} else if near.Rows > 0 {
			c.Import(near)
		}
	}
	found := search.Run(ctx, components, plan)
	p.measured.Weight = found.AnchorWeight
	return newResult(p, components, found), components, nil
}

// complete fills in the defaults, and checks the settings and the problem.
func (s *Settings) complete(problem Problem) error {
	if s.Dim == 0 && len(problem.Anchors) > 0 {
		s.Dim = len(problem.Anchors[0].Position)
	}
	if s.Dim == 0 && len(s.Site.Start) > 0 {
		s.Dim = len(s.Site.Start[0].Position)
	}
	s.Tolerance = cmp.Or(s.Tolerance, 1e-8)
	if s.Dim < 0 || s.Dim > MaxDim {
		return invalid.Errorf("locate: the dimension is %d, and must be from 1 to %d", s.Dim, MaxDim)
	}
	if !(s.Tolerance > 0) {
		return invalid.New("locate: the tolerance must be positive")
	}
	if s.Times != nil && len(s.Times) != len(problem.Pairs) {
		return invalid.Errorf("locate: there are %d times for %d pairs", len(s.Times), len(problem.Pairs))
	}
	if k := slices.IndexFunc(problem.Pairs, func(p edm.Pair) bool { return p.Distance == 0 && p.Weight > 0 && !p.Fixed() }); k >= 0 && s.Model.Relative {
		return invalid.Errorf("locate: pair %d has the distance 0, which has no relative error", k)
	}
	return cmp.Or(problem.Validate(), s.checkLevel(problem))
}
