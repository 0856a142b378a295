package edm

import (
	"cmp"
	"math"
	"slices"

	"github.com/edmc-go/edmc/internal/invalid"
)

// A Pair is one measurement of the distance between points I and J, counted from 0.
type Pair struct {
	I, J     int
	Distance float64
	// Weight multiplies the squared misfit. +Inf fixes the pair. 0 leaves it out, and then its
	// Distance may be NaN. A literal without a Weight has 0, so prefer [Measured].
	Weight float64
}

// Fixed reports whether the pair must be met exactly.
func (p Pair) Fixed() bool { return math.IsInf(p.Weight, 1) }

// A Bound keeps the distance between points I and J from Lower to Upper.
// For one side alone, Lower is 0 or Upper is +Inf.
type Bound struct {
	I, J         int
	Lower, Upper float64
}

// Binds reports whether the bound rules any distance out.
func (b Bound) Binds() bool { return b.Lower > 0 || !math.IsInf(b.Upper, 1) }

// Excess is how far a distance lies above the bound (positive) or below it (negative).
func (b Bound) Excess(distance float64) float64 {
	return distance - min(max(distance, b.Lower), b.Upper)
}

// Partial is what is known of the distances among a set of points. A pair may be measured and
// bounded many times.
type Partial struct {
	Points int
	Pairs  []Pair
	Bounds []Bound
}

// limit keeps a weight times the fourth power of a distance within float64's range.
const limit = 1e50

// Validate returns an error that names the first pair or bound at fault, if any.
func (d Partial) Validate() error {
	joinsTwo := func(i, j int) bool { return min(i, j) >= 0 && max(i, j) < d.Points && i != j }
	inRange := func(distance float64) bool { return distance >= 0 && distance <= limit }
	longest, heaviest := 0.0, 0.0
	for k, p := range d.Pairs {
		switch {
		case !joinsTwo(p.I, p.J):
			return invalid.Errorf("edm: pair %d joins %d and %d, and must join two of the %d points", k, p.I, p.J, d.Points)
		case p.Weight == 0 && math.IsNaN(p.Distance):
			continue
		case !inRange(p.Distance):
			return invalid.Errorf("edm: pair %d has the distance %g, and needs one from 0 to %g", k, p.Distance, limit)
		case !(p.Weight >= 0 && p.Weight <= limit*limit) && !p.Fixed():
			return invalid.Errorf("edm: pair %d has the weight %g, and needs +Inf or one from 0 to %g", k, p.Weight, limit*limit)
		}
		longest, heaviest = max(longest, p.Distance), max(heaviest, p.Weight)
	}
	for k, b := range d.Bounds {
		switch {
		case !joinsTwo(b.I, b.J):
			return invalid.Errorf("edm: bound %d joins %d and %d, and must join two of the %d points", k, b.I, b.J, d.Points)
		case !inRange(b.Lower) || !inRange(b.Upper) && !math.IsInf(b.Upper, 1) || b.Lower > b.Upper:
			return invalid.Errorf("edm: bound %d is from %g to %g, and needs 0 ≤ Lower ≤ Upper, each up to %g or Upper +Inf", k, b.Lower, b.Upper, limit)
		case !math.IsInf(b.Upper, 1):
			longest, heaviest = max(longest, b.Upper), max(heaviest, 1)
		case b.Binds():
			longest, heaviest = max(longest, b.Lower), max(heaviest, 1)
		}
	}
	switch {
	case heaviest == 0:
		return invalid.New("edm: no pair has a positive weight or a bound")
	case longest > 0 && longest < 1/limit || heaviest < 1/(limit*limit):
		return invalid.New("edm: the distances or weights are all too small to compute with; give them in other units")
	}
	return nil
}

// A Scale is a function of the distance d that a pair's weight, 1/σ², can apply to.
type Scale int

// The scales are d, d² and log d.
const (
	Plain Scale = iota
	Squared
	Logarithmic
)

// Reweigh returns the pairs with the weights that errors on one scale give on another, to first order.
// A squared distance errs by 2dσ, which fails near 0, so there d counts as a hundredth of the mean.
func Reweigh(pairs []Pair, from, to Scale) []Pair {
	const floorShare = 0.01
	if from == to {
		return pairs
	}
	sum, count := 0.0, 0.0
	for _, p := range pairs {
		if p.Weight > 0 {
			sum, count = sum+p.Distance, count+1
		}
	}
	floor, pairs := floorShare*cmp.Or(sum/max(count, 1), 1), slices.Clone(pairs)
	for k, p := range pairs {
		if slope := [...]float64{Plain: 1, Squared: 2 * max(p.Distance, floor), Logarithmic: 1 / cmp.Or(p.Distance, 1)}; p.Weight > 0 {
			pairs[k].Weight *= (slope[from] / slope[to]) * (slope[from] / slope[to])
		}
	}
	return pairs
}
