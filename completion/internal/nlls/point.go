package nlls

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A PointSolver moves one point by Gauss-Newton steps on some of its measurements, and holds all
// else. Unlike [Minimise] it has nothing to set up, which BenchmarkOnePoint shows to be most of the
// time at this size. It serves one goroutine.
type PointSolver struct {
	// Steps is the most to take. A step that gains less than Absolute + Relative·cost is the last.
	Steps              int
	Absolute, Relative float64
	// Ridge is the share of its trace that is added to the normal matrix's diagonal.
	Ridge float64

	l                   Linearisation
	normal              linalg.Matrix
	definite            bool
	descent, step, from []float64 // descent is −JᵀWr
}

// Solve moves row v of x downhill, and returns the cost of the measurements there.
func (s *PointSolver) Solve(p *Problem, refs []Ref, x linalg.Matrix, v int) (cost float64) {
	const shortest, cut = 1e-4, 3 // of the line search
	if dim := x.Cols; s.normal.Rows != dim {
		s.normal, s.descent, s.step, s.from = linalg.New(dim, dim), make([]float64, dim), make([]float64, dim), make([]float64, dim)
	}
	point := x.Row(v)
	cost = s.linearise(p, refs, x, v)
	for k, last := 0, false; s.factorise() && k < s.Steps && !last; k++ {
		copy(s.from, point)
		copy(s.step, s.descent)
		linalg.SolveCholesky(s.normal, s.step)
		before, enough := cost, s.Absolute+s.Relative*cost
		if linalg.Dot(s.step, s.descent) < enough { // the gain that the linear model predicts
			return cost
		}
		for share := 1.0; !(cost < before) && share > shortest; share /= cut {
			floats.AddScaledTo(point, s.from, share, s.step)
			cost = s.linearise(p, refs, x, v)
		}
		if !(cost < before) {
			copy(point, s.from)
			cost = s.linearise(p, refs, x, v)
		}
		last = before-cost <= enough
	}
	return cost
}

// Sigma is the RMS error of the point that was last solved for: the root of the trace of (JᵀWJ)⁻¹.
func (s *PointSolver) Sigma() float64 {
	if !s.definite {
		return math.Inf(1)
	}
	variance := 0.0
	for c := range s.step {
		clear(s.step)
		s.step[c] = 1
		linalg.SolveCholesky(s.normal, s.step)
		variance += s.step[c]
	}
	return math.Sqrt(variance)
}

// linearise sets the point's normal equations, and returns the cost.
func (s *PointSolver) linearise(p *Problem, refs []Ref, x linalg.Matrix, v int) (cost float64) {
	clear(s.normal.Data)
	clear(s.descent)
	dim, l := x.Cols, &s.l
	l.state = State{x, p.Scalars}
	for _, ref := range refs {
		p.linearise(ref, &l.state, l)
		own := 0
		for int(l.Points[own]) != v {
			own++
		}
		addProduct(s.normal.Data, l, own, own, dim)
		for i, residual := range l.Residuals {
			for c, slope := range l.Row(i)[own*dim:][:dim] {
				s.descent[c] -= l.Weight * residual * slope
			}
		}
		cost += l.Cost
	}
	return cost
}

func (s *PointSolver) factorise() bool {
	ridge := s.Ridge*s.normal.Trace() + tiny
	for c := range s.descent {
		s.normal.Add(c, c, ridge)
	}
	s.definite = linalg.Cholesky(s.normal)
	return s.definite
}
