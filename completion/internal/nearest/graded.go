package nearest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

const (
	// gradedRatio is the ratio of the rows' scales above which a small misfit no longer says that
	// the small rows are right.
	gradedRatio = 100
	// steepRatio is that above which the fast eigensolver's rounding leaves them under 10 digits.
	steepRatio = 1e5
)

// RowScales estimates the size of each variance in the answer, before the floor was taken off. It is the
// given one, or what a covariance would raise it to. A row of zeros takes the least of the others.
func RowScales(p *Problem, floor float64) []float64 {
	largest, scales := make([]float64, p.A.Rows), make([]float64, p.A.Rows)
	for i := range largest {
		largest[i] = linalg.Largest(p.A.Row(i))
	}
	least := math.Inf(1)
	for i := range scales {
		scales[i] = max(math.Abs(p.A.At(i, i)), math.Abs(floor))
		for j, v := range p.A.Row(i) {
			if own := p.Weight.At(i, i); v != 0 && !IsFixed(own) {
				scales[i] = max(scales[i], min(1, p.Weight.At(i, j)/own)*v*(v/largest[j]))
			}
		}
		if scales[i] > 0 {
			least = min(least, scales[i])
		}
	}
	if math.IsInf(least, 1) {
		return nil
	}
	for i := range scales {
		scales[i] = max(scales[i], least)
	}
	return scales
}

// Graded reports whether the rows differ so much in scale that each must be judged at its own.
func (p *Problem) Graded() bool { return p.spans(gradedRatio) }

func (p *Problem) spans(ratio float64) bool {
	return p.Scales != nil && slices.Max(p.Scales) > ratio*slices.Min(p.Scales)
}

// Deviations returns the roots of the rows' scales, or of m's variances where those have grown beyond them.
func (p *Problem) Deviations(m linalg.Matrix) []float64 {
	d := make([]float64, m.Rows)
	for i, scale := range p.Scales {
		if !IsFixed(p.Weight.At(i, i)) {
			scale = max(scale, m.At(i, i))
		}
		d[i] = math.Sqrt(scale)
	}
	return d
}

// restore gives back the entries that only rounding moved. In a large row that would outweigh the
// whole misfit of the small ones.
func (p *Problem) restore(m linalg.Matrix) {
	d := p.Deviations(m)
	for k, given := range p.A.Data {
		if p.Weight.Data[k] > 0 && math.Abs(m.Data[k]-given) <= Rounding(len(d))*(d[k/len(d)]*d[k%len(d)]) {
			m.Data[k] = given
		}
	}
}

// leastCost is the least that the squared misfit has for an entry that is off by its own scale.
func (p *Problem) leastCost(d []float64) float64 {
	least := math.Inf(1)
	for i := range d {
		for j, w := range p.Weight.Row(i) {
			if size := d[i] * d[j]; w > 0 {
				least = min(least, w*size*size)
			}
		}
	}
	return least
}

// rowError is the worst miss of the optimality conditions, for an m and a Λ that are complementary.
// A given entry's miss is the change of A that would mend it, as a share of its scale. For a missing
// one it is what moving it by its scale could save, as a share of the least cost.
func (p *Problem) rowError(m, lambda linalg.Matrix, y []float64, weight float64) (worst float64) {
	if !p.Graded() {
		return 0
	}
	g, d := lambda.Clone(), p.Deviations(m)
	addAdjoint(g, 1, p.Equalities, y)
	floats.Scale(weight, g.Data)
	cost := p.leastCost(d)
	for i := range d {
		for j, w := range p.Weight.Row(i) {
			if size := d[i] * d[j]; w > 0 {
				worst = max(worst, math.Abs(m.At(i, j)-p.A.At(i, j)-g.At(i, j)/w)/size)
			} else {
				worst = max(worst, math.Abs(g.At(i, j))*size/cost)
			}
		}
	}
	return worst
}

// PathError is the RowError of an interior-point iterate, whose eigenvalues each add μ to the gap. On
// the central path a row errs by about μ over its cost. Only off the path or at a degenerate optimum
// does it err by the root of that, so a tenth of the root is taken.
func (p *Problem) PathError(m linalg.Matrix, s Score) float64 {
	if !p.Graded() {
		return 0
	}
	const discount = 10
	mu := max(math.Abs(s.Misfit-s.Bound), Rounding(0)*s.Misfit) * (s.Misfit + s.Bound) / float64(m.Rows)
	return math.Sqrt(mu/p.leastCost(p.Deviations(p.A))) / discount
}

// RowDistance is the largest difference between two matrices, as a share of its entry's scale in the first.
func (p *Problem) RowDistance(m, other linalg.Matrix) float64 {
	difference := m.Clone()
	floats.Sub(difference.Data, other.Data)
	return linalg.Largest(scaleBoth(difference, reciprocals(p.Deviations(m))).Data)
}
