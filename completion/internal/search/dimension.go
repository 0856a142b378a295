package search

import (
	"cmp"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/initial"
	"github.com/edmc-go/edmc/completion/internal/network"
)

// MaxDim is the most dimensions of a search, and guessedDims the most that are read from inexact data.
const MaxDim, guessedDims = 100, 10

// chooseDimension reads it from the component's spectrum, whose start it returns too, and leaves the
// component a fit. A thin dimension barely shows there, so it then adds one while that fits far better.
func chooseDimension(t task, c *network.Component) (dim int, spectrum []float64) {
	// The estimated variance must fall by fall + scarcity/ν², for the redundancy ν. A fold alone can
	// double it, and a few spare ranges can vanish by chance.
	const fall, scarcity = 4, 100
	const shown = 12
	redundancy := func(dim int) float64 { return float64(c.RangeCount - c.Unknowns(dim)) }
	_, spectrum = initial.ClassicalScaling(t.ctx, c.Network, 1)
	floats.Scale(1/cmp.Or(spectrum[0], 1), spectrum)
	t.Dim = readDimension(spectrum, 2*c.RangeCount >= c.Points*(c.Points-1))
	c.Fit = explore(t, c)
	for dim = t.Dim; dim < guessedDims && !c.Fit.Solves(c.Network) && redundancy(dim+1) > 0 && !t.stopped(); dim++ {
		t.Dim = dim + 1
		wider, nu := explore(t, c), redundancy(dim+1)
		if wider.Stress/nu*(fall+scarcity/(nu*nu)) >= c.Fit.Stress/redundancy(dim) {
			break
		}
		c.Fit = wider
	}
	return dim, spectrum[:min(len(spectrum), max(shown, dim+1))]
}

// readDimension returns the rank of an exact spectrum, or else the place of its widest gap above the
// noise, from 2 on. If distances are missing, the spectrum is that of shortest paths, and tells
// only a line from a plane.
func readDimension(spectrum []float64, complete bool) int {
	const rounding = 1e-9 // of the largest eigenvalue: what distances to ten digits leave
	const tetrahedron = 4 // noise can make more points an exact simplex, so their full rank proves nothing
	n, noise, rank := len(spectrum), max(-spectrum[len(spectrum)-1], rounding), 0
	for spectrum[rank] > rounding && rank < n-1 {
		rank++
	}
	if exact := noise == rounding && (rank < n-1 || n <= tetrahedron); exact && (complete || rank <= 1) {
		return min(max(rank, 1), MaxDim)
	}
	dim, gap := 2, func(k int) float64 { return spectrum[k-1] / max(spectrum[k], noise) }
	for k := 3; complete && k <= min(guessedDims, (n-1)/2); k++ {
		if gap(k) > gap(dim) {
			dim = k
		}
	}
	return dim
}
