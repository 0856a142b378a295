package locate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/calibration"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/search"
	"github.com/edmc-go/edmc/completion/internal/uncertainty"
	"github.com/edmc-go/edmc/edm"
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

	// Points has a row for each point: NaN if it is no anchor and nothing measures it, as [Result.Unplaced] tells.
	// On a geodetic site they are metres east, north and up from the ellipsoid under the anchors' middle.
	Points *mat.Dense
	// Geodetic has their latitudes, longitudes and any heights, if the site is geodetic.
	Geodetic *mat.Dense
	// Components lists the groups of points that share a frame: all that is tied to anchors, and
	// then the others, largest first. Distances between components mean nothing.
	Components []Component

	// Stress leaves out the fixed pairs. RMS is the root mean square of the unweighted residuals.
	// A robust fit leaves its outliers out of both.
	Stress, RMS float64
	Scaling
	// Noise is the standard error of a measurement of weight 1, estimated from the Redundancy: the
	// number of measurements beyond the unknowns. Without any, it is NaN.
	Noise      float64
	Redundancy int
	// Bias is measured − true, if the model has one. BiasSigma is its error: +Inf or NaN if the
	// data cannot tell it.
	Bias, BiasSigma float64
	// Calibration has the bias too, as its Offset.
	Calibration Calibrated
	// Outliers marks the pairs whose misfit is over four times the typical noise.
	Outliers []bool
	// Faulty lists the points at which more outliers gather than chance explains.
	Faulty []int
	// SigmasDisagree says that the residuals are far larger or smaller than known sigmas predict.
	SigmasDisagree bool
	// Misfit is the RMS residual at each point, outliers included, or NaN.
	Misfit []float64
	// Advice has Robust, Bias or Relative set if the residuals ask for that model.
	Advice Model
	// Findings lists the faults that the data suggest.
	Findings []Finding
	// RedundancyNumbers has, for each pair, the share of its own error that shows in its residual. They add up
	// to the Redundancy. Standardised has each residual over its own standard deviation, from the given sigmas
	// or else the Noise. Either is NaN where it has no meaning.
	RedundancyNumbers, Standardised []float64

	Verdicts []Verdict
	// Rivals has another place that fits for some Mirror points, and NaN in the other rows.
	Rivals *mat.Dense
	// Suggestions lists the pairs whose measurement would remove the most doubt, best first.
	Suggestions [][2]int

	// MaxViolation is the worst miss of a fixed pair or a bound.
	MaxViolation float64
	// Mirrored and Turning list the points that are tied to anchors, but to too few: they fit just
	// as well when reflected through those anchors, or when rotated about them.
	Mirrored, Turning []int
	// InPlane lists the Mirrored points that lie in their anchors' plane. Their covariance is within it, and
	// they could be up to OffPlane away from it.
	InPlane  []int
	OffPlane float64

	// Route names the stages that gave the largest group of points its place.
	Route []string
	// Relaxation and Descent are that group's history: the error of each iterate of its SDP, if it
	// had one, and its stress after each round of refinement.
	Relaxation, Descent []float64
	// Spectrum holds the eigenvalues, over the largest, that the dimension was read from, if it was.
	Spectrum []float64

	anchors    []int // the whole ones, ascending
	covariance linalg.Matrix
	// x and rivals are in the layout's coordinates.
	x, rivals linalg.Matrix
	posed     *posed
	given     edm.Partial // before any transform
	noise     uncertainty.Noise
}

// A Component is a group of points that share a frame.
type Component struct {
	Points   []int
	Anchored bool
}

// A Verdict says how far the data determine a point: relative to the anchors or, without them, to
// the largest part of its component that was found to have one shape.
type Verdict int

// The verdicts. In doubt, a point is not Unique.
const (
	Free     Verdict = iota // it can move, or was not examined
	Mirror                  // it cannot move, but another place may fit as well, within the noise
	Unique                  // no other place fits
	Anchored                // it is an anchor
)

func (v Verdict) String() string { return [...]string{"free", "mirror", "unique", "anchor"}[v&3] }

