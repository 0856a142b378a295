package solve

import (
	"math"
	"slices"
	"strconv"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job/distances"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
)

func addTables(s *solution) {
	s.AddTable("points.csv", pointsTable(s))
	s.AddTable("residuals.csv", residualsTable(s))
	s.AddTable("covariance.csv", covarianceTable(s))
	s.site.AddPoints(indices.UpTo(s.problem.Points), s.found.Geodetic, s.found.Verdicts, s.found.Sigma)
	var doubtful []int
	for v := range s.given.IDs {
		if !math.IsNaN(s.found.Rivals.At(v, 0)) {
			doubtful = append(doubtful, v)
		}
	}
	if len(doubtful) > 0 {
		s.AddTable("rivals.csv", (&datasets.Points{IDs: job.Pick(s.given.IDs, doubtful), Positions: linalg.Of(s.found.Rivals).Pick(doubtful).Dense()}).Table())
	}
}

func componentOf(s *solution) []int {
	var groups [][]int
	for _, c := range s.found.Components {
		groups = append(groups, c.Points)
	}
	return distances.NumberGroups(s.problem.Points, groups)
}

func pointsTable(s *solution) datasets.Table {
	t, component := datasets.Table{Rows: s.problem.Points, Columns: []datasets.Column{{Name: "id", Text: func(v int) string { return s.given.IDs[v] }}}}, componentOf(s)
	t.Columns = append(t.Columns, s.site.Columns(s.dim(), s.found.Points.RawRowView, s.found.Geodetic.RawRowView)...)
	t.Columns = append(t.Columns,
		datasets.Column{Name: "component", Number: func(v int) float64 { return float64(component[v]) }},
		datasets.Column{Name: "verdict", Text: func(v int) string { return s.found.Verdicts[v].String() }},
		datasets.Column{Name: "sigma", Number: s.found.Sigma},
		datasets.Column{Name: "misfit", Number: func(v int) float64 { return s.found.Misfit[v] }},
	)
	return t
}

func covarianceTable(s *solution) datasets.Table {
	t, axes := pointsTable(s), datasets.AxisNames(s.dim())
	t.Columns = t.Columns[:1]
	for i := range axes {
		for j := i; j < len(axes); j++ {
			t.Columns = append(t.Columns, datasets.Column{Name: axes[i] + axes[j], Number: func(v int) float64 {
				if covariance := s.found.Covariance(v); covariance != nil {
					return covariance.At(i, j)
				}
				return math.NaN()
			}})
		}
	}
	return t
}

// measure returns each row's fitted value, in the input's units.
// It is NaN between components, which only a pair of weight 0 can join.
func measure(s *solution) []float64 {
	fitted, component := make([]float64, len(s.given.Pairs)), componentOf(s)
	for k, p := range s.given.Pairs {
		if fitted[k] = s.found.Fitted(k); s.Squared {
			fitted[k] *= fitted[k]
		}
		if component[p.I] != component[p.J] {
			fitted[k] = math.NaN()
		}
	}
	return fitted
}

// residual is fitted − measured, after any transform, for row k or, if the row has only bounds, how far they are broken.
func residual(s *solution, k int) float64 {
	if math.IsNaN(s.given.Pairs[k].Distance) {
		return s.given.Bounds[k].Excess(s.fitted[k])
	}
	return s.fitted[k] - s.disparity(k)
}

// statistic rounds a figure that has no unit. More digits would mean nothing, and slow the largest file by a third.
func statistic(v float64) float64 {
	const decimals = 1e6
	return math.Round(v*decimals) / decimals
}

func residualsTable(s *solution) datasets.Table {
	t := s.given.Table()
	var bounds []datasets.Column
	if s.given.Bounds != nil {
		bounds = t.Columns[len(t.Columns)-2:]
	}
	t.Columns = slices.Concat(t.Columns[:2], []datasets.Column{
		{Name: "measured", Number: func(k int) float64 { return s.given.Pairs[k].Distance }},
		{Name: "fitted", Number: func(k int) float64 { return s.fitted[k] }},
		{Name: "residual", Number: func(k int) float64 { return residual(s, k) }},
		{Name: "outlier", Text: func(k int) string { return strconv.FormatBool(s.found.Outliers[k]) }},
	}, bounds, []datasets.Column{
		{Name: "redundancy", Number: func(k int) float64 { return statistic(s.found.RedundancyNumbers[k]) }},
		{Name: "standardised", Number: func(k int) float64 { return statistic(s.found.Standardised[k]) }},
	})
	if s.Given("level") {
		t.Columns = append(t.Columns, datasets.Column{Name: "disparity", Number: s.disparity})
	}
	return t
}
