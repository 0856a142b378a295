package uniqueness

import (
	"math"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/uncertainty"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/significance"
)

// A mirrorTest refits one point from its mirror image. It runs for every point, so it allocates nothing.
type mirrorTest struct {
	*uncertainty.Evidence
	threshold float64
	solver    nlls.PointSolver
	work      linalg.Matrix // a copy of X, in which the point moves

	refs                    []nlls.Ref
	variables               nlls.Variables
	scatter, axes           linalg.Matrix
	place, centroid, values []float64
}

func newMirrorTest(e *uncertainty.Evidence) *mirrorTest {
	dim := e.X.Cols
	return &mirrorTest{
		Evidence: e, threshold: e.Threshold(significance.Point), work: e.X.Clone(),
		solver:  newPointSolver(),
		scatter: linalg.New(dim, dim), axes: linalg.New(dim, dim), place: make([]float64, dim), centroid: make([]float64, dim), values: make([]float64, dim),
	}
}

// newPointSolver is for a χ², of which a thousandth decides nothing. The ridge must not hide a weak direction.
func newPointSolver() nlls.PointSolver {
	return nlls.PointSolver{Steps: 40, Absolute: 1e-3, Relative: 1e-4, Ridge: 1e-14}
}

// enough measurements settle most points. Leaving the others out can only add doubt.
const enough = 64

// passes reports whether so many of the measurements from known points leave v one place. If it finds another,
// it writes that to alternative.
func (m *mirrorTest) passes(v int, known []bool, most int, alternative []float64) bool {
	const near = 0.5 // of the ranges' mean length; beyond that the linear model means nothing
	dim, alone, point := m.X.Cols, m.Free == 1, m.work.Row(v)
	limit := max(2*dim, most)
	if alone {
		limit = math.MaxInt
	}
	if m.refs = m.Among(m.refs[:0], v, limit, &m.variables, func(u int) bool { return known[u] }); len(m.refs) < dim {
		return false
	}
	defer copy(point, m.X.Row(v))
	least := m.solver.Solve(m.Problem, m.refs, m.work, v)
	sigma := m.solver.Sigma()
	copy(m.place, point)
	// These neighbours must hold the point firmly, and where the whole fit has it.
	reach, finite := m.principalPlanes(v)
	if !finite || !(sigma <= near*reach) || linalg.Distance(m.place, m.X.Row(v)) > near*reach {
		return false
	}
	// The other place is near the mirror image in the best-fitting plane. With no other point to
	// cross-check it, or if other measurements may rule that image out, all the principal planes are tried.
	everyPlane := alone || !m.IsRange(m.refs[len(m.refs)-1])
	for k := dim - 1; k == dim-1 || everyPlane && k >= 0; k-- {
		plane := network.Plane{Normal: m.axes.Row(k), Offset: linalg.Dot(m.axes.Row(k), m.centroid)}
		copy(point, m.place)
		if plane.Reflect(point); alone && linalg.Distance(point, m.place) < significance.Distinct.Sigmas()*sigma { // in the plane: start well off it
			linalg.Axpy(math.Copysign(near*reach, plane.Offset-linalg.Dot(m.place, plane.Normal)), plane.Normal, point)
		}
		if m.solver.Solve(m.Problem, m.refs, m.work, v) < least+m.threshold && linalg.Distance(point, m.place) > max(sigma, samePlace) {
			copy(alternative, point)
			return false
		}
	}
	return true
}

// principalPlanes sets the weighted centroid and principal axes of the other ends of v's ranges. It
// returns the ranges' mean length, and whether there are such axes.
func (m *mirrorTest) principalPlanes(v int) (reach float64, finite bool) {
	count, total := 0, 0.0
	clear(m.centroid)
	clear(m.scatter.Data)
	for ; count < len(m.refs) && m.IsRange(m.refs[count]); count++ { // West's update (1979)
		r := m.Range(m.refs[count])
		end := m.X.Row(int(r.I+r.J) - v)
		reach, total = reach+linalg.Distance(m.place, end), total+r.Weight
		for c, coordinate := range end {
			m.values[c] = coordinate - m.centroid[c]
			m.centroid[c] += r.Weight / total * m.values[c]
			for k := range c + 1 {
				m.scatter.Add(k, c, r.Weight*(1-r.Weight/total)*m.values[k]*m.values[c])
			}
		}
	}
	return reach / float64(count), linalg.Eigen(m.scatter, m.values, m.axes)
}
