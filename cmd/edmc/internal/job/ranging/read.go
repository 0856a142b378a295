package ranging

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/text"
)

// A Site is what the flags and their files say of the points, as the solvers take it.
type Site struct {
	locate.Site
	Anchors []locate.Anchor
	// Dim is 0 if nothing tells it.
	Dim int

	run   *job.Run
	given *datasets.Distances
	line  int // of the first anchor
}

// NewSite takes the distances, and the anchors from [job.Run.ReadPlaces], which may be nil. An anchor that no pair
// mentions becomes one more point. With anchors in degrees, it turns the distances into metres.
func NewSite(ctx context.Context, r *job.Run, given *datasets.Distances, anchors *datasets.Points) (*Site, error) {
	s := &Site{Dim: r.Dim, run: r, given: given}
	if anchors != nil {
		if err := s.addAnchors(anchors); err != nil {
			return nil, err
		}
	} else if given.Molecular {
		s.Dim = cmp.Or(s.Dim, 3)
	}
	if err := s.addHeights(); err != nil {
		return nil, err
	}
	if err := s.addStart(ctx); err != nil {
		return nil, err
	}
	if r.Terms().Scale && len(s.Anchors) < 2 {
		return nil, errors.New("--calibrate scale needs two anchors or more, since only their distance tells a scale; give --anchors, or drop scale")
	}
	if (r.Calibration != "" || r.Terms() != locate.Terms{}) && slices.ContainsFunc(given.Bounds, edm.Bound.Binds) {
		r.Warn("The calibration applies to the distances, and not to the bounds, which are taken as true lengths. Correct the bounds yourself if they come from readings.")
	}
	return s, s.addCalibration(ctx)
}

func (s *Site) addAnchors(anchors *datasets.Points) error {
	r, given := s.run, s.given
	if s.Dim, s.Geodetic = anchors.Positions.RawMatrix().Cols, anchors.Geodetic; s.Geodetic {
		if err := s.toMetres(); err != nil {
			return err
		}
	}
	if err := r.Convert(anchors, r.Anchors, given.Unit); err != nil {
		return err
	}
	if anchors.Lines != nil {
		s.line = anchors.Lines[0]
	}
	number, measured := indices.Numbering(given.IDs), len(given.IDs)
	for k, id := range anchors.IDs {
		v, known := number[id]
		if !known {
			v, given.IDs = len(given.IDs), append(given.IDs, id)
		}
		s.Anchors = append(s.Anchors, locate.Anchor{Point: v, Position: anchors.Positions.RawRowView(k)})
		if anchors.Sigmas == nil && r.AnchorSigma == 0 {
			continue
		}
		sigmas := slices.Repeat([]float64{r.AnchorSigma}, s.Dim)
		for axis := 0; axis < s.Dim && anchors.Sigmas != nil; axis++ {
			if sigma := anchors.Sigmas.At(k, axis); !math.IsNaN(sigma) {
				sigmas[axis] = sigma
			}
		}
		s.AnchorSigmas = append(s.AnchorSigmas, sigmas)
	}
	if unused := given.IDs[measured:]; len(unused) > 0 {
		r.Warn(fmt.Sprintf("No pair mentions %s (%s). Check that the ids are spelt alike in both files.", text.Count(len(unused), "anchor"), text.List(unused)))
	}
	if s.Geodetic && !slices.ContainsFunc(s.Anchors, func(a locate.Anchor) bool { return !math.IsNaN(a.Position[0]) }) {
		return fmt.Errorf("%s: no anchor has a latitude and a longitude; give them for one at least", r.Anchors)
	}
	return nil
}

// toMetres converts the distances, since the ellipsoid has a size.
func (s *Site) toMetres() error {
	given := s.given
	factor, known := given.Unit.In("m")
	if !known || s.run.Squared && factor != 1 {
		return fmt.Errorf("%s: anchors in degrees need distances in metres, and these are in %q; convert them, or correct the heading", s.run.Path, given.Unit)
	}
	if factor != 1 {
		s.run.Note("Unit", fmt.Sprintf("metres, turned from %s, since the anchors are in degrees", given.Unit))
	}
	given.Unit = "m"
	for k := range given.Pairs {
		if given.Pairs[k].Distance *= factor; given.Weighted {
			given.Pairs[k].Weight /= factor * factor
		}
	}
	for k := range given.Bounds {
		given.Bounds[k].Lower, given.Bounds[k].Upper = factor*given.Bounds[k].Lower, factor*given.Bounds[k].Upper
	}
	for k := range given.Heights {
		floats.Scale(factor, given.Heights[k][:])
	}
	return nil
}

