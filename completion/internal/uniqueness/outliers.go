package uniqueness

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/uncertainty"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/significance"
)

// An outlierTest looks for another place for one point, at which other measurements are the outliers.
// Each outlier costs the χ² at which it is rejected. The threshold for a point lies between one and
// two of those, so a place stays possible if it needs one more outlier, and not if it needs two.
type outlierTest struct {
	*uncertainty.Evidence
	solver       nlls.PointSolver
	work         linalg.Matrix
	refs, chosen []nlls.Ref
	l            nlls.Linearisation
}

// OtherOutliers returns the places that another choice of outliers gives, with NaN for the points that have none.
// It takes the share of all the measurements that were rejected. If that is small, only points with an outlier are tried.
func OtherOutliers(ctx context.Context, e *uncertainty.Evidence, rejected float64) linalg.Matrix {
	const rare = 0.03 // then under one point in 300 has an outlier that fits another place
	places, t := linalg.Unknown(e.Free, e.X.Cols), &outlierTest{Evidence: e, solver: newPointSolver(), work: e.X.Clone()}
	for v := 0; v < e.Free && ctx.Err() == nil; v++ {
		if t.findsPlace(v, rejected < rare) {
			copy(places.Row(v), t.work.Row(v))
		}
		copy(t.work.Row(v), e.X.Row(v))
	}
	return places
}

// findsPlace starts from each few ranges that could fix v, on both sides of their ends. It leaves v at the place found.
func (t *outlierTest) findsPlace(v int, needsOutlier bool) bool {
	const mostSubsets = 64 // all of them, for up to 8 ranges in space
	const loose = 4        // times the χ² of an outlier, since so few ranges place the point roughly
	dim, point, limit := t.X.Cols, t.work.Row(v), significance.Outlier.ChiSquared()
	t.refs = slices.DeleteFunc(append(t.refs[:0], t.All.At[v]...), func(ref nlls.Ref) bool { return t.All.Terms[ref.Term].Constraint })
	ranges, own := slices.DeleteFunc(slices.Clone(t.refs), func(ref nlls.Ref) bool { return !t.All.IsRange(ref) }), t.keepWithin(limit)
	// So wide a majority cannot agree at two places, unless its ends are flat, which the mirror test finds.
	if kept := len(t.chosen); kept <= dim || len(ranges) <= dim || kept >= len(t.refs)-kept+2*(dim+1) || needsOutlier && kept == len(t.refs) || dim > 3 {
		return false
	}
	t.solver.Solve(t.All.Problem, t.chosen, t.work, v)
	apart, subsets := max(significance.Point.Sigmas()*t.solver.Sigma(), samePlace), combin.Binomial(len(ranges), dim)
	for k := 0; k < subsets; k += 1 + subsets/mostSubsets {
		var subset []nlls.Ref
		var ends []int
		for _, m := range combin.IndexToCombination(nil, k, len(ranges), dim) {
			r := t.All.Range(ranges[m])
			subset, ends = append(subset, ranges[m]), append(ends, int(r.I+r.J)-v)
		}
		copy(point, t.X.Row(v))
		t.solver.Solve(t.All.Problem, subset, t.work, v)
		mirrored := slices.Clone(point)
		network.PlaneThrough(t.X.Pick(ends)).Reflect(mirrored)
		for range 2 {
			for _, within := range []float64{loose * limit, limit} {
				t.keepWithin(within)
				t.solver.Solve(t.All.Problem, t.chosen, t.work, v)
			}
			if t.keepWithin(limit) < own+significance.Point.ChiSquared() && linalg.Distance(point, t.X.Row(v)) > apart {
				return true
			}
			copy(point, mirrored)
		}
	}
	return false
}

// keepWithin chooses the measurements whose χ² is within the limit, and returns the sum of all, each cut off there.
func (t *outlierTest) keepWithin(limit float64) (cost float64) {
	t.chosen = t.chosen[:0]
	for _, ref := range t.refs {
		if t.All.Linearise(ref, t.work, &t.l); t.l.Cost <= limit {
			t.chosen = append(t.chosen, ref)
		}
		cost += min(t.l.Cost, limit)
	}
	return cost
}
