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
	measured         bool // some spring is a measurement, and not only a bound

	best     fit
	accuracy float64
	frame    frame

	assessment
	toStated float64 // the noise for error bars, over that in the evidence
}

func newPart(p *piece) *part {
	lengths := 0.0
	for _, s := range p.Springs {
		lengths += s.Target
	}
	// A power of two, so that scaling rounds nothing.
	_, exponent := math.Frexp(cmp.Or(lengths/float64(len(p.Springs)), 1) / math.Sqrt2)
	t := &part{piece: p, centre: p.anchors.ColumnMeans(), unit: math.Ldexp(1, exponent)}
	for k := range p.Springs {
		s := &p.Springs[k]
		s.Target, s.Lower, s.Upper = s.Target/t.unit, s.Lower/t.unit, s.Upper/t.unit
	}
	for k := range p.anchors.Rows {
		floats.Sub(p.anchors.Row(k), t.centre)
	}
	floats.Scale(1/t.unit, p.anchors.Data)
	t.weigh()
	return t
}

func (p *part) checkMemory(dim int) error {
	// The factors come on top, but each is made only if it fits.
	const layouts, perSpring = 50, 30
	numbers := layouts*float64(p.Points*(max(dim, 3)+spareDims)) + perSpring*float64(len(p.Springs))
	return memory.Check(fmt.Sprintf("a network of %d points and %d pairs", p.Points, len(p.Springs)), numbers)
}

// export writes the free points into the result, in the user's units.
func (p *part) export(points linalg.Matrix) {
	for k, v := range p.names[:p.Free] {
		p.place(points.Row(v), p.best.x.Row(k))
	}
}

func (p *part) place(dst, position []float64) {
	floats.ScaleTo(dst, p.unit, position)
	linalg.Axpy(1, p.centre, dst)
}

// scale takes a misfit times the root of its weight to the user's units.
func (p *part) scale() float64 { return math.Sqrt(p.weightUnit) * p.unit }

// history returns the best fit's story, with the stress in the user's units.
func (p *part) history() (route []string, descent []float64) {
	descent = make([]float64, len(p.best.descent))
	floats.ScaleTo(descent, p.scale()*p.scale(), p.best.descent)
	return p.best.route, descent
}
