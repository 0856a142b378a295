package edm

import (
	"errors"
	"fmt"
	"math"
)

// A Pair is one measurement of the distance between points I and J, counted from 0.
type Pair struct {
	I, J     int
	Distance float64
	// Weight multiplies the squared misfit. 0 leaves the pair out, and +Inf fixes it.
	Weight float64
}

// Fixed reports whether the pair must be met exactly.
func (p Pair) Fixed() bool { return math.IsInf(p.Weight, 1) }

// Partial is some of the distances among a set of points. A pair may be measured many times.
type Partial struct {
	Points int
	Pairs  []Pair
}

// Validate returns an error that names the first pair at fault, if any.
func (d Partial) Validate() error {
	counts := false
	for k, p := range d.Pairs {
		switch {
		case min(p.I, p.J) < 0 || max(p.I, p.J) >= d.Points || p.I == p.J:
			return fmt.Errorf("edm: pair %d joins %d and %d, and must join two of the %d points", k, p.I, p.J, d.Points)
		case !(p.Distance >= 0) || math.IsInf(p.Distance, 1):
			return fmt.Errorf("edm: pair %d has the distance %g, and needs a finite one of 0 or more", k, p.Distance)
		case !(p.Weight >= 0):
			return fmt.Errorf("edm: pair %d has the weight %g, and needs one of 0 or more", k, p.Weight)
		}
		counts = counts || p.Weight > 0
	}
	if !counts {
		return errors.New("edm: no pair has a positive weight")
	}
	return nil
}
