package job

import (
	"fmt"
	"math"
	"slices"

	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
)

// warnOfSquares looks for squared distances given as plain. Their triangles break wherever one is
// obtuse, which is over half of them, and their roots' triangles do not.
func (r *run) warnOfSquares(d edm.Partial) {
	const sample, crowd = 20_000, 100
	if r.Squared {
		return
	}
	if len(d.Pairs) > crowd*d.Points { // a corner has triangles enough
		all := d.Pairs
		d.Pairs = nil
		for _, p := range all {
			if max(p.I, p.J) < crowd {
				d.Pairs = append(d.Pairs, p)
			}
		}
	}
	total, broken, rootsBroken := 0, 0, 0
	breaks := func(t edm.Triangle) bool { excess, corner := t.Excess(); return excess > 0.02*t.Sides[corner] }
	for t := range d.Triangles() {
		if breaks(t) {
			broken++
		}
		if t.Sides = [3]float64{math.Sqrt(t.Sides[0]), math.Sqrt(t.Sides[1]), math.Sqrt(t.Sides[2])}; breaks(t) {
			rootsBroken++
		}
		if total++; total == sample {
			break
		}
	}
	if broken >= 3 && 100*broken >= 35*total && 5*rootsBroken <= broken {
		r.warn(fmt.Sprintf("%d%% of the triangles have one side longer than the other two, and few would if the values were squared distances. If they are, pass --squared.", 100*broken/total))
	}
}

// warnOfZeros looks for zeros that stand for missing values: many of them, or ones that the answer
// contradicts. fitted may be nil.
func (r *run) warnOfZeros(given *datasets.Distances, fitted func(row int) float64) {
	var zeros []int
	sum, measured := 0.0, 0
	for k, p := range given.Pairs {
		if p.Weight > 0 {
			if sum, measured = sum+p.Distance, measured+1; p.Distance == 0 {
				zeros = append(zeros, k)
			}
		}
	}
	many := len(zeros) >= 3 && 10*len(zeros) >= measured
	contradicted := fitted != nil && slices.ContainsFunc(zeros, func(k int) bool { return fitted(k) > 0.2*sum/float64(measured) })
	if len(zeros) > 0 && (many || contradicted) {
		first := given.Pairs[zeros[0]]
		r.warn(fmt.Sprintf("%s of 0 (the first from %s to %s) may stand for missing values, but 0 was taken as a distance. If they are missing, pass --missing 0.",
			count(len(zeros), "distance"), plain(given.IDs[first.I]), plain(given.IDs[first.J])))
	}
}

// warnOfDegrees looks for anchors in latitude and longitude, with ranges in metres or feet.
func (s *survey) warnOfDegrees() {
	spread, sum, measured := 0.0, 0.0, 0.0
	for _, a := range s.problem.Anchors {
		if len(a.Position) < 2 || math.Abs(a.Position[0]) > 360 || math.Abs(a.Position[1]) > 360 {
			return
		}
		first := s.problem.Anchors[0].Position
		spread = max(spread, math.Hypot(a.Position[0]-first[0], a.Position[1]-first[1]))
	}
	for _, p := range s.problem.Pairs {
		if p.Weight > 0 {
			sum, measured = sum+p.Distance, measured+1
		}
	}
	if spread > 0 && spread < 2e-3*sum/measured {
		s.warn(fmt.Sprintf("The anchors lie within %.3g of each other, but the distances are about %.3g. If the anchors are in degrees, project them to the distances' unit, such as UTM metres.", spread, sum/measured))
	}
}
