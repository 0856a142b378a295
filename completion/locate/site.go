package locate

import (
	"errors"
	"fmt"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/calibration"
	"github.com/edmc-go/edmc/completion/internal/site"
)

// A Site says how the anchors and the instruments stood. The zero value is exact anchors in flat space, with
// each distance measured from point to point.
type Site struct {
	// AnchorSigmas is nil, or has for each anchor nil or the error of each coordinate. An anchor with errors is
	// a measurement, and moves. A coordinate whose sigma is 0 or NaN is held.
	AnchorSigmas [][]float64
	// Height, if not nil, is the third coordinate of every point that is no anchor.
	Height *float64
	// InstrumentHeights is nil, or has for each pair how far its two ends were above their points. In two
	// dimensions, the points are taken to be on one level.
	InstrumentHeights [][2]float64
	// Geodetic says that anchors and rough places have a latitude and a longitude in degrees on WGS 84, and
	// perhaps a height above the ellipsoid. All lengths are then metres, and sigmas are east, north and up.
	// Without heights, distances run along the ellipsoid.
	Geodetic bool
	// Start has rough places, in which a coordinate may be NaN. Of answers that fit equally, the nearest is given.
	Start []Anchor
	// Calibration is known beforehand, and is taken as exact.
	Calibration Calibration
}

// isPlain reports whether the site changes no length and moves no anchor.
func (s Site) isPlain() bool {
	soft := slices.ContainsFunc(s.AnchorSigmas, func(sigmas []float64) bool { return slices.ContainsFunc(sigmas, func(v float64) bool { return v > 0 }) })
	return !soft && s.Height == nil && s.InstrumentHeights == nil && !s.Geodetic && s.Calibration.Offset == 0 && s.Calibration.Scale == 0 && s.Calibration.Devices == nil
}

// A Calibration says that a distance between points i and j reads (1 + Scale)·true + Offset + Devices[i] + Devices[j].
type Calibration struct {
	Offset, Scale float64
	// Devices is nil, or has an entry for each point.
	Devices []float64
}

// Terms name the parts of a [Calibration] to fit. Auto adds those that the data support.
//
// A scale needs two anchors. The devices' offsets are taken to scatter about 0 by an amount that is read from the
// data, so that one which the geometry hardly determines stays small. Of over [MostDevices], only the anchors get one.
type Terms struct{ Offset, Scale, Devices, Auto bool }

// MostDevices is how many devices can have an offset of their own fitted.
const MostDevices = calibration.MostDevices

// A Calibrated is the calibration of a result.
type Calibrated struct {
	// Calibration is the given one together with what was fitted.
	Calibration
	// Fitted says which terms were, and Sigma has their errors. It is NaN for any other, and +Inf for one that the
	// data cannot tell.
	Fitted Terms
	Sigma  Calibration
}

// describe checks a site, and returns it as package site takes it.
func (s Site) describe(problem Problem, dim int) (site.Description, error) {
	d := site.Description{
		Points: problem.Points, Dim: dim, Anchors: site.Places(problem.Anchors), Start: site.Places(s.Start), Sigmas: s.AnchorSigmas, Height: s.Height, Geodetic: s.Geodetic,
		Pairs: len(problem.Pairs), InstrumentHeights: s.InstrumentHeights,
	}
	if err := errors.Join(d.Validate(), calibration.Known(s.Calibration).Validate(problem.Points)); err != nil {
		return d, fmt.Errorf("locate: %w", err)
	}
	return d, nil
}