// newResult gathers the components' fits, in the user's units.
func newResult(p *posed, components []*network.Component, found *search.Outcome) *Result {
	r := &Result{x: linalg.Unknown(p.Points, found.Dim), posed: p, given: p.Partial, Spectrum: found.Spectrum, Relaxation: found.Relaxation}
	var anchored []int
	for v, position := range p.site.Held {
		if copy(r.x.Row(v), position); position != nil {
			anchored = append(anchored, v)
		}
		if p.site.Whole(v) {
			r.anchors = append(r.anchors, v)
		}
	}
	for k, c := range components {
		if r.Accuracy = max(r.Accuracy, c.Accuracy); k == 0 {
			r.Route, r.Descent = c.Fit.Route, c.Fit.Descent
		}
		free := c.Names[:c.Free]
		c.ExportAll(r.x)
		for _, v := range free {
			p.site.Snap(v, r.x.Row(v))
		}
		if c.Anchors.Rows == 0 && !c.Absolute {
			r.Components = append(r.Components, Component{Points: slices.Sorted(slices.Values(free))})
		} else {
			anchored = append(anchored, free...)
		}
	}
	if p.site.Soft {
		components = p.holdAnchors(p.ranges, r.x, 1)
	}
	for _, c := range components {
		if open := network.OpenDims(c.Network, found.Dim); c.Anchors.Rows > 0 && open == 1 {
			r.Mirrored = append(r.Mirrored, c.Names[:c.Free]...)
		} else if c.Anchors.Rows > 0 && open > 1 {
			r.Turning = append(r.Turning, c.Names[:c.Free]...)
		}
	}
	for _, points := range [][]int{anchored, r.Mirrored, r.Turning} {
		slices.Sort(points)
	}
	if len(anchored) > 0 {
		r.Components = slices.Insert(r.Components, 0, Component{Points: anchored, Anchored: true})
	}
	for v := range p.Points {
		if math.IsNaN(r.x.At(v, 0)) {
			r.Components = append(r.Components, Component{Points: []int{v}})
		}
	}
	r.calibrate(linalg.Matrix{}, math.NaN())
	return r
}

// calibrate takes the scalars' covariance at a noise of 1, and the noise.
func (r *Result) calibrate(covariance linalg.Matrix, noise float64) {
	sum, fitted, sigma := r.posed.known.Sum(r.posed.Calibration, covariance, noise)
	r.Calibration, r.Bias, r.BiasSigma = Calibrated{Calibration(sum), Terms(fitted), Calibration(sigma)}, sum.Offset, sigma.Offset
}

// export turns what is in the layout's coordinates into the user's.
func (r *Result) export() {
	own := func(row int) int { return row }
	points, geodetic := r.posed.site.Export(r.x, own)
	if r.Points = points.Dense(); geodetic.Rows > 0 {
		r.Geodetic = geodetic.Dense()
	}
	if r.rivals.Rows > 0 {
		rivals, _ := r.posed.site.Export(r.rivals, own)
		r.Rivals, r.covariance = rivals.Dense(), r.posed.site.Widen(r.covariance)
	}
	for k, f := range r.Findings {
		if f.Position != nil {
			place, geodetic := r.posed.site.Export(linalg.Shape(1, len(f.Position), f.Position), func(int) int { return f.Points[0] })
			if r.Findings[k].Position = place.Data; geodetic.Rows > 0 {
				r.Findings[k].Position = geodetic.Data
			}
		}
	}
}

// Length returns the distance of a pair of the problem in the answer, between its instruments and on the site's earth.
func (r *Result) Length(pair int) float64 {
	if r.posed == nil || pair < 0 || pair >= len(r.posed.Pairs) {
		return math.NaN()
	}
	return r.posed.ranges.Length(pair, r.x.Row(r.posed.Pairs[pair].I), r.x.Row(r.posed.Pairs[pair].J))
}

// Fitted returns what that length would read, with the calibration. A pair that is fixed or has no distance is no reading.
func (r *Result) Fitted(pair int) float64 {
	length := r.Length(pair)
	if math.IsNaN(length) || r.posed.Pairs[pair].Fixed() || math.IsNaN(r.posed.Pairs[pair].Distance) {
		return length
	}
	return calibration.Known(r.Calibration.Calibration).Reading(r.posed.Pairs[pair].I, r.posed.Pairs[pair].J, length)
}

// Local returns positions that are given as the anchors were, one in each row, in the frame of the Points.
func (r *Result) Local(positions mat.Matrix) *mat.Dense {
	return r.posed.site.Local(linalg.CopyOf(positions)).Dense()
}

// Covariance returns a point's predicted covariance, from the given sigmas, or from the estimated
// noise if there are none or it is clearly larger. It is nil if the point is free, if nothing tells
// the noise, or if the information matrix is beyond the machine. For a point in doubt it holds near the place found.
func (r *Result) Covariance(point int) *mat.SymDense {
	if math.IsNaN(r.Sigma(point)) {
		return nil
	}
	return mat.NewSymDense(r.Points.RawMatrix().Cols, slices.Clone(r.covariance.Row(point)))
}

// Unplaced lists the points whose coordinates are NaN, since no pair of positive weight and no bound reaches them.
// A result that is Solved may have some.
func (r *Result) Unplaced() (points []int) {
	for point := range r.Points.RawMatrix().Rows {
		if math.IsNaN(r.Points.At(point, 0)) {
			points = append(points, point)
		}
	}
	return points
}

// Sigma returns a point's predicted RMS position error, or NaN if it has no [Result.Covariance].
func (r *Result) Sigma(point int) float64 {
	if point < 0 || point >= r.covariance.Rows {
		return math.NaN()
	}
	dim := int(math.Sqrt(float64(r.covariance.Cols)))
	if trace := linalg.Shape(dim, dim, r.covariance.Row(point)).Trace(); !math.IsInf(trace, 0) {
		return math.Sqrt(max(trace, 0))
	}
	return math.NaN()
}
