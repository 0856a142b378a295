package locate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/search"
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

	// Points has a row for each point: NaN if it is no anchor and nothing measures it.
	Points *mat.Dense
	// Components lists the groups of points that share a frame: all that is tied to anchors, and
	// then the others, largest first. Distances between components mean nothing.
	Components []Component

	// Stress leaves out the fixed pairs. RMS is the root mean square of the unweighted residuals.
	// A robust fit leaves its outliers out of both.
	Stress, RMS float64
	// Noise is the standard error of a measurement of weight 1, estimated from the Redundancy: the
	// number of measurements beyond the unknowns. Without any, it is NaN.
	Noise      float64
	Redundancy int
	// Bias is measured − true, if the model has one. BiasSigma is its error: +Inf or NaN if the
	// data cannot tell it.
	Bias, BiasSigma float64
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

	anchors    []int // ascending
	covariance linalg.Matrix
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
func newResult(problem Problem, components []*network.Component, found *search.Outcome) *Result {
	r := &Result{Points: linalg.Unknown(problem.Points, found.Dim).Dense(), Spectrum: found.Spectrum, Relaxation: found.Relaxation}
	for _, a := range problem.Anchors {
		r.Points.SetRow(a.Point, a.Position)
		r.anchors = append(r.anchors, a.Point)
	}
	anchored := slices.Clone(r.anchors)
	for k, c := range components {
		if r.Accuracy = max(r.Accuracy, c.Accuracy); k == 0 {
			r.Route, r.Descent = c.Fit.Route, c.Fit.Descent
		}
		free := c.Names[:c.Free]
		c.ExportAll(linalg.Of(r.Points))
		if c.Anchors.Rows == 0 {
			r.Components = append(r.Components, Component{Points: slices.Sorted(slices.Values(free))})
			continue
		}
		anchored = append(anchored, free...)
		if open := network.OpenDims(c.Network, found.Dim); open == 1 {
			r.Mirrored = append(r.Mirrored, free...)
		} else if open > 1 {
			r.Turning = append(r.Turning, free...)
		}
	}
	for _, points := range [][]int{r.anchors, anchored, r.Mirrored, r.Turning} {
		slices.Sort(points)
	}
	if len(anchored) > 0 {
		r.Components = slices.Insert(r.Components, 0, Component{Points: anchored, Anchored: true})
	}
	for v := range problem.Points {
		if math.IsNaN(r.Points.At(v, 0)) {
			r.Components = append(r.Components, Component{Points: []int{v}})
		}
	}
	return r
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

// Sigma returns a point's predicted RMS position error, or NaN if it has no [Result.Covariance].
func (r *Result) Sigma(point int) float64 {
	if point < 0 || point >= r.covariance.Rows {
		return math.NaN()
	}
	dim := r.Points.RawMatrix().Cols
	if trace := linalg.Shape(dim, dim, r.covariance.Row(point)).Trace(); !math.IsInf(trace, 0) {
		return math.Sqrt(max(trace, 0))
	}
	return math.NaN()
}
