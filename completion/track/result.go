package track

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/site"
	"github.com/edmc-go/edmc/completion/internal/smoother"
	"github.com/edmc-go/edmc/completion/internal/uncertainty"
	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/internal/parallel"
	"github.com/edmc-go/edmc/sdpcore"
)

// A Result is the best fit found.
type Result struct {
	// Status is Solved if the refinement met the tolerance, and otherwise Stopped, for the Reason.
	Status sdpcore.Status
	Reason sdpcore.Reason
	// Accuracy is the share of the stress that the last round of refinement removed.
	Accuracy float64

	// Paths has one for each point that moves and has a range, in the points' order.
	Paths []Path
	// Still has a row for each point, which is NaN unless it stands still.
	Still Places
	// Unplaced lists the moving points that reach too few still ones. Their paths are NaN, and their ranges were left out.
	Unplaced []int

	// Open counts the directions that the anchors leave open: 1 if everything could be mirrored, and more if it could turn.
	// Without anchors it is 0, and the frame is that of the static points.
	Open int

	// Fitted has what each pair would read, or NaN. Outliers marks those that misfit by over four times the noise.
	Fitted   []float64
	Outliers []bool
	// Stress is the sum of weight × residual², and RMS is that of the unweighted residuals. A robust fit leaves its outliers out of both.
	Stress, RMS float64
	// Noise is the standard error of a range of weight 1. Redundancy counts the ranges beyond the unknowns, less what the
	// priors hold of those.
	Noise, Redundancy float64
	// Inflation is how many readings of a pair are worth one independent one, over the time that a path is smoothed for.
	// It is 1 if errors do not persist. The error bars allow for it.
	Inflation   float64
	Calibration locate.Calibrated
	// Findings lists the faults that the data suggest. If one is of the anchors, no place is Unique.
	Findings []locate.Finding

	site  *site.Site
	frame network.Frame // of the anchors that have ranges
}

// Places are positions, with how far to trust each.
type Places struct {
	// Positions and Geodetic are as Points and Geodetic in a [locate.Result].
	Positions, Geodetic *mat.Dense
	// Verdicts are relative to the anchors. A place on a path is Mirror if its stretch may fit as well on the other side
	// of the points that it ranges, and Free if its error is over half a typical range, as in a long gap.
	Verdicts []locate.Verdict

	covariances linalg.Matrix
}

// A Path is a moving point's places at some times.
type Path struct {
	Point int
	Places
	// Times ascend. Pairs names a range that was measured at each, and is nil if a Rate was asked for.
	Times      []float64
	Pairs      []int
	Velocities *mat.Dense
	// Acceleration is the mean of the prior's, as in [Settings].
	Acceleration float64
}

// Covariance returns that of a row, or nil if it has none.
func (p Places) Covariance(row int) *mat.SymDense {
	if math.IsNaN(p.Sigma(row)) {
		return nil
	}
	return mat.NewSymDense(p.Positions.RawMatrix().Cols, slices.Clone(p.covariances.Row(row)))
}

// Sigma returns a row's predicted RMS error, or NaN.
func (p Places) Sigma(row int) float64 {
	if row < 0 || row >= p.covariances.Rows {
		return math.NaN()
	}
	dim := p.Positions.RawMatrix().Cols
	if trace := linalg.Shape(dim, dim, p.covariances.Row(row)).Trace(); !math.IsInf(trace, 0) {
		return math.Sqrt(max(trace, 0))
	}
	return math.NaN()
}

// Local returns positions that are given as the anchors were, one in each row, in the frame of the result's.
func (r *Result) Local(positions mat.Matrix) *mat.Dense {
	return r.site.Local(linalg.CopyOf(positions)).Dense()
}

// A judge gives places their verdicts and their covariances.
type judge struct {
	*posed
	fit    *smoother.Fit
	errors *smoother.Errors // may be nil
	sides  smoother.Sides
	// best is the verdict that no place on a path exceeds.
	best locate.Verdict
}

