package sdpcore

import (
	"math"

	"github.com/edmc-go/edmc/internal/linalg"
)

// units are what an iterate's errors are relative to, whatever units the data came in. Each is the
// largest equilibrated entry of B or C, or their product. Where the terms that make up a residual are
// smaller than that, their size takes its place, as in Oettli and Prager's backward error (1964), so
// that a large bound in one constraint hides no error in another. None is below the least entry,
// since the terms may all tend to 0.
type units struct {
	// factors make the residuals relative, and have the places of the scaling's.
	factors   []float64
	objective float64
}

// measureUnits finds those of the iterate.
func (e *embedding) measureUnits() {
	s, terms := e.scale, e.units.factors
	clear(terms)
	roots := make([]float64, len(terms)) // of X's diagonal, which bound its other entries
	for k, b := range e.space.blocks {
		for i := range b.rows {
			row, at := s.firstRow[k]+i, b.offset+i*b.cols+i%b.cols
			roots[row], terms[row] = math.Sqrt(math.Abs(e.x[at])), math.Abs(e.c[at])
		}
	}
	objective := 0.0
	for k, v := range e.b {
		terms[k] = math.Abs(v)
		objective = max(objective, math.Abs(v*e.y[k]))
	}
	for _, k := range e.costs {
		objective = max(objective, math.Abs(e.c[k]*e.x[k]))
	}
	for _, c := range s.a {
		if terms[c.matrix] += c.size * roots[c.i] * roots[c.j]; c.i == c.j {
			terms[c.i] += c.size * math.Abs(e.y[c.matrix])
		}
	}
	// A row must also be met to within a small margin, or the margin would not count as a constraint.
	const finest = 1e-6 // share of its terms; times the default tolerance, that is their rounding
	for k, f := range s.factors {
		if k < len(e.b) {
			terms[k] = f / s.sizeB.clamp(f*terms[k])
		} else {
			size := f * f * terms[k]
			terms[k] = f / math.Sqrt(min(s.sizeC.clamp(size), max(s.margin, finest*size)))
		}
	}
	e.units.objective = s.objective.clamp(objective)
}

func (s span) clamp(v float64) float64 { return max(s.least, min(v, s.largest)) }

// A miss is a relative error in the given units, as DIMACS has it, and in the iterate's own.
type miss struct{ given, equilibrated float64 }

// worst is what the tolerance applies to.
func (e *embedding) worst(m miss) float64 {
	if !e.dimacs {
		return m.equilibrated
	}
	return max(m.given, m.equilibrated)
}

func (e *embedding) primalError(residual []float64) miss {
	m := miss{given: linalg.Norm(residual) / (1 + linalg.Largest(e.b))}
	for k, v := range residual {
		m.equilibrated = max(m.equilibrated, math.Abs(v)*e.units.factors[k])
	}
	return m
}

func (e *embedding) dualError() miss {
	m := miss{given: e.space.summedNorm(e.dualResidual) / (1 + e.largestC)}
	e.eachDualRun(e.units.factors, e.dualResidual, func(run []float64, own float64, others []float64) {
		largest := 0.0
		for j, v := range run {
			if size := math.Abs(v) * others[j]; !(size <= largest) { // a branch that is seldom taken is faster than max
				largest = max(largest, size)
			}
		}
		m.equilibrated = max(m.equilibrated, largest*own)
	})
	return m
}

// dualNorm is the length of a point on the support, in equilibrated units.
func (e *embedding) dualNorm(point []float64) float64 {
	sum := 0.0
	e.eachDualRun(e.scale.factors, point, func(run []float64, own float64, others []float64) { sum += scaledSquares(run, own, others) })
	return math.Sqrt(sum)
}

// eachDualRun visits the parts of a point's rows that lie on the support. Cell j has the factor own·others[j].
func (e *embedding) eachDualRun(factors, point []float64, visit func(run []float64, own float64, others []float64)) {
	for k := range e.space.blocks {
		b := &e.space.blocks[k]
		for _, t := range b.support {
			for at := t.first; at < t.end; {
				length := min(t.end-at, b.cols-at%b.cols)
				i, j := e.scale.rowsOf(k, at/b.cols, at%b.cols)
				visit(point[b.offset+at:][:length], factors[i], factors[j:])
				at += length
			}
		}
	}
}

// gapError is that of a gap between objectives whose sizes add up to the given one.
func (e *embedding) gapError(gap, objectives float64) miss {
	return miss{gap / (1 + objectives), gap / (e.units.objective + objectives)}
}
