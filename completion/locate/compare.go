package locate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
)

// Compare moves the true positions onto each component, by whatever rigid motion or reflection the
// anchors leave open. It returns them, and the RMS error of the points that are not anchors, which
// is NaN if there are none. A row of NaN in truth is a point whose position is unknown.
func (r *Result) Compare(truth mat.Matrix) (aligned *mat.Dense, rmsd float64, err error) {
	if linalg.Absent(truth) {
		return nil, 0, invalid.New("locate: there is no truth to compare with")
	}
	n, dim := r.Points.Dims()
	if rows, cols := truth.Dims(); rows != n || cols != dim {
		return nil, 0, invalid.Errorf("locate: the truth is %d×%d, and the points are %d×%d", rows, cols, n, dim)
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
		x := moved.Pick(known)
		if !c.Anchored || !r.isPinned() {
			level := x.Resized(f.Axes.Cols)
			if floats.HasNaN(level.Data) || math.IsInf(linalg.Largest(level.Data), 0) {
				return nil, 0, invalid.New("locate: a true position is not finite")
			}
			x.Copy(f.Align(level, level, found.Pick(known).Resized(level.Cols)))
		}
		moved.Place(known, x)
		squares += math.Pow(floats.Distance(x.Data, found.Pick(known).Data, 2), 2)
		count += float64(len(known))
	}
	return aligned, math.Sqrt(squares / count), nil
}

// isPinned reports whether known coordinates fix more of the frame than the whole anchors do.
func (r *Result) isPinned() bool { return r.posed != nil && r.posed.site.Partial }

// Reflect turns a component into its mirror image, which fits just as well, and reports whether its
// anchors and the site allow that. Without anchors, the last coordinate changes sign.
func (r *Result) Reflect(component int) bool {
	if component < 0 || component >= len(r.Components) {
		return false
	}
	points, c := linalg.Of(r.Points), r.Components[component]
	f, free := r.frameOf(c)
	if f.Rank == points.Cols || r.posed != nil && (r.posed.ranges.Geometry != nil || r.posed.site.HasCoordinates()) {
		return false
	}
	plane := network.Plane{Normal: f.Axes.Row(points.Cols - 1)}
	if f.Origin != nil {
		plane.Offset = linalg.Dot(plane.Normal, f.Origin)
	}
	turned := linalg.New(points.Cols, points.Cols)
	for _, v := range free {
		if plane.Reflect(points.Row(v)); r.Rivals == nil { // the fit was not assessed
			continue
		}
		plane.Reflect(r.Rivals.RawRowView(v))
		covariance := linalg.Shape(points.Cols, points.Cols, r.covariance.Row(v))
		for range 2 { // its rows, then its columns
			for c := range covariance.Rows {
				network.Plane{Normal: plane.Normal}.Reflect(covariance.Row(c))
			}
			turned.Transpose(covariance)
			covariance.Copy(turned)
		}
	}
	return true
}

// frameOf returns a component's frame, and those of its points that were placed in it.
func (r *Result) frameOf(c Component) (network.Frame, []int) {
	var anchors []int
	if c.Anchored {
		anchors = r.anchors
	}
	places := linalg.Of(r.Points).Pick(anchors)
	if r.posed != nil { // known heights leave only level motions open
		places = places.Resized(r.x.Cols)
	}
	return network.NewFrame(places), slices.DeleteFunc(slices.Clone(c.Points), func(v int) bool {
		_, held := slices.BinarySearch(anchors, v)
		return held || math.IsNaN(r.Points.At(v, 0))
	})
}
