package smoother

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/internal/parallel"
)

// Settings adjust a fit. Package track explains them.
type Settings struct {
	Robust, KnownSigmas bool
	// Density is q in the user's units, 0 to estimate it, or +Inf for no smoothing.
	Density   float64
	Tolerance float64
	Seed      uint64
	// Progress is told the stage, and the share of it that is done.
	Progress func(stage string, done float64)
}

// A Fit is the paths and the still points of a log.
type Fit struct {
	*Log
	Settings
	// Paths has one for each tag, and nil for the other points.
	Paths []*Path
	// Sigma is σ. Accuracy is the share of the stress that the last round removed.
	Sigma, Accuracy float64
	// Unknowns counts those that the ranges determine, and the priors do not.
	Unknowns float64

	ctx context.Context
	// x has the paths' control points, the other free points, and then the held ones. row has each still point's, or −1.
	x       linalg.Matrix
	row     []int
	paths   []*Path
	ranges  factor.PathRanges
	problem *nlls.Problem
	// gauge lists the rows that stand in for anchors, if those leave the frame open.
	gauge     []nlls.Pin
	inflation inflation
	// persistence is v over the whole log, with every term of the calibration fitted that could be.
	persistence float64
	// tried says that the other side of all the paths was tried, and alike that it fits as well.
	tried, alike bool
	// trial and trialScalars are the layout that was last compared with the fit.
	trial        linalg.Matrix
	trialScalars []float64
}

// The terms of a fit, after the ranges.
const (
	motionTerm = iota + 1
	measuredTerm
	heldTerm
)

// New fits a log. It takes a place in the user's units for each point that stands still and has ranges, and
// NaN for the others. The error is a [*memory.Error].
func New(ctx context.Context, g *Log, still linalg.Matrix, settings Settings) (*Fit, error) {
	f := &Fit{Log: g, Settings: settings, ctx: ctx, Paths: make([]*Path, len(g.Moves)), Sigma: roughNoise * math.Sqrt(g.weight), Accuracy: 1}
	still = still.Clone()
	for v := range still.Rows {
		copy(still.Row(v), g.Scaled(still.Row(v)))
	}
	free := f.number()
	const perRange, perPoint = 60, 40 // numbers, and for a point, for each pair of axes
	numbers := perRange*float64(len(g.Times)) + float64(free*still.Cols)*(perPoint*float64(still.Cols)+2*float64(len(g.Calibration.Values)))
	if err := memory.Check(fmt.Sprintf("a log of %d ranges", len(g.Times)), numbers); err != nil {
		return nil, err
	}
	f.Progress("start", 0)
	parallel.For(len(g.Groups), func(k int) {
		course := follow(ctx, g, g.Groups[k], still, settings.Seed)
		for _, v := range g.Groups[k].Tags {
			f.begin(f.Paths[v], course)
		}
	})
	for v, row := range f.row {
		if row >= 0 {
			copy(f.x.Row(row), still.Row(v))
		}
	}
	f.pose(free)
	f.adapt()
	f.tryMirrors()
	f.refine()
	return f, nil
}

// number makes the paths, and gives each point its rows. It returns the count of the free ones.
func (f *Fit) number() (free int) {
	rows := 0
	for _, group := range f.Groups {
		for _, v := range group.Tags {
			path := f.newPath(v, group)
			path.First, rows = int32(rows), rows+path.Points()
			f.Paths[v], f.paths = path, append(f.paths, path)
		}
	}
	f.row = slices.Repeat([]int{-1}, len(f.Moves))
	for _, held := range []bool{false, true} {
		free = rows
		for v, moves := range f.Moves {
			if !moves && f.at[v] != nil && held == (f.Site.Held[v] != nil) {
				f.row[v], rows = rows, rows+1
			}
		}
	}
	f.x = linalg.New(rows, f.Site.Dim)
	return free
}

func (f *Fit) pose(free int) {
	f.ranges = factor.PathRanges{Ranges: f.Ranges, Ends: make([][2]factor.End, len(f.Times))}
	for k, r := range f.Ranges.List {
		f.ranges.Ends[k] = [2]factor.End{f.end(int(r.I), f.Times[k]), f.end(int(r.J), f.Times[k])}
	}
	measured, held := f.coordinates(func(v int) (first, count int) {
		if path := f.Paths[v]; path != nil {
			return int(path.First), path.Points()
		}
		return f.row[v], min(f.row[v]+1, 1)
	})
	f.problem = nlls.New(f.x.Rows, free, f.Calibration.Values,
		nlls.Term{Factor: f.ranges, Weight: 1}, nlls.Term{Factor: f.motion(), Weight: 1},
		nlls.Term{Factor: measured, Weight: f.Sigma * f.Sigma}, nlls.Term{Factor: held, Weight: 1})
	f.findGauge()
}

// end is where a point is at a time.
func (f *Fit) end(v int, t float64) factor.End {
	if path := f.Paths[v]; path != nil {
		return factor.End{Blend: path.Place(path.Find(t), t)}
	}
	return factor.End{Blend: factor.Blend{First: int32(f.row[v])}}
}

func (f *Fit) place(v int, t float64, dst []float64) {
	end := f.end(v, t)
	end.Place(f.x, dst)
}

// scale is the ranges' 1 + s.
func (f *Fit) scale() float64 {
	if !f.Ranges.Scaled {
		return 1
	}
	return 1 + f.Calibration.Values[factor.Scale]
}

// minimise takes so many rounds at most, and returns the stress with the priors.
func (f *Fit) minimise(tolerance float64, rounds int) float64 {
	outcome := nlls.MinimiseAll(f.ctx, f.problem, f.x, f.Calibration.Precision, nlls.Criteria{Tolerance: tolerance, Rounds: rounds, Near: true})
	f.Accuracy = min(outcome.Gain, 1)
	return outcome.Stress
}

// refine takes the fit to the tolerance.
func (f *Fit) refine() {
	const rounds = 100 // far more than a fit needs, unless its minimum is degenerate
	f.Progress("refinement", 0)
	f.minimise(f.Tolerance, rounds)
}

// Redundancy counts the ranges beyond the unknowns.
func (f *Fit) Redundancy() float64 { return max(float64(len(f.Times))-f.Unknowns, 0) }

// Still returns a row for each point, with the places of those that stand still, and NaN for the others.
func (f *Fit) Still() linalg.Matrix {
	x := linalg.Unknown(len(f.row), f.x.Cols)
	for v, row := range f.row {
		if row >= 0 {
			copy(x.Row(v), f.x.Row(row))
		}
	}
	return x
}

// At sets the place and the velocity of a tag at a time.
func (f *Fit) At(path *Path, t float64, place, velocity []float64) {
	j := path.Find(t)
	blends := [2]factor.Blend{path.Place(j, t), path.Velocity(j, t)}
	blends[0].Of(f.x, place)
	blends[1].Of(f.x, velocity)
}

// Fitted returns what range k would read, in the user's units.
func (f *Fit) Fitted(k int) float64 { return f.Unit * f.ranges.Fitted(k, f.x, f.Calibration.Values) }

// Residuals returns the whitened ones.
func (f *Fit) Residuals() []float64 {
	residuals := make([]float64, len(f.Times))
	for k := range residuals {
		residuals[k] = f.ranges.Residual(k, f.x, f.Calibration.Values)
	}
	return residuals
}
