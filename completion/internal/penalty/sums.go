package penalty

import (
	"math"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A Sum bounds the length (Σ r⁻⁶)^(−1/6) over some pairs, which is a little below the shortest.
type Sum struct {
	Pairs                [][2]int32
	Lower, Upper, Weight float64
}

func (s *Sum) total(x linalg.Matrix) (total float64) {
	for _, pair := range s.Pairs {
		squared := squaredLength(x.Data, x.Cols, pair)
		total += 1 / (squared * squared * squared)
	}
	return total
}

// Measure returns the sum's length, and how far that lies above the bounds (positive) or below them.
func (s *Sum) Measure(x linalg.Matrix) (length, excess float64) {
	return s.judge(s.total(x))
}

func (s *Sum) judge(total float64) (length, excess float64) {
	length = 1 / math.Sqrt(math.Cbrt(total))
	return length, length - min(max(length, s.Lower), s.Upper)
}

// Cost is the sum's part of what [Sums] cost.
func (s *Sum) Cost(x linalg.Matrix) float64 {
	_, excess := s.Measure(x)
	force := min(max(excess, -1), 1)
	return s.Weight * force * (2*excess - force)
}

// Sums cost the square of an excess up to 1, and then go on as a line, so that a false one cannot
// tear the rest apart.
type Sums []Sum

// Add implements [nlls.Penalty].
func (sums Sums) Add(x linalg.Matrix, weight float64, gradient []float64) (cost float64) {
	sixth := func(v float64) float64 { return v * v * v * v * v * v }
	for k := range sums {
		s := &sums[k]
		total := s.total(x)
		if total*sixth(s.Upper) >= 1 && total*sixth(s.Lower) <= 1 {
			continue
		}
		length, excess := s.judge(total)
		force := min(max(excess, -1), 1)
		cost += s.Weight * force * (2*excess - force)
		for _, pair := range s.Pairs {
			squared := squaredLength(x.Data, x.Cols, pair)
			pull(x, pair, 2*weight*s.Weight*force*length/(total*squared*squared*squared*squared), gradient)
		}
	}
	return weight * cost
}

// squaredLength is never quite 0.
func squaredLength(x []float64, dim int, pair [2]int32) float64 {
	i, j := dim*int(pair[0]), dim*int(pair[1])
	a, b, c, d := x[i]-x[j], x[i+1]-x[j+1], x[i+2]-x[j+2], 0.0
	if dim > 3 {
		d = x[i+3] - x[j+3]
	}
	return a*a + b*b + c*c + d*d + 1e-12
}

// pull adds the gradient of tension/2 times the pair's squared length.
func pull(x linalg.Matrix, pair [2]int32, tension float64, gradient []float64) {
	i, j := x.Cols*int(pair[0]), x.Cols*int(pair[1])
	for c := range x.Cols {
		force := tension * (x.Data[i+c] - x.Data[j+c])
		gradient[i+c] += force
		gradient[j+c] -= force
	}
}
