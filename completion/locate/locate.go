package locate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/search"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/sdpcore"
)

// A Problem is measured distances, and the points whose places are known.
type Problem struct {
	edm.Partial
	Anchors []Anchor
}

// An Anchor is a point that is held at a position.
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
	// Dim is the number of coordinates. The default is the anchors', or else is read from the data.
	Dim int
	// Tolerance is the Accuracy to reach. The default is 1e-8.
	Tolerance float64
	// Model says how the measurements err.
	Model Model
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
	bias := []float64{0}
	components := split(problem, settings.Model, bias, others)
	for _, c := range components {
		if err := c.CheckMemory(settings.Dim); err != nil {
			return nil, err
		}
	}
	var reporting sync.Mutex
	plan := search.Settings{
		Model: network.Model(settings.Model), Dim: settings.Dim, Tolerance: settings.Tolerance, Seed: settings.Seed,
		Progress: func(stage string, done, residual float64) {
			if reporting.Lock(); settings.Progress != nil {
				settings.Progress(Step{stage, done, residual})
			}
			reporting.Unlock()
		},
	}
	found := search.Run(ctx, components, plan)
	r := newResult(problem, components, found)
	if plan.Dim, r.Bias = found.Dim, bias[0]; !settings.PointsOnly {
		assess(ctx, r, problem, others, components, plan, settings.Times)
	}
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

// complete fills in the defaults, and checks the settings and the problem.
func (s *Settings) complete(problem Problem) error {
	if s.Dim == 0 && len(problem.Anchors) > 0 {
		s.Dim = len(problem.Anchors[0].Position)
	}
	s.Tolerance = cmp.Or(s.Tolerance, 1e-8)
	if s.Dim < 0 || s.Dim > MaxDim {
		return fmt.Errorf("locate: the dimension is %d, and must be from 1 to %d", s.Dim, MaxDim)
	}
	if !(s.Tolerance > 0) {
		return errors.New("locate: the tolerance must be positive")
	}
	if s.Times != nil && len(s.Times) != len(problem.Pairs) {
		return fmt.Errorf("locate: there are %d times for %d pairs", len(s.Times), len(problem.Pairs))
	}
	if s.Model.Relative && s.Model.Bias {
		return errors.New("locate: a bias is an absolute offset, and does not go with relative noise")
	}
	if k := slices.IndexFunc(problem.Pairs, func(p edm.Pair) bool { return p.Distance == 0 && p.Weight > 0 && !p.Fixed() }); k >= 0 && s.Model.Relative {
		return fmt.Errorf("locate: pair %d has the distance 0, which has no relative error", k)
	}
	return problem.validate(s.Dim)
}

func (p Problem) validate(dim int) error {
	if err := p.Validate(); err != nil {
		return err
	}
	held := make(map[int]bool)
	for k, a := range p.Anchors {
		switch {
		case a.Point < 0 || a.Point >= p.Points || held[a.Point]:
			return fmt.Errorf("locate: anchor %d is point %d, which is out of range or an anchor already", k, a.Point)
		case len(a.Position) != dim || dim == 0:
			return fmt.Errorf("locate: anchor %d has %d coordinates, and needs %d", k, len(a.Position), max(dim, 1))
		case slices.ContainsFunc(a.Position, func(v float64) bool { return !(math.Abs(v) <= 1e50) }):
			return fmt.Errorf("locate: anchor %d has a coordinate that is not finite, or beyond 1e50", k)
		}
		held[a.Point] = true
	}
	return nil
}