func newResult(ctx context.Context, p *posed, fit *smoother.Fit, still *survey) (*Result, error) {
	r := &Result{Accuracy: fit.Accuracy, Unplaced: p.unplaced, Noise: fit.Sigma, Redundancy: fit.Redundancy(), Inflation: 1, Findings: still.findings, site: p.log.Site}
	j := &judge{posed: p, fit: fit, best: locate.Unique}
	var scalars linalg.Matrix
	noise := math.NaN()
	if ctx.Err() == nil {
		j.errors = fit.Errors()
	}
	if j.errors != nil {
		j.sides = fit.Sides(j.errors, func(v int) bool { return still.verdicts[v] >= locate.Unique })
		r.Inflation, scalars, noise = j.errors.Inflation, j.errors.Scalars, j.errors.Noise
	}
	switch r.findFrame(p); {
	case r.Open > 1:
		j.errors = nil
	case r.Open == 1 || len(r.Findings) > 0:
		j.best = locate.Mirror
	}
	if tags := p.log.Unchecked(); tags != nil {
		r.Findings = append(r.Findings, locate.Finding{Fault: locate.Unchecked, Points: tags})
	}
	sum, fitted, sigma := p.known.Sum(p.log.Calibration, scalars, noise)
	r.Calibration = locate.Calibrated{Calibration: locate.Calibration(sum), Fitted: locate.Terms(fitted), Sigma: locate.Calibration(sigma)}
	r.addResiduals(p, fit)
	r.Still = j.still(still.verdicts)
	return r, r.addPaths(j)
}

func (r *Result) addResiduals(p *posed, fit *smoother.Fit) {
	r.Fitted, r.Outliers = slices.Repeat([]float64{math.NaN()}, len(p.Pairs)), make([]bool, len(p.Pairs))
	all, flagged, count, limit := make([]float64, p.Points), make([]float64, p.Points), 0.0, fit.Limit()
	for n, residual := range fit.Residuals() {
		k := p.order[n]
		pair := p.Pairs[k]
		r.Fitted[k], r.Outliers[k] = p.known.Reading(pair.I, pair.J, fit.Fitted(n)), math.Abs(residual) > limit
		if all[pair.I], all[pair.J] = all[pair.I]+1, all[pair.J]+1; r.Outliers[k] {
			flagged[pair.I], flagged[pair.J] = flagged[pair.I]+1, flagged[pair.J]+1
		}
		if !r.Outliers[k] || p.LeastSquares {
			r.Stress, r.RMS, count = r.Stress+residual*residual, r.RMS+math.Pow(r.Fitted[k]-pair.Distance, 2), count+1
		}
	}
	r.RMS = math.Sqrt(r.RMS / max(count, 1))
	if faulty := uncertainty.FaultyPoints(all, flagged); faulty != nil {
		r.Findings = append(r.Findings, locate.Finding{Fault: locate.GrossErrors, Points: faulty})
	}
}

// export makes places of a layout in the log's units.
func (j *judge) export(x, covariances linalg.Matrix, verdicts []locate.Verdict, point func(row int) int) Places {
	j.log.Export(x)
	for row := range x.Rows {
		if v := point(row); !math.IsNaN(x.At(row, 0)) {
			j.log.Site.Snap(v, x.Row(row))
		}
		copy(x.Row(row), j.log.Site.Held[point(row)])
	}
	local, geodetic := j.log.Site.Export(x, point)
	places := Places{Positions: local.Dense(), Verdicts: verdicts, covariances: j.log.Site.Widen(covariances)}
	if geodetic.Rows > 0 {
		places.Geodetic = geodetic.Dense()
	}
	return places
}

// covariance sets that of a point at a time, and reports whether the point is held firmly enough to have a place.
func (j *judge) covariance(v int, t float64, dst []float64) (held bool) {
	const loosest, flex = 0.5, 1e3 // of a typical range: where the linear model fails, and what only a motion that nothing resists gives
	if j.errors == nil {
		return false
	}
	j.errors.At(v, t, dst)
	sigma := math.Sqrt(linalg.Shape(j.log.Site.Dim, j.log.Site.Dim, dst).Trace()) / j.log.Unit
	if !(sigma < flex) {
		floats.AddConst(math.NaN(), dst)
	}
	return sigma < loosest
}

