package viz

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/edmc-go/edmc/completion/protein"
	"github.com/edmc-go/edmc/internal/linalg"
)

// An ensemble is a fold's result, as the figures need it.
type ensemble struct {
	protein.Problem
	*protein.Result
	// places has each residue's place on an axis: its number, unless those do not rise.
	places []float64
	axis   string
	// alphas has the row of each residue's CA atom.
	alphas []int
}

// Ensemble draws the result of folding a problem: the backbones, the spread by residue, the contacts,
// and the backbone's torsions.
func Ensemble(problem protein.Problem, result *protein.Result) []Figure {
	e, rising := ensemble{Problem: problem, Result: result, axis: "residue"}, true
	for k, m := range e.Sequence {
		e.places, rising = append(e.places, float64(m.Number)), rising && (k == 0 || m.Number > e.Sequence[k-1].Number)
	}
	for k := 0; k < len(e.places) && !rising; k++ {
		e.places[k], e.axis = float64(k+1), "place in the sequence"
	}
	for v, site := range e.Sites {
		if site.Name == "CA" {
			e.alphas = append(e.alphas, v)
		}
	}
	figures := []Figure{e.bundle()}
	if e.Spread != nil {
		figures = append(figures, e.spread())
	}
	return append(figures, e.restraints(), e.contacts(), e.ramachandran())
}

// trace returns a model's CA atoms.
func (e ensemble) trace(model int) linalg.Matrix {
	return linalg.Of(e.Models[model].Points).Pick(e.alphas)
}

func (e ensemble) byResidue(y string, values []float64) *plot.Plot {
	p := newPlot(e.axis, y)
	span(&p.X, e.places, []float64{e.places[0] - 1})
	span(&p.Y, values, []float64{0, 1})
	p.X.Tick.Marker, p.Y.Min = wholeTicks("%.0f"), 0
	return p
}

// bars has one for each residue, from 0 to its value.
func (e ensemble) bars(p *plot.Plot, values []float64, colour color.Color) segments {
	bars := newSegments(colour, vg.Length(min(10, 200/(p.X.Max-p.X.Min))))
	for k, v := range values {
		bars.add(e.places[k], 0, e.places[k], v)
	}
	p.Add(bars)
	return bars
}

func withLegend(p *plot.Plot, height vg.Length, keys ...key) drawing {
	return newLegend(keys, half-2*margin).renderAbove(p, height)
}

func (e ensemble) spread() Figure {
	p, core := e.byResidue("Å", e.Spread), make([]float64, len(e.Spread))
	for _, k := range e.Core {
		core[k] = e.Spread[k]
	}
	loose, tight := e.bars(p, e.Spread, faint), e.bars(p, core, blue)
	return Figure{
		Name: "spread", Title: "Spread by residue", Caption: "The RMS distance between a CA's places in two models.",
		drawing: withLegend(p, chartHeight, key{"core", tight}, key{"the rest", loose}),
	}
}

func (e ensemble) restraints() Figure {
	const local = 4 // residues apart
	all, far := make([]float64, len(e.Sequence)), make([]float64, len(e.Sequence))
	for _, d := range e.Distances {
		i, j := d.Pairs[0][0].Residue, d.Pairs[0][1].Residue
		if i == j || math.IsInf(d.Upper, 1) {
			continue
		}
		if all[i], all[j] = all[i]+1, all[j]+1; max(i-j, j-i) > local {
			far[i], far[j] = far[i]+1, far[j]+1
		}
	}
	p := e.byResidue("upper limits", all)
	p.Y.Tick.Marker = wholeTicks("%.0f")
	near, distant := e.bars(p, all, faint), e.bars(p, far, blue)
	return Figure{
		Name: "restraints", Title: "Restraints by residue", Caption: "Far ones span five residues or more, and fix the fold.",
		drawing: withLegend(p, chartHeight, key{"far", distant}, key{"near", near}),
	}
}

func (e ensemble) contacts() Figure {
	const touching = 8 // Å
	size := vg.Length(min(4, max(0.6, 120/float64(len(e.places)))))
	model := newDots(blue, size, draw.BoxGlyph{})
	given := newDots(vermilion, size, draw.CircleGlyph{})
	trace, seen := e.trace(0), map[[2]int]bool{}
	for j := range trace.Rows {
		for i := range j {
			if linalg.Distance(trace.Row(i), trace.Row(j)) < touching {
				model.add(e.places[i], e.places[j])
			}
		}
	}
	for _, d := range e.Distances {
		i, j := d.Pairs[0][0].Residue, d.Pairs[0][1].Residue
		if i, j = min(i, j), max(i, j); i < j && !seen[[2]int{i, j}] && !math.IsInf(d.Upper, 1) {
			given.add(e.places[j], e.places[i])
			seen[[2]int{i, j}] = true
		}
	}
	p := newPlot(e.axis, e.axis)
	span(&p.X, e.places)
	span(&p.Y, e.places)
	p.X.Tick.Marker, p.Y.Tick.Marker = wholeTicks("%.0f"), wholeTicks("%.0f")
	p.Add(model, given)
	return Figure{
		Name: "contacts", Title: "Contact map", Caption: fmt.Sprintf("Above the diagonal, the best model's CA atoms within %d Å. Below it, the restraints.", touching),
		drawing: withLegend(p, half+legendRow, key{"model", model}, key{"restraint", given}),
	}
}

func (e ensemble) ramachandran() Figure {
	best, others := newDots(blue, 2.2, draw.CircleGlyph{}), newDots(faint, 1.5, draw.CircleGlyph{})
	glycines := newDots(vermilion, 3, draw.TriangleGlyph{})
	for rank, m := range e.Models {
		for k, monomer := range e.Sequence {
			marks := &best
			if rank > 0 {
				marks = &others
			} else if monomer.Name == "GLY" {
				marks = &glycines
			}
			if !math.IsNaN(m.Phi[k] + m.Psi[k]) {
				marks.add(m.Phi[k], m.Psi[k])
			}
		}
	}
	p := newPlot("φ, degrees", "ψ, degrees")
	p.Add(others, best, glycines)
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Min, axis.Max = -185, 185
		axis.Tick.Marker = plot.ConstantTicks{{Value: -180, Label: "-180"}, {Value: -90, Label: "-90"}, {Value: 0, Label: "0"}, {Value: 90, Label: "90"}, {Value: 180, Label: "180"}}
	}
	keys := []key{{"best model", best}, {"its glycines", glycines}, {"others", others}}
	return Figure{
		Name: "ramachandran", Title: "Ramachandran plot", Caption: "The search favours the usual regions a little, so this is no independent check.",
		drawing: withLegend(p, half+legendRow, keys[:1+min(len(e.Models), 2)]...),
	}
}
