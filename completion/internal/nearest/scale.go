package nearest

import (
	"math"

	"github.com/edmc-go/edmc/internal/linalg"
)

// equilibrate scales g's rows and columns to a diagonal of size 1, and returns the factors.
func equilibrate(g linalg.Matrix) []float64 {
	factors := make([]float64, g.Rows)
	for i := range factors {
		if factors[i] = 1; g.At(i, i) != 0 {
			factors[i] = 1 / math.Sqrt(math.Abs(g.At(i, i)))
		}
	}
	scaleBoth(g, factors)
	return factors
}

// scaleBoth multiplies m's rows and columns by the factors, and returns m.
func scaleBoth(m linalg.Matrix, factors []float64) linalg.Matrix {
	for i, own := range factors {
		row := m.Row(i)
		for j, other := range factors {
			row[j] *= own * other
		}
	}
	return m
}

func reciprocals(v []float64) []float64 {
	r := make([]float64, len(v))
	for i, x := range v {
		r[i] = 1 / x
	}
	return r
}

// balanced scales the rows and columns so that each row's weights have the geometric mean 1. P is
// the scaled problem's answer, scaled by the factors.
func balanced(p *Problem) (scaled *Problem, factors []float64) {
	const passes = 4
	n := p.A.Rows
	logs, shifts := linalg.New(n, n), make([]float64, n)
	for k, w := range p.Weight.Data {
		logs.Data[k] = math.Log(w)
	}
	for k := range passes * n {
		i, sum, count := k%n, 0.0, 1.0 // one more entry, of weight 1, holds rows that have few
		for j, v := range logs.Row(i) {
			if !math.IsInf(v, 0) {
				sum, count = sum+v-shifts[j], count+1
			}
		}
		shifts[i] += (sum/count - shifts[i]) / 2
	}
	factors = make([]float64, n)
	for i, shift := range shifts {
		factors[i] = math.Exp(-shift / 2)
	}
	logs.Copy(p.Weight)
	scaled = &Problem{A: scaleBoth(p.A.Clone(), reciprocals(factors)), Weight: scaleBoth(scaleBoth(logs, factors), factors)}
	if p.Limited() {
		scaled.Lower, scaled.Upper = scaleBoth(p.Lower.Clone(), reciprocals(factors)), scaleBoth(p.Upper.Clone(), reciprocals(factors))
	}
	if p.null.Rows > 0 {
		scaled.null = nullSpace(scaled)
	}
	for i, scale := range p.Scales {
		scaled.Scales = append(scaled.Scales, scale/(factors[i]*factors[i]))
	}
	return scaled, factors
}
