package sdpcore

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A scaling has a factor for each variable, and one for each row of each block. They turn the data
// into equilibrated units, where the largest entry of A in each of them is about 1.
type scaling struct {
	coefficients
	factors, inverses []float64 // a row's factor multiplies S, and its inverse X
	sizeB, sizeC      span      // of the scaled entries
	// A positive diagonal entry of C is a bound that Y = 0 meets, so it cannot make Y large. need is the
	// largest of the other scaled entries, and margin the least of the negative ones on the diagonal.
	need, margin float64
	objective    span // that the data suggest
}

// A span is the least and the largest of some sizes.
type span struct{ least, largest float64 }

// givenUnits is the scaling that changes nothing.
func givenUnits(p Problem) *scaling {
	s := &scaling{coefficients: newCoefficients(p), sizeB: span{1, 1}, sizeC: span{1, 1}, need: 1}
	s.factors = slices.Repeat([]float64{1}, s.places())
	s.inverses = slices.Clone(s.factors)
	return s
}

// equilibrate finds units in which the data are the same, whatever units they came in. Ruiz's
// iteration has many fixed points, so it starts from the balance of all the data, which has one.
func equilibrate(p Problem) *scaling {
	s := givenUnits(p)
	copy(s.factors[:len(s.factors)-2], s.balance()) // B and C keep their sizes
	return s.ruiz(p)
}

// ruiz is Ruiz's (2001) iteration on A, for the variables and the rows in turn.
func (s *scaling) ruiz(p Problem) *scaling {
	const passes = 5
	most := make([]float64, len(s.factors))
	for pass := range passes {
		clear(most)
		for _, c := range s.a {
			if v := c.scaled(s.factors); pass%2 == 0 {
				most[c.matrix] = max(most[c.matrix], v*v)
			} else {
				most[c.i], most[c.j] = max(most[c.i], v), max(most[c.j], v)
			}
		}
		for k, v := range most {
			s.factors[k] /= math.Sqrt(cmp.Or(v, 1))
			s.inverses[k] = 1 / s.factors[k]
		}
	}
	s.measure(p)
	return s
}

// measure finds the sizes of B and C, and then drops their coefficients.
func (s *scaling) measure(p Problem) {
	s.sizeB, s.sizeC, s.need, s.margin = s.spanOf(s.b), s.spanOf(s.c), 0, math.Inf(1)
	for k, b := range p.Blocks {
		b.eachCost(func(i, j int, v float64) {
			diagonal, size := i == j || b.Cone == Nonnegative, math.Abs(v)*s.cell(s.factors, k, i, j)
			if v < 0 || !diagonal {
				s.need = max(s.need, size)
			}
			if v < 0 && diagonal {
				s.margin = min(s.margin, size)
			}
		})
	}
	s.need = cmp.Or(s.need, s.sizeC.largest)
	s.objective = span{s.sizeB.least * s.sizeC.least, s.sizeB.largest * s.need}
	if s.b == nil || s.c == nil { // the optimum is 0, and has no digits to find
		s.objective.least = s.objective.largest
	}
	s.b, s.c = nil, nil
}

// spanOf passes over entries that may be the rounding of a zero. Without any, the span is at 1.
func (s *scaling) spanOf(entries []coefficient) (sizes span) {
	const rounding = 1e-14
	for _, c := range entries {
		sizes.largest = max(sizes.largest, c.scaled(s.factors))
	}
	sizes.largest = cmp.Or(sizes.largest, 1)
	sizes.least = sizes.largest
	for _, c := range entries {
		if v := c.scaled(s.factors); v > rounding*sizes.largest {
			sizes.least = min(sizes.least, v)
		}
	}
	return sizes
}

// cell is the product of the factors of a cell of block k.
func (s *scaling) cell(factors []float64, k, i, j int) float64 {
	i, j = s.rowsOf(k, i, j)
	return factors[i] * factors[j]
}

// norm is the length of a point whose cells are multiplied by the factors of their rows and columns.
func (s *scaling) norm(factors, point []float64) float64 {
	sum := 0.0
	for k, cone := range s.cones {
		size, width := s.firstRow[k+1]-s.firstRow[k], 1
		if cone == PSD {
			width = size
		}
		for i := range size {
			own, first := s.rowsOf(k, i, 0)
			sum, point = sum+scaledSquares(point[:width], factors[own], factors[first:]), point[width:]
		}
	}
	return math.Sqrt(sum)
}

// scaledSquares is the squared length of a run of cells, of which cell j has the factor own·others[j].
func scaledSquares(run []float64, own float64, others []float64) float64 {
	var even, odd float64
	for ; len(run) >= 2 && len(others) >= 2; run, others = run[2:], others[2:] {
		first, second := run[0]*own*others[0], run[1]*own*others[1]
		even, odd = even+first*first, odd+second*second
	}
	for j, v := range run {
		v *= own * others[j]
		even += v * v
	}
	return even + odd
}

// normOfB is the length of a vector like B, in equilibrated units.
func (s *scaling) normOfB(v []float64) float64 {
	return linalg.Norm(floats.MulTo(make([]float64, len(v)), v, s.factors[:len(v)]))
}
