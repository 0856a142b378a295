package locate

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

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

	// Points has a row for each point: NaN if it is no anchor and nothing measures it.
	Points *mat.Dense
	// Components lists the groups of points that share a frame: all that is tied to anchors, and
	// then the others, largest first. Distances between components mean nothing.
	Components []Component

	// Stress leaves out the fixed pairs. RMS is the root mean square of the unweighted residuals.
	Stress, RMS float64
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

	anchors []int // ascending
}

// A Component is a group of points that share a frame.
type Component struct {
	Points   []int
	Anchored bool
}

func (r *Result) gather(problem Problem, parts []*part, s *search) {
	r.Points = mat.NewDense(problem.Points, s.dim, slices.Repeat([]float64{math.NaN()}, problem.Points*s.dim))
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
	switch {
	case s.interrupted.Load():
		r.Reason = sdpcore.Cancelled
	case r.Accuracy > s.tolerance:
		r.Reason = sdpcore.IterationLimit
	default:
		r.Status = sdpcore.Solved
	}
	r.measure(problem)
}

func (r *Result) measure(problem Problem) {
	distance := func(i, j int) float64 { return floats.Distance(r.Points.RawRowView(i), r.Points.RawRowView(j), 2) }
	squares, count := 0.0, 0.0
	for _, p := range problem.Pairs {
		if p.Weight == 0 {
			continue
		}
		residual := distance(p.I, p.J) - p.Distance
		squares, count = squares+residual*residual, count+1
		if p.Fixed() {
			r.MaxViolation = max(r.MaxViolation, math.Abs(residual))
		} else {
			r.Stress += p.Weight * residual * residual
		}
	}
	for _, b := range problem.Bounds {
		if b.Binds() {
			r.MaxViolation = max(r.MaxViolation, math.Abs(b.Excess(distance(b.I, b.J))))
		}
	}
	r.RMS = math.Sqrt(squares / max(count, 1))
}

// Compare moves the true positions onto each component, by whatever rigid motion or reflection the
// anchors leave open. It returns them, and the RMS error of the points that are not anchors, which
// is NaN if there are none. A row of NaN in truth is a point whose position is unknown.
func (r *Result) Compare(truth mat.Matrix) (aligned *mat.Dense, rmsd float64, err error) {
	n, dim := r.Points.Dims()
	if rows, cols := truth.Dims(); rows != n || cols != dim {
		return nil, 0, fmt.Errorf("locate: the truth is %d×%d, and the points are %d×%d", rows, cols, n, dim)
	}
	aligned = mat.DenseCopyOf(truth)
	found, moved := linalg.Of(r.Points), linalg.Of(aligned)
	squares, count := 0.0, 0.0
	for _, c := range r.Components {
		f, free := r.frameOf(c)
		known := slices.DeleteFunc(free, func(v int) bool { return math.IsNaN(moved.At(v, 0)) })
		if len(known) == 0 {
			continue
		}
		x, err := alignWithin(f, moved.Pick(known), found.Pick(known))
		if err != nil {
			return nil, 0, err
		}
		moved.Place(known, x)
		squares += math.Pow(floats.Distance(x.Data, found.Pick(known).Data, 2), 2)
		count += float64(len(known))
	}
	return aligned, math.Sqrt(squares / count), nil
}

// alignWithin moves x onto target, by a motion that the frame leaves open.
func alignWithin(f frame, x, target linalg.Matrix) (linalg.Matrix, error) {
	if f.origin == nil {
		motion, _, err := edm.Procrustes(x.Dense(), target.Dense(), edm.EitherHand)
		if err != nil {
			return x, err
		}
		return linalg.Of(motion.Apply(x.Dense())), nil
	}
	if f.rank == x.Cols {
		return x, nil
	}
	// With each point's opposite added, both centroids are on the anchors, and nothing shifts.
	balanced := func(points linalg.Matrix) *mat.Dense {
		var opposite, both mat.Dense
		opposite.Scale(-1, f.open(points).Dense())
		both.Stack(f.open(points).Dense(), &opposite)
		return &both
	}
	motion, _, err := edm.Procrustes(balanced(x), balanced(target), edm.EitherHand)
	if err != nil {
		return x, err
	}
	f.replaceOpen(x, linalg.Of(motion.Apply(f.open(x).Dense())))
	return x, nil
}

// Reflect turns a component into its mirror image, which fits just as well, and reports whether its
// anchors allow that. Without anchors, the last coordinate changes sign.
func (r *Result) Reflect(component int) bool {
	if component < 0 || component >= len(r.Components) {
		return false
	}
	points, c := linalg.Of(r.Points), r.Components[component]
	f, free := r.frameOf(c)
	if f.rank == points.Cols {
		return false
	}
	x := points.Pick(free)
	open := f.open(x)
	for i := range open.Rows {
		open.Row(i)[open.Cols-1] *= -1
	}
	f.replaceOpen(x, open)
	points.Place(free, x)
	return true
}

// frameOf returns a component's frame, and those of its points that were placed in it.
func (r *Result) frameOf(c Component) (frame, []int) {
	var anchors []int
	if c.Anchored {
		anchors = r.anchors
	}
	return newFrame(linalg.Of(r.Points).Pick(anchors)), slices.DeleteFunc(slices.Clone(c.Points), func(v int) bool {
		_, held := slices.BinarySearch(anchors, v)
		return held || math.IsNaN(r.Points.At(v, 0))
	})
}
