package track

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/site"
	"github.com/edmc-go/edmc/completion/internal/smoother"
	"github.com/edmc-go/edmc/completion/internal/uncertainty"
	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/internal/linalg"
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
	// Stale counts the ranges that were left out since they only repeat the last reading of their pair.
	Stale int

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
	// examined says that the places have error bars, so that Free means a lack of ranges.
	examined bool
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

func newResult(ctx context.Context, p *posed, fit *smoother.Fit, still *survey) (*Result, error) {
	r := &Result{Accuracy: fit.Accuracy, Unplaced: p.unplaced, Stale: p.stale, Noise: fit.Sigma, Redundancy: fit.Redundancy(), Inflation: 1, Findings: still.findings, site: p.log.Site}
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
	r.examined = j.errors != nil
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
			miss := r.Fitted[k] - pair.Distance
			r.Stress, r.RMS, count = r.Stress+residual*residual, r.RMS+miss*miss, count+1
		}
	}
	r.RMS = math.Sqrt(r.RMS / max(count, 1))
	if faulty := uncertainty.FaultyPoints(all, flagged); faulty != nil {
		r.Findings = append(r.Findings, locate.Finding{Fault: locate.GrossErrors, Points: faulty})
	}
}
