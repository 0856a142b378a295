package job

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/viz"
)

func (s *survey) figures() ([]viz.Figure, error) {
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
		views, err := s.configuration(s.found.Components[c].Points).Figures(name, title)
		if err != nil {
			return nil, err
		}
		figures = append(figures, views...)
	}
	figures = append(figures, fitFigures(s.given, s.fitted, s.found.Outliers)...)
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

func (s *survey) configuration(points []int) viz.Configuration {
	c := viz.Configuration{IDs: pick(s.given.IDs, points), Points: linalg.Of(s.found.Points).Pick(points).Dense(), Pairs: among(points, s.problem.Partial)}
	for k, v := range points {
		switch s.found.Verdicts[v] {
		case locate.Anchored:
			c.Anchors = append(c.Anchors, k)
		case locate.Mirror:
			c.Trust.Mirror = append(c.Trust.Mirror, k)
		case locate.Free:
			c.Trust.Free = append(c.Trust.Free, k)
		}
	}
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

// among returns the pairs that count and join the given points, renumbered, and each only once.
func among(points []int, d edm.Partial) (pairs []edm.Pair) {
	const enough = 20_000 // more than a figure draws
	local, seen := make([]int, d.Points), map[[2]int]bool{}
	for k, v := range points {
		local[v] = k + 1
	}
	for k, p := range d.Pairs {
		i, j := local[p.I]-1, local[p.J]-1
		if key := [2]int{min(i, j), max(i, j)}; key[0] >= 0 && ties(d, k) && len(pairs) < enough && !seen[key] {
			seen[key], pairs = true, append(pairs, edm.Pair{I: i, J: j})
		}
	}
	return pairs
}

func fitFigures(given *datasets.Distances, fitted []float64, outliers []bool) (figures []viz.Figure) {
	var measurements []viz.Measurement
	var intervals []viz.Interval
	for k, p := range given.Pairs {
		if p.Weight > 0 {
			measurements = append(measurements, viz.Measurement{Measured: p.Distance, Fitted: fitted[k], Outlier: outliers[k]})
		}
		if given.Bounds != nil && given.Bounds[k].Binds() {
			intervals = append(intervals, viz.Interval{Lower: given.Bounds[k].Lower, Upper: given.Bounds[k].Upper, Fitted: fitted[k]})
		}
	}
	if len(measurements) > 0 {
		figures = viz.Fit(measurements)
	}
	if len(intervals) > 0 {
		figures = append(figures, viz.Bounds(intervals))
	}
	return figures
}

func (c *closest) figures() ([]viz.Figure, error) {
	points := c.found.Components[0]
	var largest mat.SymDense
	largest.SubsetSym(c.found.Matrix, points)
	x, _, err := edm.Embed(&largest, 2)
	if err != nil {
		return nil, err
	}
	title := "The completed distances as points"
	if c.found.Rank > 2 {
		title += fmt.Sprintf(", in the widest 2 of %d dimensions", c.found.Rank)
	}
	figures, err := viz.Configuration{IDs: pick(c.given.IDs, points), Points: x, Pairs: among(points, c.problem)}.Figures("points", title)
	if err != nil {
		return nil, err
	}
	fitted := make([]float64, len(c.given.Pairs))
	for k, p := range c.given.Pairs {
		fitted[k] = c.matrix.At(p.I, p.J)
	}
	return slices.Concat(figures, fitFigures(c.given, fitted, make([]bool, len(fitted))),
		[]viz.Figure{spectrumFigure(c.found.Spectrum, c.found.Rank)}, convergence(c.errors, c.found.Iterations)), nil
}

func spectrumFigure(spectrum []float64, rank int) viz.Figure {
	return viz.Curve{
		Name: "spectrum", Title: "Spectrum", Caption: "The positive eigenvalues of the centred Gram matrix.",
		X: "dimension", Y: "eigenvalue", First: 1, Values: spectrum[:min(len(spectrum)-1, rank+5)],
	}.Figure()
}

// convergence draws the last of the solves that took so many iterations, if any did.
func convergence(solves [][]float64, iterations int) []viz.Figure {
	for _, errors := range slices.Backward(solves) {
		if iterations > 0 && len(errors) == 1+iterations {
			return []viz.Figure{viz.Curve{
				Name: "convergence", Title: "Convergence", Caption: "The error that the tolerance applies to.",
				X: "iteration", Y: "relative error", Values: errors,
			}.Figure()}
		}
	}
	return nil
}
