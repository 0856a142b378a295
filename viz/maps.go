package viz

import (
	"cmp"
	"slices"

	"gonum.org/v1/plot/vg/draw"
)

// A Dissimilarity is a pair's given value, its distance in a map, and its disparity: what the fitted transform makes of the value.
type Dissimilarity struct{ Given, Distance, Disparity float64 }

// Shepard draws a map's distances against the given values, with the transform as a line.
func Shepard(pairs []Dissimilarity) Figure {
	const mostSteps = 600 // of the line; more are finer than the page
	pairs = slices.DeleteFunc(slices.Clone(pairs), func(p Dissimilarity) bool { return !finite(p.Given + p.Distance + p.Disparity) })
	slices.SortFunc(pairs, func(a, b Dissimilarity) int {
		return cmp.Or(cmp.Compare(a.Given, b.Given), cmp.Compare(a.Disparity, b.Disparity))
	})
	var given, distances, disparities []float64
	for _, p := range pairs {
		given, distances, disparities = append(given, p.Given), append(distances, p.Distance), append(disparities, p.Disparity)
	}
	line := newSegments(vermilion, 1.5)
	for k, step := 0, 1+len(pairs)/mostSteps; k < len(pairs)-1; k += step {
		next := min(k+step, len(pairs)-1)
		line.add(given[k], disparities[k], given[next], disparities[next])
	}
	p := newPlot("given", "distance in the map")
	span(&p.X, given)
	span(&p.Y, distances, disparities)
	p.Add(discs(given, distances, blue), line)
	return Figure{
		Name: "shepard", Title: "Shepard plot", Caption: "Each dot is a pair, and the line is the fitted transform. The stress is the scatter about it.",
		drawing: render(half, chartHeight, p.Draw),
	}
}

// Scree draws the stress-1 of maps in 1, 2, … dimensions, and rings that of the one shown.
func Scree(stress []float64, shown int, caption string) Figure {
	p, line, ring := newPlot("dimensions", "stress-1"), newSegments(blue, 1.2), newDots(vermilion, 6, draw.RingGlyph{})
	var dims []float64
	for k, v := range stress {
		if dims = append(dims, float64(k+1)); k > 0 {
			line.add(dims[k-1], stress[k-1], dims[k], v)
		}
		if k+1 == shown {
			ring.add(dims[k], v)
		}
	}
	span(&p.X, dims, []float64{1, 2})
	span(&p.Y, stress, []float64{0})
	p.X.Tick.Marker = wholeTicks("%.0f")
	p.Add(line, discs(dims, stress, blue), ring)
	return Figure{Name: "scree", Title: "Scree plot", Caption: "The ring marks this map. Beyond a bend, more dimensions mostly fit noise." + caption, drawing: render(half, chartHeight, p.Draw)}
}
