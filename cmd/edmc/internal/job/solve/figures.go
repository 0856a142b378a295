package solve

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job/distances"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job/ranging"
	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/violation"
	"github.com/edmc-go/edmc/viz"
)

func draw(s *solution) ([]viz.Figure, error) {
	const mostMaps = 4
	var figures []viz.Figure
	var drawn []int
	for c, component := range s.found.Components {
		if len(component.Points) > 1 && len(drawn) < mostMaps {
			drawn = append(drawn, c)
		}
	}
	for k, c := range drawn {
		name, title := "points", "Recovered points"
		if len(drawn) > 1 {
			title = fmt.Sprintf("Component %d of %d", c+1, len(s.found.Components))
		}
		if k > 0 {
			name = fmt.Sprint("points-", c+1)
		}
		views, err := molecule(s, s.found.Components[c].Points).Figures(name, title)
		if err != nil {
			return nil, err
		}
		figures = append(figures, views...)
	}
	if figures = append(figures, mapFigures(s)...); s.declared() {
		return figures, nil
	}
	figures = append(figures, distances.FitFigures(s.given, s.fitted, s.found.Outliers)...)
	figures = append(figures, s.site.CalibrationFigures(s.found.Calibration, false)...)
	if len(s.found.Relaxation) > 0 {
		figures = append(figures, viz.Curve{
			Name: "relaxation", Title: "Convergence of the relaxation", Caption: "It gives the start, so a few digits do.",
			X: "iteration", Y: "relative error", Values: s.found.Relaxation,
		}.Figure())
	}
	descent := viz.Curve{
		Name: "convergence", Title: "Convergence of the refinement", Caption: "The stress of the largest group of points.",
		X: "round", Y: "stress", Values: s.found.Descent,
	}
	if s.given.Bounds != nil {
		descent.Y, descent.Caption = "cost", "Any stress, plus the pull of the bounds, in the largest group of points."
	}
	return append(figures, descent.Figure()), nil
}

// molecule has atoms only if the input names them all. It leaves out the violations that rounding could cause.
func molecule(s *solution, points []int) viz.Molecule {
	m := viz.Molecule{Configuration: configuration(s, points)}
	if !isMolecule(s) || slices.Max(points) >= len(s.given.Atoms) {
		return m
	}
	local := slices.Repeat([]int{-1}, s.problem.Points)
	for k, v := range points {
		local[v], m.Atoms = k, append(m.Atoms, s.given.Atoms[v])
	}
	broken, _ := violations(s)
	for _, k := range broken {
		if p := s.problem.Pairs[k]; min(local[p.I], local[p.J]) >= 0 && violation.Severity(s.miss(k), false) > violation.Listed {
			m.Violations = append(m.Violations, edm.Pair{I: local[p.I], J: local[p.J]})
		}
	}
	return m
}

func configuration(s *solution, points []int) viz.Configuration {
	c := viz.Configuration{IDs: job.Pick(s.given.IDs, points), Points: linalg.Of(s.found.Points).Pick(points).Dense(), Pairs: distances.Among(points, s.problem.Partial)}
	if s.isMap || 2*len(c.Pairs) == len(points)*(len(points)-1) && len(points) > s.dim()+2 { // lines between all pairs would tell nothing
		c.Pairs = nil
	}
	if s.groups != nil {
		c.Groups = job.Pick(s.groups, points)
	}
	verdicts := make([]locate.Verdict, len(points))
	for k, v := range points {
		if verdicts[k] = s.found.Verdicts[v]; verdicts[k] == locate.Anchored {
			c.Anchors = append(c.Anchors, k)
		}
	}
	c.Trust = ranging.Doubts(verdicts)
	c.Trust.Rivals = linalg.Of(s.found.Rivals).Pick(points).Dense()
	c.Trust.Covariance = func(k int) *mat.SymDense { return s.found.Covariance(points[k]) }
	if s.truth != nil {
		c.Truth = linalg.Of(s.truth).Pick(points).Dense()
		for _, k := range c.Anchors {
			c.Truth.Set(k, 0, math.NaN())
		}
	}
	return c
}

// listing has what points.csv has, with any groups and errors.
func (s *solution) listing() job.Listing {
	l := job.Listing{Title: "Points", Table: pointsTable(s), Coordinates: s.site.Columns(s.dim(), s.found.Points.RawRowView, s.found.Geodetic.RawRowView)}
	l.Columns = slices.Delete(l.Columns, 1, 1+len(l.Coordinates))
	l.Columns = slices.DeleteFunc(l.Columns, func(c datasets.Column) bool { return c.Name == "component" && len(s.found.Components) == 1 })
	if s.groups != nil {
		l.Columns = append(l.Columns, datasets.Column{Name: "group", Text: func(v int) string { return s.groups[v] }})
	}
	if s.truth != nil {
		l.Columns = append(l.Columns, datasets.Column{Name: "error", Number: func(v int) float64 {
			return floats.Distance(s.found.Points.RawRowView(v), s.truth.RawRowView(v), 2)
		}})
	}
	l.Doubt = func(v int) job.Doubt { return job.VerdictDoubt(s.found.Verdicts[v], s.found.Sigma(v)) }
	return l
}
