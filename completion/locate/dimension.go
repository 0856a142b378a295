package locate

import (
	"cmp"

	"gonum.org/v1/gonum/floats"
)

// chooseDimension sets the dimension from the spectrum of the largest part, and returns that
// spectrum. A thin dimension barely shows there, so it then adds one while that fits far better.
func (s *search) chooseDimension(p *part) []float64 {
	_, spectrum := p.classicalScaling(1)
	floats.Scale(1/cmp.Or(spectrum[0], 1), spectrum)
	s.dim = readDimension(spectrum, 2*len(p.Springs) >= p.Points*(p.Points-1))
	p.best = s.explore(p.piece)
	for s.dim < guessedDims && !p.met(p.best) && p.redundancy(s.dim+1) > 0 && !s.stopped() {
		s.dim++
		wider := s.explore(p.piece)
		// The variance of the noise must fall fourfold; more, if few pairs are left to tell by.
		if spare := p.redundancy(s.dim); wider.stress/spare*(4+100/(spare*spare)) >= p.best.stress/p.redundancy(s.dim-1) {
			s.dim--
			break
		}
		p.best = wider
	}
	const shown = 12
	return spectrum[:min(len(spectrum), max(shown, s.dim+1))]
}

// guessedDims is the most dimensions read from inexact data.
const guessedDims = 10

// readDimension returns the rank of an exact spectrum, or else the place of its widest gap above the
// noise, from 2 on. If distances are missing, the spectrum is that of shortest paths, and tells
// only a line from a plane.
func readDimension(spectrum []float64, complete bool) int {
	const rounding = 1e-9
	n, noise, rank := len(spectrum), max(-spectrum[len(spectrum)-1], rounding), 0
	for spectrum[rank] > rounding && rank < n-1 {
		rank++
	}
	// Noise can make a few points an exact simplex, so a full rank proves nothing.
	if exact := noise == rounding && (rank < n-1 || n <= 4); exact && (complete || rank <= 1) {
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

// redundancy is the number of pairs beyond those that it takes to fix a shape in dim dimensions.
func (p *piece) redundancy(dim int) float64 { return float64(len(p.Springs) - p.unknowns(dim)) }