func (s *Site) addHeights() error {
	r := s.run
	if r.Given("height") {
		if s.Height, s.Dim = &r.Height, cmp.Or(s.Dim, 3); s.Dim != 3 {
			return fmt.Errorf("--height is the third coordinate, but the points have %d; give each anchor its z or height too, or drop --height", s.Dim)
		}
	}
	if !slices.ContainsFunc(s.given.Heights, func(h [2]float64) bool { return h != [2]float64{} }) {
		return nil
	}
	if s.InstrumentHeights, s.Dim = s.given.Heights, cmp.Or(s.Dim, 2); s.Dim != 2 && (s.Dim != 3 || s.Anchors == nil) {
		return fmt.Errorf("%s: instrument heights need to know which way is up; give anchors with x, y and z, or pass --dim 2 if the marks are on one level", r.Path)
	}
	if s.Dim == 2 {
		r.Note("Heights", "the marks are taken to be on one level, since they have two coordinates")
	}
	return nil
}

// Read returns places in the distances' unit, or nil if there is no path. They must be in degrees if the anchors are.
func (s *Site) Read(ctx context.Context, role, path string, dim int) (*datasets.Points, error) {
	places, err := s.run.ReadPlaces(ctx, role, path, dim, func() []string { return s.given.IDs })
	if places == nil {
		return nil, err
	}
	return places, s.Adopt(places, path)
}

// Adopt is Read for places that were read already.
func (s *Site) Adopt(places *datasets.Points, path string) error {
	if places.Geodetic && !s.Geodetic {
		return fmt.Errorf("%s: these places are in degrees, and no anchor is; give x and y, or anchors as id,lat,lon", path)
	} else if s.Geodetic && !places.Geodetic {
		return fmt.Errorf("%s: the anchors are in degrees, so these places must be too; give the columns lat and lon", path)
	}
	return s.run.Convert(places, path, s.given.Unit)
}

// addStart takes places without heights for points that have them.
func (s *Site) addStart(ctx context.Context) error {
	r := s.run
	start, err := s.Read(ctx, "start", r.Start, 0)
	if start == nil || err != nil {
		return err
	}
	dim := start.Positions.RawMatrix().Cols
	if s.Dim = cmp.Or(s.Dim, dim); dim != s.Dim && (dim != 2 || s.Dim != 3) {
		return fmt.Errorf("%s: these places have %d coordinates, but the dimension is %d; add or remove a column", r.Start, dim, s.Dim)
	}
	number, places := indices.Numbering(s.given.IDs), linalg.Unknown(len(start.IDs), s.Dim)
	places.Copy(linalg.Of(start.Positions))
	var unknown []string
	for k, id := range start.IDs {
		if v, known := number[id]; known {
			s.Start = append(s.Start, locate.Anchor{Point: v, Position: places.Row(k)})
		} else {
			unknown = append(unknown, id)
		}
	}
	if unknown != nil {
		r.Warn(fmt.Sprintf("%s: no pair mentions %s (%s). Check that the ids are spelt alike in both files.", r.Start, text.Count(len(unknown), "point"), text.List(unknown)))
	}
	return nil
}

// Whole reports for each point whether it is an anchor with all its coordinates.
func (s *Site) Whole() []bool {
	whole := make([]bool, len(s.given.IDs))
	for _, a := range s.Anchors {
		whole[a.Point] = !floats.HasNaN(a.Position)
	}
	return whole
}

// HasErrors reports whether any anchor has.
func (s *Site) HasErrors() bool {
	return slices.ContainsFunc(s.AnchorSigmas, func(sigmas []float64) bool { return floats.Max(sigmas) > 0 })
}

// DescribeAnchors says how they entered the fit, as in "with 4 anchors held".
func (s *Site) DescribeAnchors() string {
	if s.HasErrors() {
		return "with " + text.Count(len(s.Anchors), "anchor") + " adjusted"
	}
	return "with " + text.Count(len(s.Anchors), "anchor") + " held"
}

// NoteShifts adds how far the fit moved the anchors that have errors. It takes the points, and a function that puts positions in their frame.
func (s *Site) NoteShifts(points *mat.Dense, local func(mat.Matrix) *mat.Dense) {
	worst, size := -1, -1.0
	for _, a := range s.Anchors {
		if shift := linalg.Distance(local(mat.NewDense(1, s.Dim, a.Position)).RawRowView(0), points.RawRowView(a.Point)); shift > size {
			worst, size = a.Point, shift
		}
	}
	if s.HasErrors() && worst >= 0 {
		s.run.Note("Anchors", fmt.Sprintf("moved by up to %.3g (%s) from their given places", size, text.Plain(s.given.IDs[worst])))
	}
}
