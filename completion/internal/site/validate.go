package site

import (
	"errors"
	"math"
	"slices"

	"github.com/edmc-go/edmc/internal/invalid"
)

// largest is the greatest coordinate, whose fourth power is still finite.
const largest = 1e50

func finite(v float64) bool { return math.Abs(v) <= largest }

// Validate returns the first fault of a description.
func (d Description) Validate() error {
	switch {
	case d.Height != nil && (d.Dim != 3 || !finite(*d.Height)):
		return invalid.New("a height needs three dimensions, and must be finite")
	case d.Geodetic && (d.Dim < 2 || d.Dim > 3 || !slices.ContainsFunc(d.Anchors, func(a Place) bool { return len(a.Position) > 0 && !math.IsNaN(a.Position[0]) })):
		return invalid.New("a geodetic site needs an anchor with a latitude, a longitude and perhaps a height")
	case d.InstrumentHeights != nil && (d.Dim != 2 && (d.Dim != 3 || len(d.Anchors) == 0) || len(d.InstrumentHeights) != d.Pairs):
		return invalid.New("instrument heights need one entry for each pair, and two dimensions or else three with anchors")
	case slices.ContainsFunc(d.InstrumentHeights, func(h [2]float64) bool { return !finite(h[0]) || !finite(h[1]) }):
		return invalid.New("an instrument height is not finite")
	case d.Sigmas != nil && len(d.Sigmas) != len(d.Anchors):
		return invalid.Errorf("there are %d sigmas for %d anchors", len(d.Sigmas), len(d.Anchors))
	}
	for k, sigmas := range d.Sigmas {
		if sigmas != nil && len(sigmas) != d.Dim || slices.ContainsFunc(sigmas, func(sigma float64) bool { return sigma < 0 || sigma > largest || sigma > 0 && sigma < 1/largest }) {
			return invalid.Errorf("anchor %d needs %d sigmas, each 0 or from 1e-50 to 1e50", k, d.Dim)
		}
	}
	return errors.Join(d.validatePlaces("anchor", d.Anchors), d.validatePlaces("start", d.Start))
}

func (d Description) validatePlaces(kind string, places []Place) error {
	seen := make(map[int]bool)
	for k, a := range places {
		switch {
		case a.Point < 0 || a.Point >= d.Points || seen[a.Point]:
			return invalid.Errorf("%s %d is point %d, which is out of range or has a place already", kind, k, a.Point)
		case len(a.Position) != d.Dim || d.Dim == 0:
			return invalid.Errorf("%s %d has %d coordinates, and needs %d", kind, k, len(a.Position), max(d.Dim, 1))
		case slices.ContainsFunc(a.Position, func(v float64) bool { return math.Abs(v) > largest }) || !slices.ContainsFunc(a.Position, finite):
			return invalid.Errorf("%s %d has a coordinate that is not finite or is beyond 1e50, and only some may be NaN", kind, k)
		case d.Geodetic && (math.Abs(a.Position[0]) > 90 || math.IsNaN(a.Position[0]) != math.IsNaN(a.Position[1])):
			return invalid.Errorf("%s %d needs a latitude from −90 to 90, and then a longitude", kind, k)
		}
		seen[a.Point] = true
	}
	return nil
}
