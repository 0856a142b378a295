package locate

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/memory"
)

// A part is a piece of the user's problem that is solved on its own. It is centred on its anchors,
// and scaled so that lengths and weights are near 1.
type part struct {
	*piece
	centre           []float64
	unit, weightUnit float64
	constraints      []constraint

	best     fit
	accuracy float64
	frame    frame
}

func newPart(p *piece) *part {
	var lengths, weights, soft float64
	for _, s := range p.Springs {
		lengths += s.Lower
		if !math.IsInf(s.Weight, 1) {
			weights, soft = weights+s.Weight, soft+1
		}
	}
	// A power of two, so that scaling rounds nothing.
	_, exponent := math.Frexp(cmp.Or(lengths/float64(len(p.Springs)), 1) / math.Sqrt2)
	t := &part{piece: p, centre: p.anchors.ColumnMeans(), unit: math.Ldexp(1, exponent), weightUnit: cmp.Or(weights, 1) / max(soft, 1)}
	for k := range p.Springs {
		s := &p.Springs[k]
		s.Weight, s.Lower, s.Upper = s.Weight/t.weightUnit, s.Lower/t.unit, s.Upper/t.unit
	}
	for k := range p.anchors.Rows {
		floats.Sub(p.anchors.Row(k), t.centre)
	}
	floats.Scale(1/t.unit, p.anchors.Data)
	t.softenConstraints()
	return t
}

func (p *part) checkMemory(dim int) error {
	const layouts = 50 // the descent's history is most of them
	numbers := p.Footprint() + layouts*float64(p.Points*(max(dim, 3)+spareDims))
	return memory.Check(fmt.Sprintf("a network of %d points and %d pairs", p.Points, len(p.Springs)), numbers)
}

// export writes the free points into the result, in the user's units.
func (p *part) export(points linalg.Matrix) {
	for k, v := range p.names[:p.Free] {
		floats.ScaleTo(points.Row(v), p.unit, p.best.x.Row(k))
		linalg.Axpy(1, p.centre, points.Row(v))
	}
}

// history returns the best fit's story, with the stress in the user's units.
func (p *part) history() (route []string, relaxation, descent []float64) {
	descent = make([]float64, len(p.best.descent))
	floats.ScaleTo(descent, p.weightUnit*p.unit*p.unit, p.best.descent)
	return p.best.route, p.best.relaxation, descent
}