func (j *judge) still(surveyed []locate.Verdict) Places {
	x, dim := j.fit.Still(), j.log.Site.Dim
	covariances, verdicts := linalg.Unknown(x.Rows, dim*dim), make([]locate.Verdict, x.Rows)
	for v := range x.Rows {
		if !math.IsNaN(x.At(v, 0)) && j.covariance(v, 0, covariances.Row(v)) {
			verdicts[v] = min(surveyed[v], j.best)
		}
		if j.log.Site.Whole(v) {
			if verdicts[v] = locate.Anchored; math.IsNaN(x.At(v, 0)) { // it has no range
				j.log.Site.Prior(v, covariances.Row(v))
				copy(x.Row(v), j.log.Scaled(j.log.Site.Given[v]))
			}
		}
	}
	return j.export(x, covariances, verdicts, func(row int) int { return row })
}

func (r *Result) addPaths(j *judge) error {
	pairs := make([][]int, j.Points)
	for k, pair := range j.Pairs {
		for _, v := range [2]int{pair.I, pair.J} {
			if j.log.Moves[v] && pair.Weight > 0 {
				pairs[v] = append(pairs[v], k)
			}
		}
	}
	rows := 0.0
	for v, own := range pairs {
		if own != nil {
			path, err := j.schedule(v, own, &rows)
			if r.Paths = append(r.Paths, path); err != nil {
				return err
			}
		}
	}
	parallel.For(len(r.Paths), func(k int) { j.fill(&r.Paths[k]) })
	return nil
}

// LongestGap is the most seconds between two ranges of a point across which a Rate gives it places.
const LongestGap = 3600

// schedule returns a path with only its times. It adds their count to the rows so far.
func (j *judge) schedule(v int, pairs []int, rows *float64) (Path, error) {
	const numbersPerRow = 30
	slices.SortStableFunc(pairs, func(a, b int) int { return cmp.Compare(j.Times[a], j.Times[b]) })
	path := Path{Point: v, Pairs: slices.CompactFunc(pairs, func(a, b int) bool { return j.Times[a] == j.Times[b] })}
	for _, k := range path.Pairs {
		path.Times = append(path.Times, j.Times[k])
	}
	if j.Rate == 0 {
		return path, nil
	}
	measured := path.Times
	path.Times, path.Pairs = nil, nil
	for first, k := 0, 1; k <= len(measured); k++ {
		if k < len(measured) && measured[k]-measured[k-1] <= LongestGap {
			continue
		}
		const rounding = 1e-6 // of a step
		from, to := math.Ceil(measured[first]*j.Rate-rounding), math.Floor(measured[k-1]*j.Rate+rounding)
		*rows += to - from + 1
		if err := memory.Check(fmt.Sprintf("%.0f places at a rate of %g", *rows, j.Rate), numbersPerRow**rows); err != nil {
			return path, err
		}
		for n := 0.0; n <= to-from; n++ {
			path.Times = append(path.Times, (from+n)/j.Rate)
		}
		first = k
	}
	if path.Times == nil { // its ranges all lie between two steps
		path.Times = measured[:1]
	}
	return path, nil
}

func (j *judge) fill(path *Path) {
	v, rows, dim := path.Point, len(path.Times), j.log.Site.Dim
	x, velocities, covariances := linalg.Unknown(rows, dim), linalg.Unknown(rows, j.Dim), linalg.Unknown(rows, dim*dim)
	verdicts, fitted := make([]locate.Verdict, rows), j.fit.Paths[v]
	for row := 0; row < rows && fitted != nil; row++ {
		t, velocity := path.Times[row]-j.start, velocities.Row(row)
		clear(velocity)
		j.fit.At(fitted, t, x.Row(row), velocity[:dim])
		clear(velocity[j.log.Site.Axes(v):])
		if floats.Scale(j.log.Unit, velocity); j.covariance(v, t, covariances.Row(row)) {
			if verdicts[row] = j.best; j.sides.Doubtful(v, t) {
				verdicts[row] = locate.Mirror
			}
		}
	}
	if path.Acceleration = math.NaN(); fitted != nil {
		path.Acceleration = j.fit.MeanDensity(fitted)
	}
	path.Places, path.Velocities = j.export(x, covariances, verdicts, func(int) int { return v }), velocities.Dense()
}
