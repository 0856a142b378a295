package network

import (
	"cmp"
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/disjoint"
	"github.com/edmc-go/edmc/internal/linalg"
)

// plausible narrows a one-sided bound to where the distance most likely lies: within a factor of 2.
func plausible(b factor.Bound) (low, high float64) {
	switch {
	case math.IsInf(b.Upper, 1):
		return b.Lower, 2 * b.Lower
	case b.Lower == 0:
		return b.Upper / 2, b.Upper
	}
	return b.Lower, b.Upper
}

// boundTerms returns the two terms by which the search meets bounds: a penalty on each, and for a
// pair with no measurement a range to the interval's middle, weighted by 1/width².
func boundTerms(n *Network, measurements []nlls.Term, given factor.Bounds, meanWeight float64) []nlls.Term {
	const (
		penalty   = 8    // over the weight of the pair's range, so that a bound wins but the fit stays well conditioned
		narrowest = 0.25 // of the median width, so that a fixed pair has a finite weight
		faint     = 1e-3 // of the penalty: enough to connect the graph, and too little to bend it
	)
	if len(given) == 0 {
		return nil
	}
	var widths []float64
	for _, b := range given {
		if low, high := plausible(b); !b.Measured && low < high {
			widths = append(widths, high-low)
		}
	}
	typical, bounds, connects := cmp.Or(linalg.Median(widths), 1), slices.Clone(given), connector(n)
	var middles, spare []factor.Range
	for k, b := range bounds {
		low, high := plausible(b)
		width := (high - low) / typical
		middle := factor.Range{I: b.I, J: b.J, Distance: (low + high) / 2, Weight: meanWeight / (width*width + narrowest*narrowest)}
		if b.Measured {
			bounds[k].Weight *= penalty
		} else if bounds[k].Weight = penalty * middle.Weight; b.OnlyRepels() {
			middle.Weight = faint * bounds[k].Weight
			spare = append(spare, middle)
		} else {
			middles = append(middles, middle)
			connects(b.I, b.J)
		}
	}
	// The ends of a lower bound may be any distance apart, so it gets a range only where nothing else connects them.
	if len(spare) > 0 {
		for _, e := range nlls.New(n.Points, n.Free, nil, measurements...).Edges() {
			connects(e.I, e.J)
		}
		middles = append(middles, slices.DeleteFunc(spare, func(r factor.Range) bool { return !connects(r.I, r.J) })...)
	}
	return []nlls.Term{{Factor: &factor.Ranges{List: middles}, Weight: 1, Constraint: true}, {Factor: bounds, Weight: 1, Constraint: true}}
}

// connector returns a function that records an edge, and reports whether it joined two groups of
// free points or reached a new anchor.
func connector(n *Network) func(i, j int32) bool {
	groups, reached := disjoint.New(n.Free), make([]bool, n.Points)
	return func(i, j int32) (joined bool) {
		if anchor := int(max(i, j)); anchor >= n.Free {
			joined, reached[anchor] = !reached[anchor], true
			return joined
		}
		return groups.Unite(int(i), int(j))
	}
}
