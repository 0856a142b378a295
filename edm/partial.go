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

// limit keeps a weight times the fourth power of a distance within float64's range.
const limit = 1e50

// Validate returns an error that names the first pair at fault, if any.
func (d Partial) Validate() error {
	longest, heaviest := 0.0, 0.0
	for k, p := range d.Pairs {
		switch {
		case min(p.I, p.J) < 0 || max(p.I, p.J) >= d.Points || p.I == p.J:
			return fmt.Errorf("edm: pair %d joins %d and %d, and must join two of the %d points", k, p.I, p.J, d.Points)
		case !(p.Distance >= 0 && p.Distance <= limit):
			return fmt.Errorf("edm: pair %d has the distance %g, and needs one from 0 to %g", k, p.Distance, limit)
		case !(p.Weight >= 0 && p.Weight <= limit*limit) && !p.Fixed():
			return fmt.Errorf("edm: pair %d has the weight %g, and needs +Inf or one from 0 to %g", k, p.Weight, limit*limit)
		}
		longest, heaviest = max(longest, p.Distance), max(heaviest, p.Weight)
	}
	switch {
	case heaviest == 0:
		return errors.New("edm: no pair has a positive weight")
	case longest > 0 && longest < 1/limit || heaviest < 1/(limit*limit):
		return errors.New("edm: the distances or weights are all too small to compute with; give them in other units")
	}
	return nil
}
