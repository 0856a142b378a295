package lowrank

import (
	"fmt"
	"math"

	"github.com/edmc-go/edmc/internal/memory"
)

// Work is counted in operations of the dense kernels, so that it compares with other methods' and no clock
// changes an answer.

// passWork is that of one conjugate gradient, which runs at the speed of memory.
func (g *graph) passWork(cols int) float64 {
	const perEntry = 300 // measured, for a row of the problem and a column on one of two threads
	return perEntry * float64(len(g.Rows)) * float64(cols) / float64(min(g.shares(), 2))
}

// iterationWork is that of the proof, the new columns and the line search.
func (g *graph) iterationWork(cols int) float64 { return 25*g.passWork(cols) + 100*g.scalars.Work(1) }

// fits reports whether the memory holds the Newton matrix and its factor.
func (g *graph) fits(cols int) bool {
	return memory.Check("", g.blocks.Footprint(cols)+float64((g.Points+len(g.edges))*cols*cols)) == nil
}

// patience is how much of a factorisation's work the conjugate gradients of one solve may take in its place.
func (g *graph) patience(cols int) float64 {
	const large = 1e8 // numbers; sparing a gigabyte is worth some time, and a loose tolerance may never need it
	if g.blocks.Footprint(cols) > large {
		return 3
	}
	return 0.5 // a step has two solves
}

// CheckMemory returns an error if the machine cannot hold the three Laplacians' factors, without which no method here works.
func (p Plan) CheckMemory() error {
	return memory.Check(fmt.Sprintf("a lower bound for %d points", p.graph.Points), 3*p.graph.scalars.Footprint(1))
}

// usualWork is that of a solve with this work for a factorisation by blocks of one.
func usualWork(rows int, scalarWork float64) float64 {
	const factorisations = 20
	cols := math.Cbrt(float64(rows)) // noisy networks need 0.7 to 1.5 times this
	return factorisations * scalarWork * cols * cols * cols
}

// LeastWork is at most the [Plan.Work] of any problem of this size, and costs nothing to find.
func LeastWork(points, rows int) float64 {
	return usualWork(rows, float64(rows)*float64(rows)/float64(points))
}

// Work is about what [Plan.Solve] takes.
func (p Plan) Work() float64 { return usualWork(len(p.graph.Rows), p.graph.blocks.Work(1)) }
