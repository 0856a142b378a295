package nearest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/pairs"
	"github.com/edmc-go/edmc/graphs"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore/kron"
)

// A Problem has compact, symmetric matrices. No weight on the diagonal is 0.
type Problem struct {
	// A is 0 where Weight is.
	A, Weight  linalg.Matrix
	Equalities []Equality
	// Centred makes C the centring.
	Centred bool
	// Size is a misfit beside which the tolerance is a negligible share.
	Size float64
	// Scales, if not nil, are the [RowScales].
	Scales []float64
	// Lower and Upper are both empty, or have each entry's limits, which are infinite where it has none.
	Lower, Upper linalg.Matrix

	null linalg.Matrix // the nullSpace, during a solve
}

// An Equality says that its terms add up to Value.
type Equality struct {
	Terms []Term
	Value float64
}

// A Term is Value·P[I][J].
type Term struct {
	I, J  int
	Value float64
}

// IsFixed reports whether a weight fixes its entry.
func IsFixed(weight float64) bool { return weight > math.MaxFloat64 }

// IsGiven reports whether a weight's entry counts at all.
func IsGiven(weight float64) bool { return weight > 0 }

// Rows lists the numbers of all rows.
func (p *Problem) Rows() []int { return indices.UpTo(p.A.Rows) }

// Count returns how many entries of one triangle have a weight of this kind.
func (p *Problem) Count(kind func(weight float64) bool) (count int) {
	for i := range p.A.Rows {
		for _, w := range p.Weight.Row(i)[i:] {
			if kind(w) {
				count++
			}
		}
	}
	return count
}

// Whole reports whether no entry is missing.
func (p *Problem) Whole() bool { return !slices.Contains(p.Weight.Data, 0) }

// Uniform reports whether all entries that are not fixed have one positive weight, and no limits.
func (p *Problem) Uniform() bool {
	least := floats.Min(p.Weight.Data)
	return least > 0 && !p.Limited() && !slices.ContainsFunc(p.Weight.Data, func(w float64) bool { return w != least && !IsFixed(w) })
}

// Graph joins the rows whose entry has a weight of this kind.
func (p *Problem) Graph(kind func(weight float64) bool) *graphs.Graph {
	var edges []graphs.Edge
	for i := range p.A.Rows {
		for j, w := range p.Weight.Row(i)[:i] {
			if kind(w) {
				edges = append(edges, graphs.Edge{I: j, J: i})
			}
		}
	}
	return pairs.Graph(p.A.Rows, edges)
}

// Entries returns an equality for each entry of this kind, scaled as svec scales it.
func (p *Problem) Entries(kind func(weight float64) bool) []Equality {
	count := p.Count(kind)
	rows, terms := make([]Equality, 0, count), make([]Term, 0, count)
	for _, c := range kron.Cells(p.A.Rows) {
		if kind(p.Weight.At(c.I, c.J)) {
			terms = append(terms, Term{c.I, c.J, c.Factor})
			rows = append(rows, Equality{terms[len(rows):], c.Factor * p.A.At(c.I, c.J)})
		}
	}
	return rows
}

// impose copies the entries of this kind from A to m.
func (p *Problem) impose(m linalg.Matrix, kind func(weight float64) bool) {
	for k, w := range p.Weight.Data {
		if kind(w) {
			m.Data[k] = p.A.Data[k]
		}
	}
}

// At is the sum of the terms.
func (e *Equality) At(m linalg.Matrix) (sum float64) {
	for _, t := range e.Terms {
		sum += t.Value * m.At(t.I, t.J)
	}
	return sum
}

// addTo adds factor times the equality's symmetric matrix to m.
func (e *Equality) addTo(m linalg.Matrix, factor float64) {
	for _, t := range e.Terms {
		m.Add(t.I, t.J, factor*t.Value/2)
		m.Add(t.J, t.I, factor*t.Value/2)
	}
}

// addAdjoint adds factor·K*(y) to m.
func addAdjoint(m linalg.Matrix, factor float64, rows []Equality, y []float64) {
	for k := range rows {
		rows[k].addTo(m, factor*y[k])
	}
}

// centre replaces the symmetric m by JmJ.
func centre(m linalg.Matrix) {
	means := m.ColumnMeans()
	floats.AddConst(-floats.Sum(means)/float64(2*m.Rows), means)
	for i, mean := range means {
		row := m.Row(i)
		for j, other := range means {
			row[j] -= mean + other
		}
	}
}

// Rounding is the share of its size by which rounding can move an eigenvalue of a matrix of order n.
func Rounding(n int) float64 { return 0x1p-52 * float64(16+2*n) }

// Typical is the median of the positive values, or 0. A mean would let a few heavy entries hide
// the error in all the others.
func Typical(values []float64) float64 {
	return linalg.Median(slices.DeleteFunc(values, func(v float64) bool { return v == 0 }))
}
