package calibration

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
)

// Known is a calibration in the user's terms. Package locate explains the fields.
type Known struct {
	Offset, Scale float64
	Devices       []float64
}

// Validate takes the count of the points.
func (c Known) Validate(points int) error {
	const largest = 1e50
	switch {
	case c.Devices != nil && len(c.Devices) != points:
		return invalid.New("the calibration needs an offset for each point, or none")
	case !(c.Scale > -1) || slices.ContainsFunc(append([]float64{c.Offset, c.Scale}, c.Devices...), func(v float64) bool { return !(math.Abs(v) <= largest) }):
		return invalid.New("the calibration must be finite, and its scale above −1")
	}
	return nil
}

// IsZero reports whether it changes no reading.
func (c Known) IsZero() bool {
	return c.Offset == 0 && c.Scale == 0 && !slices.ContainsFunc(c.Devices, func(v float64) bool { return v != 0 })
}

// Reading returns what a distance between two points reads.
func (c Known) Reading(i, j int, distance float64) float64 {
	if distance = (1+c.Scale)*distance + c.Offset; c.Devices != nil {
		distance += c.Devices[i] + c.Devices[j]
	}
	return distance
}

// Correct returns the pairs with the true distances that their readings stand for. Fixed ones are no readings. Weights
// that are 1/σ² of the readings become those of the corrected distances.
func (c Known) Correct(pairs []edm.Pair, sigmas bool) []edm.Pair {
	const least = 1e-3 // of the reading, since a distance of 0 has no relative error
	if c.IsZero() {
		return pairs
	}
	pairs = slices.Clone(pairs)
	for k, p := range pairs {
		if !p.Fixed() {
			pairs[k].Distance = max(p.Distance-c.Reading(p.I, p.J, 0), least*p.Distance) / (1 + c.Scale)
		}
		if sigmas {
			pairs[k].Weight *= (1 + c.Scale) * (1 + c.Scale)
		}
	}
	return pairs
}

// Sum returns the known calibration together with the plan's, which terms the plan fitted, and their errors. It takes
// their covariance, which may be empty, and the factor that turns its roots into errors.
func (c Known) Sum(p *Plan, covariance linalg.Matrix, noise float64) (sum Known, fitted Terms, sigma Known) {
	term := func(s int, given float64, is *bool) (value, sigma float64) {
		if s >= len(p.Values) || math.IsInf(p.Precision[s], 1) {
			return given, math.NaN()
		}
		*is, sigma = true, math.NaN()
		if s < covariance.Rows {
			sigma = (1 + c.Scale) * noise * math.Sqrt(covariance.At(s, s))
		}
		return given + (1+c.Scale)*p.Values[s], sigma
	}
	sum.Offset, sigma.Offset = term(factor.Bias, c.Offset, &fitted.Offset)
	sum.Scale, sigma.Scale = term(factor.Scale, c.Scale, &fitted.Scale)
	points := max(len(c.Devices), len(p.Device))
	if slices.ContainsFunc(p.Fitted(), func(s int) bool { return s >= factor.FirstDevice }) || c.Devices != nil {
		sum.Devices, sigma.Devices = make([]float64, points), slices.Repeat([]float64{math.NaN()}, points)
		copy(sum.Devices, c.Devices)
	}
	for v := 0; v < len(p.Device) && sum.Devices != nil; v++ {
		if p.Device[v] != 0 {
			sum.Devices[v], sigma.Devices[v] = term(int(p.Device[v]), sum.Devices[v], &fitted.Devices)
		}
	}
	return sum, fitted, sigma
}
