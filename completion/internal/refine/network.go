// Package refine moves points, in a fixed dimension, to a local minimum of the stress.
//
// There is one minimiser, L-BFGS, with two choices of the matrix that it starts from: the network's
// Laplacian, which is factorised once and is safe far from a minimum, and the damped Gauss-Newton
// matrix of Levenberg and Marquardt, which reaches the slow bending modes.
//
// A layout x has a row for each point, and no gaps between its rows.
package refine

import (
	"math"

	"github.com/edmc-go/edmc/graphs"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/sparse"
)

// A Spring costs Weight times the square of how far the distance from I to J lies outside
// [Lower, Upper]. For a measurement the two are equal.
type Spring struct {
	I, J                 int32
	Weight, Lower, Upper float64
}

// Misfit is how much too long (positive) or too short (negative) a length is.
func (s *Spring) Misfit(length float64) float64 {
	if s.Lower == s.Upper {
		return length - s.Lower
	}
	if length > s.Upper {
		return length - s.Upper
	}
	if length < s.Lower {
		return length - s.Lower
	}
	return 0
}

// Length is the distance between the spring's ends.
func (s *Spring) Length(x linalg.Matrix) float64 {
	p, q, squared := x.Row(int(s.I)), x.Row(int(s.J)), 0.0
	for k, v := range p {
		squared += (v - q[k]) * (v - q[k])
	}
	return math.Sqrt(squared)
}

// Stress is the spring's cost.
func (s *Spring) Stress(x linalg.Matrix) float64 {
	misfit := s.Misfit(s.Length(x))
	return s.Weight * misfit * misfit
}

// A Network is points joined by springs. The first Free points move, and the others are held.
// It keeps its factorisations, so only one goroutine may use it at a time.
type Network struct {
	Points, Free int
	Springs      []Spring

	pattern   *sparse.Pattern
	laplacian *sparse.Cholesky
	newton    *normalEquations
}

// Stress is the cost of all the springs.
func (n *Network) Stress(x linalg.Matrix) (stress float64) {
	for k := range n.Springs {
		stress += n.Springs[k].Stress(x)
	}
	return stress
}

// Negligible is a stress that rounding cannot tell from 0: that of misfits of 1e-8 of each length.
func (n *Network) Negligible() (stress float64) {
	for _, s := range n.Springs {
		stress += 1e-16 * s.Weight * (s.Lower*s.Lower + 1e-6)
	}
	return stress
}

// Reweighed must be called after a change to the springs' weights.
func (n *Network) Reweighed() { n.laplacian = nil }

func (n *Network) joinsFree(s *Spring) bool { return int(max(s.I, s.J)) < n.Free }

// Edges lists the springs between free points.
func (n *Network) Edges() []graphs.Edge {
	edges := make([]graphs.Edge, 0, len(n.Springs))
	for k := range n.Springs {
		if s := &n.Springs[k]; n.joinsFree(s) {
			edges = append(edges, graphs.Edge{I: int(s.I), J: int(s.J)})
		}
	}
	return edges
}

func (n *Network) analysis() *sparse.Pattern {
	if n.pattern == nil {
		n.pattern = sparse.Analyse(n.Free, n.Edges())
	}
	return n.pattern
}

// Footprint is how many numbers the refinement needs at least.
func (n *Network) Footprint() float64 { return n.analysis().Footprint(1) }

// Twin returns a network with the same springs and Laplacian, for another goroutine.
func (n *Network) Twin() *Network {
	n.factorisedLaplacian()
	twin := *n
	twin.newton = nil
	return &twin
}
