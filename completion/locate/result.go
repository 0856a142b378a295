package locate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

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
	// Misfit is the RMS residual at each point, outliers included, or NaN.
	Misfit []float64
	// Advice has Robust, Bias or Relative set if the residuals ask for that model.
	Advice Model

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

func (r *Result) gather(problem Problem, parts []*part, s *search) {
	r.Points = unknown(problem.Points, s.dim).Dense()
	for _, a := range problem.Anchors {
		r.Points.SetRow(a.Point, a.Position)
		r.anchors = append(r.anchors, a.Point)
	}
	for _, p := range parts {
		p.export(linalg.Of(r.Points))
		r.Accuracy = max(r.Accuracy, p.accuracy)
		if p.anchors.Rows == 0 {
			continue
		}
		if open := s.dim - p.frame.rank; open == 1 {
			r.Mirrored = append(r.Mirrored, p.names[:p.Free]...)
		} else if open > 1 {
			r.Turning = append(r.Turning, p.names[:p.Free]...)
		}
	}
	slices.Sort(r.anchors)
	slices.Sort(r.Mirrored)
	slices.Sort(r.Turning)
	if len(parts) > 0 {
		r.Route, r.Descent = parts[0].history()
		r.Relaxation = s.relaxation
	}
	r.Bias = s.bias
}

func (r *Result) judge(s *search) {
	switch {
	case s.interrupted.Load():
		r.Reason = sdpcore.Cancelled
	case r.Accuracy > s.tolerance:
		r.Reason = sdpcore.IterationLimit
	default:
		r.Status = sdpcore.Solved
	}
}

// Covariance returns a point's predicted covariance, from the given sigmas, or from the estimated
// noise if there are none or it is clearly larger. It is nil if the point is free, if nothing tells the noise, or if the network's
// information matrix is beyond the machine. For a point in doubt it holds near the place found.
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
	dim, trace := r.Points.RawMatrix().Cols, 0.0
	for c := range dim {
		trace += r.covariance.At(point, c*dim+c)
	}
	if math.IsInf(trace, 0) {
		return math.NaN()
	}
	return math.Sqrt(max(trace, 0))
}
