package smoother

import (
	"slices"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
)

// The terms of a snapshot.
const (
	rangeTerm = iota
	heightTerm
	pullTerm
)

// A snapshot has one place for each point, and fits a tag's to the ranges of a moment. It serves one goroutine.
type snapshot struct {
	*Log
	problem *nlls.Problem
	x       linalg.Matrix
	// pulled has the places that the tags are drawn to, faintly, so that they stay where the ranges leave them free.
	pulled linalg.Matrix
	solver nlls.PointSolver
	// tags lists those of the moment, and refs the measurements of each.
	tags []int
	refs map[int][]nlls.Ref
	own  map[int][]nlls.Ref // the measurements that a tag has at every moment
	l    nlls.Linearisation
}

// newSnapshot takes ranges in the log's order, the places of what stands still, and the pull's weight over a range's.
func newSnapshot(g *Log, group *Group, ranges *factor.Ranges, loss nlls.Loss, still linalg.Matrix, pull float64) *snapshot {
	s := &snapshot{Log: g, x: still.Clone(), pulled: linalg.New(still.Rows, still.Cols), refs: map[int][]nlls.Ref{}, own: map[int][]nlls.Ref{}}
	heights := g.heights(group.Tags)
	for k, c := range heights.List {
		s.own[int(c.Point)] = append(s.own[int(c.Point)], nlls.Ref{Term: heightTerm, Index: int32(k)})
	}
	pulls, axes := &factor.Coordinates{}, linalg.New(still.Cols, still.Cols)
	axes.SetIdentity()
	for _, v := range group.Tags {
		for axis := 0; axis < g.Site.Axes(v) && pull > 0; axis++ {
			s.own[v] = append(s.own[v], nlls.Ref{Term: pullTerm, Index: int32(len(pulls.List))})
			pulls.List = append(pulls.List, factor.Coordinate{Point: int32(v), Direction: axes.Row(axis), Position: s.pulled.Row(v), Weight: pull * g.weight})
		}
	}
	s.problem = nlls.New(still.Rows, still.Rows, g.Calibration.Values, nlls.Term{Factor: ranges, Loss: loss, Weight: 1}, nlls.Term{Factor: heights, Weight: 1}, nlls.Term{Factor: pulls, Weight: 1})
	return s
}

// enter lists a moment's tags and their measurements. A tag's ranges to the points that fail the test are left out.
func (s *snapshot) enter(moment []int32, test func(v int) bool) {
	for _, v := range s.tags {
		s.refs[v] = s.refs[v][:0]
	}
	s.tags = s.tags[:0]
	for _, k := range moment {
		for _, v := range [2]int{int(s.Ranges.List[k].I), int(s.Ranges.List[k].J)} {
			if s.Moves[v] && !slices.Contains(s.tags, v) {
				s.tags, s.refs[v] = append(s.tags, v), append(s.refs[v], s.own[v]...)
			}
			if s.Moves[v] && test(s.other(k, v)) {
				s.refs[v] = append(s.refs[v], nlls.Ref{Term: rangeTerm, Index: k})
			}
		}
	}
}

// heights returns the known ones of some tags, on a layout with a row for each point.
func (g *Log) heights(tags []int) *factor.Coordinates {
	_, held := g.coordinates(func(v int) (first, count int) {
		if slices.Contains(tags, v) {
			count = 1
		}
		return v, count
	})
	return held
}

// network returns the problem of some ranges on such a layout, as if they were measured at one time.
func (g *Log) network(ranges *factor.Ranges, moment []int32) *nlls.Problem {
	var tags []int
	for _, k := range moment {
		tags = append(tags, int(ranges.List[k].I), int(ranges.List[k].J))
	}
	heights := g.heights(slices.DeleteFunc(tags, func(v int) bool { return !g.Moves[v] }))
	return nlls.New(len(g.Moves), len(g.Moves), g.Calibration.Values, nlls.Term{Factor: ranges.Pick(moment), Weight: 1}, nlls.Term{Factor: heights, Weight: 1, Trusted: true})
}

func everyone(int) bool { return true }

// partners lists the other ends of a tag's ranges, each once.
func (s *snapshot) partners(v int) (points []int) {
	for _, ref := range s.refs[v][len(s.own[v]):] {
		if u := s.other(ref.Index, v); !slices.Contains(points, u) {
			points = append(points, u)
		}
	}
	return points
}

// solve moves a tag downhill, and returns the cost of its measurements.
func (s *snapshot) solve(v int) float64 { return s.solver.Solve(s.problem, s.refs[v], s.x, v) }

// cost is that of a moment's ranges.
func (s *snapshot) cost(moment []int32) (sum float64) {
	for _, k := range moment {
		s.problem.Linearise(nlls.Ref{Term: rangeTerm, Index: k}, s.x, &s.l)
		sum += s.l.Cost
	}
	return sum
}
