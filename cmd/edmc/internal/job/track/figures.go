package track

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job/ranging"
	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/viz"
)

func (t *tracking) draw() ([]viz.Figure, error) {
	drawn := viz.Track{Still: t.configuration(), Time: t.log.Clock.Format}
	for k, path := range t.found.Paths {
		if slices.Contains(t.found.Unplaced, path.Point) {
			continue
		}
		trust := ranging.Doubts(path.Verdicts)
		p := viz.Path{ID: t.log.IDs[path.Point], Times: path.Times, Points: path.Positions, Covariance: path.Covariance, Mirror: trust.Mirror, Free: trust.Free}
		if t.truth != nil {
			p.Truth = t.truth[k]
		}
		drawn.Paths = append(drawn.Paths, p)
	}
	figures, err := drawn.Figures()
	if err != nil {
		return nil, err
	}
	figures = append(figures, viz.ResidualsOverTime(t.series(), slices.Min(t.log.Times)))
	return append(figures, t.site.CalibrationFigures(t.found.Calibration, true)...), nil
}

// configuration has the still points that were placed.
func (t *tracking) configuration() (c viz.Configuration) {
	still := t.found.Still
	points := slices.DeleteFunc(t.still(), func(v int) bool { return math.IsNaN(still.Positions.At(v, 0)) })
	verdicts := make([]locate.Verdict, len(points))
	for k, v := range points {
		if verdicts[k] = still.Verdicts[v]; verdicts[k] == locate.Anchored {
			c.Anchors = append(c.Anchors, k)
		}
	}
	c.IDs, c.Points, c.Trust = job.Pick(t.log.IDs, points), linalg.Of(still.Positions).Pick(points).Dense(), ranging.Doubts(verdicts)
	c.Trust.Covariance = func(k int) *mat.SymDense { return still.Covariance(points[k]) }
	return c
}

// series has the residuals of each still point, and for ranges between two tags those of each of them.
func (t *tracking) series() []viz.Series {
	all, still := make([]viz.Series, len(t.log.IDs)), make([]bool, len(t.log.IDs))
	for _, v := range t.still() {
		still[v] = true
	}
	order := indices.UpTo(len(t.log.Pairs))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(t.log.Times[a], t.log.Times[b]) })
	for _, k := range order {
		p := t.log.Pairs[k]
		for _, v := range [2]int{p.I, p.J} {
			if s := &all[v]; (still[v] || !still[p.I+p.J-v]) && !math.IsNaN(t.residual(k)) {
				s.ID, s.Times, s.Residuals, s.Outliers = t.log.IDs[v], append(s.Times, t.log.Times[k]), append(s.Residuals, t.residual(k)), append(s.Outliers, t.found.Outliers[k])
			}
		}
	}
	return slices.DeleteFunc(all, func(s viz.Series) bool { return s.Times == nil })
}

// listing has what points.csv has.
func (t *tracking) listing() job.Listing {
	l, points, found := job.Listing{Title: "Points that stand still", Table: t.pointsTable()}, t.still(), t.found.Still
	last := len(l.Columns) - 2 // the verdict and the sigma follow the coordinates
	l.Columns, l.Coordinates = slices.Concat(l.Columns[:1], l.Columns[last:]), l.Columns[1:last]
	l.Doubt = func(k int) job.Doubt { return job.VerdictDoubt(found.Verdicts[points[k]], found.Sigma(points[k])) }
	return l
}
