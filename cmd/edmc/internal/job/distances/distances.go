package distances

import (
	"fmt"
	"math"
	"slices"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/viz"
)

// Plain returns the data with plain distances, which are a copy if they were squared.
func Plain(r *job.Run, given *datasets.Distances) edm.Partial {
	d := edm.Partial{Points: len(given.IDs), Pairs: given.Pairs, Bounds: given.Bounds}
	if !r.Squared {
		return d
	}
	d.Pairs, d.Bounds = slices.Clone(d.Pairs), slices.Clone(d.Bounds)
	for k, p := range d.Pairs {
		d.Pairs[k].Distance = math.Sqrt(p.Distance)
	}
	for k, b := range d.Bounds {
		d.Bounds[k].Lower, d.Bounds[k].Upper = math.Sqrt(b.Lower), math.Sqrt(b.Upper)
	}
	return d
}

// Ties reports whether row k limits how far apart its points are.
func Ties(d edm.Partial, k int) bool {
	return d.Pairs[k].Weight > 0 || d.Bounds != nil && !math.IsInf(d.Bounds[k].Upper, 1)
}

// WeightScale is what the input's weights apply to. Weights of 1 apply to whatever is fitted.
func WeightScale(r *job.Run, given *datasets.Distances, fitted edm.Scale) edm.Scale {
	switch {
	case !given.Weighted:
		return fitted
	case r.Squared:
		return edm.Squared
	}
	return edm.Plain
}

// NumberGroups gives each point its group's number, from 1.
func NumberGroups(points int, groups [][]int) []int {
	number := make([]int, points)
	for k, group := range groups {
		for _, v := range group {
			number[v] = k + 1
		}
	}
	return number
}

// Among returns the pairs that count and join the given points, renumbered, and each only once.
func Among(points []int, d edm.Partial) (pairs []edm.Pair) {
	const enough = 20_000 // more than a figure draws
	local, seen := make([]int, d.Points), map[[2]int]bool{}
	for k, v := range points {
		local[v] = k + 1
	}
	for k, p := range d.Pairs {
		i, j := local[p.I]-1, local[p.J]-1
		if key := [2]int{min(i, j), max(i, j)}; key[0] >= 0 && Ties(d, k) && len(pairs) < enough && !seen[key] {
			seen[key], pairs = true, append(pairs, edm.Pair{I: i, J: j})
		}
	}
	return pairs
}

// FitFigures compares the fitted distances with the measurements and the bounds.
func FitFigures(given *datasets.Distances, fitted []float64, outliers []bool) (figures []viz.Figure) {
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

// SpectrumFigure draws the eigenvalues up to a little beyond the rank.
func SpectrumFigure(spectrum []float64, rank int) viz.Figure {
	return viz.Curve{
		Name: "spectrum", Title: "Spectrum", Caption: "The positive eigenvalues of the centred Gram matrix.",
		X: "dimension", Y: "eigenvalue", First: 1, Values: spectrum[:min(len(spectrum)-1, rank+5)],
	}.Figure()
}

// DescribeGroups says that no distance joins them.
func DescribeGroups(ids []string, groups [][]int) string {
	var names []string
	for _, points := range groups {
		names = append(names, "{"+text.List(job.Pick(ids, points))+"}")
	}
	return fmt.Sprintf("The points fall into %d groups that no distance joins: %s.", len(groups), text.List(names))
}

// CertificateTable takes plain distances, with the multipliers for weights.
func CertificateTable(r *job.Run, ids []string, proof []edm.Pair) datasets.Table {
	t := (&datasets.Distances{IDs: ids, Pairs: proof, Weighted: true}).Table()
	if t.Columns[3].Name = "multiplier"; r.Squared {
		t.Columns[2].Number = func(k int) float64 { return proof[k].Distance * proof[k].Distance }
	}
	return t
}
