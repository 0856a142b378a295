package track

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/internal/linalg"
)

// findFrame notes what the anchors with ranges fix. Known coordinates of further points are taken to fix it all.
func (r *Result) findFrame(p *posed) {
	dim := r.site.Dim
	anchors := linalg.Shape(0, dim, nil)
	for v, position := range r.site.Given {
		if r.site.Whole(v) && p.log.Reaches(v) {
			anchors = linalg.Shape(anchors.Rows+1, dim, append(anchors.Data, position...))
		}
	}
	if r.frame = network.NewFrame(anchors); r.site.Partial {
		r.frame = network.Frame{Origin: make([]float64, dim), Axes: r.frame.Axes, Rank: dim}
	} else if r.Open = dim - r.frame.Rank; anchors.Rows == 0 {
		r.Open = 0
	} else if r.site.Dim > r.site.Axes(p.log.Groups[0].Tags[0]) { // a known height rules a mirror image out, unless their plane is upright
		r.Open = min(r.Open, dim-1-network.NewFrame(anchors.Resized(dim-1)).Rank)
	}
}

// Compare takes true places for each of the Paths, given as the anchors were, or nil. A row of NaN is a place that is not known.
// It moves them onto the paths, by whatever motion the anchors leave open. It returns them, and the RMS error
// of the places, which is NaN if there are none. Those that are Free for lack of ranges do not count.
func (r *Result) Compare(truth []mat.Matrix) (aligned []*mat.Dense, rmsd float64) {
	aligned = make([]*mat.Dense, len(r.Paths))
	var from, onto []float64
	dim := r.Still.Positions.RawMatrix().Cols
	for k, path := range r.Paths {
		if k >= len(truth) || linalg.Absent(truth[k]) {
			continue
		} else if rows, cols := truth[k].Dims(); rows != len(path.Times) || cols != dim {
			continue
		}
		aligned[k] = r.Local(truth[k])
		for row, verdict := range path.Verdicts {
			if place := aligned[k].RawRowView(row); (verdict != locate.Free || !r.examined) && linalg.Largest(place) < math.MaxFloat64 && !floats.HasNaN(place) {
				from, onto = append(from, place...), append(onto, path.Positions.RawRowView(row)...)
			}
		}
	}
	if from == nil {
		return aligned, math.NaN()
	}
	level := func(x linalg.Matrix) linalg.Matrix { return x.Resized(r.site.Dim) }
	known, found := linalg.Shape(len(from)/dim, dim, from), linalg.Shape(len(from)/dim, dim, onto)
	for _, x := range aligned {
		if x != nil {
			linalg.Of(x).Copy(r.frame.Align(level(linalg.Of(x)), level(known), level(found)))
		}
	}
	known.Copy(r.frame.Align(level(known), level(known), level(found)))
	return aligned, floats.Distance(from, onto, 2) / math.Sqrt(float64(known.Rows))
}
