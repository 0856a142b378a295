package smoother

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
	"github.com/edmc-go/edmc/internal/significance"
)

// An image is a tag's mirror image at one moment, through the plane of the points that it ranges.
type image struct {
	moment int
	time   float64
	// shift leads there from the tag's place, and is 0 if the ranges are too few to give a plane.
	shift [3]float64
	// rise is the χ² that the ranges have more there. slack is how much of that a lasting error the size of the
	// noise would explain, which no count of readings rules out.
	rise, slack float64
	// minimum says that it is a local minimum of its own, and flat that the ranges fit there just as they do here.
	// loose says that the tag rests on points in doubt.
	minimum, flat, loose bool
}

func (im image) hasPlane() bool { return im.flat || im.shift != [3]float64{} }

// variance is the stress that counts as a χ² of 1 over a long stretch.
func (f *Fit) variance() float64 { return f.typical() * f.typical() * f.inflation.lasting() }

// images returns those of a group's tags, from their ranges to the points that are known at each moment.
func (f *Fit) images(group *Group, frozen *factor.Ranges, known func(v, moment int) bool) map[int][]image {
	const perShare = 5000 // moments, which take some milliseconds
	shares := make([]map[int][]image, 1+len(group.moments)/perShare)
	parallel.For(len(shares), func(k int) {
		shares[k] = f.imagesOf(group, k*perShare, min((k+1)*perShare, len(group.moments)), frozen, known)
	})
	for _, share := range shares[1:] {
		for v, images := range share {
			shares[0][v] = append(shares[0][v], images...)
		}
	}
	return shares[0]
}

// imagesOf is images for the moments from first up to end.
func (f *Fit) imagesOf(group *Group, first, end int, frozen *factor.Ranges, known func(v, moment int) bool) map[int][]image {
	s, found := newSnapshot(f.Log, group, frozen, f.loss(false), f.Still(), 0), map[int][]image{}
	s.solver = nlls.PointSolver{Steps: 10, Absolute: 1e-2 * f.typical() * f.typical(), Relative: 1e-2, Ridge: 1e-10}
	convex := s.problem.Adjusted(func(t *nlls.Term) {
		if t.Loss != nil {
			t.Loss = f.loss(true)
		}
	})
	for m := first; m < end; m++ {
		moment := group.moments[m]
		t := f.middle(moment)
		s.enter(moment, func(v int) bool { return known(v, m) })
		for _, v := range s.tags {
			f.place(v, t, s.x.Row(v))
		}
		for _, v := range s.tags {
			im := s.reflect(v, convex, f.typical())
			im.moment, im.time, im.rise, im.slack = m, t, im.rise/f.variance(), im.slack/f.inflation.lasting()
			im.loose = !im.hasPlane() && slices.ContainsFunc(moment, func(k int32) bool {
				return (int(f.Ranges.List[k].I) == v || int(f.Ranges.List[k].J) == v) && !known(f.other(k, v), m)
			})
			found[v] = append(found[v], im)
		}
	}
	return found
}

// reflect returns a tag's image, with the rise in the unit of the stress, and the slack as a count of ranges. It descends under
// a convex loss first, since the robust one is all but level far from a fit.
func (s *snapshot) reflect(v int, convex *nlls.Problem, noise float64) (im image) {
	const thin = 1e-4 // of a range; a lesser thickness changes no range by more than its noise
	const kept = 0.25 // of the distance from the plane; a place that slides nearer is on its way back
	partners, axes, point := s.partners(v), s.Site.Axes(v), s.x.Row(v)
	if len(partners) < axes {
		return im
	}
	place, plane := slices.Clone(point), network.PlaneThrough(s.x.Pick(partners).Resized(axes))
	defer copy(point, place)
	side := func(u int) float64 { return linalg.Dot(s.x.Row(u)[:axes], plane.Normal) - plane.Offset }
	own, before := s.problem.Cost(s.refs[v], s.x, &s.l), side(v)
	plane.Reflect(point[:axes])
	floats.SubTo(im.shift[:len(place)], point, place)
	im.rise = s.problem.Cost(s.refs[v], s.x, &s.l) - own
	if im.flat = !slices.ContainsFunc(partners, func(u int) bool { return math.Abs(side(u)) > thin }); im.flat {
		im.minimum = true
		return im
	}
	if s.solver.Solve(convex, s.refs[v], s.x, v); side(v)*before < -kept*before*before {
		cost := s.solve(v)
		other := slices.Clone(point)
		copy(point, place)
		if own = s.solve(v); linalg.Distance(point, other) > max(math.Abs(before), significance.Distinct.Sigmas()*noise*s.solver.Sigma()) {
			floats.SubTo(im.shift[:len(place)], other, place)
			im.rise, im.minimum = cost-own, true
			im.slack = float64((len(s.refs[v])-len(s.own[v]))*(len(partners)-axes)) / float64(len(partners))
		}
	}
	return im
}

// freeze returns the ranges as they would read, with the same residuals, if the tags stood still through each moment.
func (f *Fit) freeze() *factor.Ranges {
	frozen, scalars := *f.Ranges, f.Calibration.Values
	frozen.List = slices.Clone(frozen.List)
	places := linalg.New(2, f.x.Cols)
	for _, group := range f.Groups {
		for _, moment := range group.moments {
			for _, k := range moment {
				r := &frozen.List[k]
				f.place(int(r.I), f.middle(moment), places.Row(0))
				f.place(int(r.J), f.middle(moment), places.Row(1))
				moved := frozen.Predict(int(k), frozen.Length(int(k), places.Row(0), places.Row(1)), scalars) - f.ranges.Fitted(int(k), f.x, scalars)
				r.Distance = max(r.Distance+moved, r.Distance/2)
			}
		}
	}
	return &frozen
}
