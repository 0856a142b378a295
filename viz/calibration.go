package viz

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// A Term is one fitted term of a calibration. Its Sigma may be NaN.
type Term struct {
	Name         string
	Value, Sigma float64
}

// Calibration draws offsets, in the unit of the distances, with their 95% intervals about a line at 0.
// If there are too many to name, it sorts them, and the caption names the two ends.
func Calibration(offsets []Term, caption string) Figure {
	const (
		steps                     = 5      // between ticks; long names leave the axis short
		mostNamed                 = 40     // rows that fit on a printed page
		rowHeight, axes vg.Length = 14, 64 // axes is what the x axis and the margins take
	)
	terms := slices.DeleteFunc(slices.Clone(offsets), func(t Term) bool { return !finite(t.Value) })
	sorted := len(terms) > mostNamed
	if sorted {
		slices.SortStableFunc(terms, func(a, b Term) int { return cmp.Compare(b.Value, a.Value) })
	}
	var values, rows, ends []float64
	var ticks plot.ConstantTicks
	bars := newSegments(sky, 2)
	for k, t := range terms {
		row := float64(len(terms) - k)
		values, rows, ticks = append(values, t.Value), append(rows, row), append(ticks, plot.Tick{Value: row, Label: printable(t.Name)})
		if reach := intervalSigmas * t.Sigma; finite(reach) && reach > 0 {
			bars.add(t.Value-reach, row, t.Value+reach, row)
			ends = append(ends, t.Value-reach, t.Value+reach)
		}
	}
	if len(ends) > 0 {
		caption += " Bars are 95% intervals."
	}
	p, height := newPlot("offset", ""), axes+rowHeight*vg.Length(len(terms)+1)
	span(&p.X, values, ends, []float64{0})
	p.X.Tick.Marker = plot.ConstantTicks(roundSteps(p.X.Min, p.X.Max, steps))
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker = 0.25, float64(len(terms))+0.75, ticks
	if sorted {
		caption += fmt.Sprintf(" The %d terms are in order, from %s at the top to %s at the bottom.", len(terms), terms[0].spell(), terms[len(terms)-1].spell())
		span(&p.Y, rows)
		bars.style.Width = 0.75
		p.Y.Tick.Marker, height = plot.ConstantTicks{}, half
	}
	p.Add(bars, guide(grey, 0, p.Y.Min, 0, p.Y.Max), discs(values, rows, blue))
	return Figure{Name: "calibration", Title: "Calibration", Caption: strings.TrimSpace(caption), drawing: render(half, height, p.Draw)}
}

func (t Term) spell() string { return fmt.Sprintf("%s (%.3g)", printable(t.Name), t.Value) }
