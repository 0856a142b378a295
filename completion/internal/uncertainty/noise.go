package uncertainty

import (
	"math"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/internal/significance"
)

// Noise has the standard deviations of the whitened residuals that the later tests take.
type Noise struct {
	network.Model
	// Stated is for error bars, and NaN if nothing tells it.
	Stated float64
	// Link is a link's, for the uniqueness tests. Highest is the most that it could be, given how few
	// residuals tell it.
	Link, Highest float64
	// SigmasHold says that sigmas were given, and that the residuals do not belie them.
	SigmasHold bool
	// Typical is by the median. A robust fit rejects a measurement beyond Limit.
	Typical, Limit float64
	// Stress and Redundancy are those of the links that reach a free point and were not rejected.
	Stress     float64
	Redundancy int
}

// EstimateNoise takes the residuals of the readings, and the components of the links, which have so many
// readings on average. Readings often share their link's error, so only the links' misfit can show that
// averaging gained anything.
func EstimateNoise(r *Residuals, links []*network.Component, readings float64) Noise {
	noise := Noise{Model: r.model, Typical: r.typical(), Limit: math.Inf(1), Redundancy: -r.unknowns}
	if noise.Robust {
		noise.Limit = significance.Outlier.Sigmas() * noise.Typical
	}
	for _, c := range links {
		for ref, squared := range c.WithLoss(nil).Costs(c.Fit.X) {
			if t := &c.Terms[ref.Term]; !t.Constraint && (t.Trusted || squared <= noise.Limit*noise.Limit) {
				noise.Stress, noise.Redundancy = noise.Stress+squared, noise.Redundancy+1
			}
		}
	}
	reading := 0.0
	if r.Redundancy > 0 {
		reading = r.Noise
	}
	nu, link, wide, highest := noise.Redundancy, reading, reading, reading
	if nu > 0 {
		link = math.Sqrt(noise.Stress / float64(nu))
		wide, highest = link*significance.Interval.Student(nu), link*significance.Point.Student(nu)
	}
	if noise.KnownSigmas && link < highestByChance(nu) && reading < highestByChance(r.Redundancy) {
		noise.Link, noise.SigmasHold, noise.Stated = max(1, link, reading), true, 1
		if shared := min(wide, max(link, 1)) * math.Sqrt(readings); nu <= 0 {
			noise.Stated = math.Sqrt(readings)
		} else if readings > 1 && shared > min(sigmaFactor, highestByChance(nu)) {
			noise.Stated = shared
		}
		return noise
	}
	noise.Link, noise.Highest, noise.Stated = max(reading, wide), highest, max(reading, wide*math.Sqrt(readings))
	if r.Redundancy == 0 {
		noise.Stated = math.NaN()
	}
	return noise
}

// sigmaFactor is how far off given sigmas often are.
const sigmaFactor = 2

// highestByChance is the most that a noise of 1 is estimated as, at this redundancy.
func highestByChance(nu int) float64 {
	return 1 + significance.Variance.Sigmas()/math.Sqrt(2*float64(max(nu, 0)))
}

// HighestNoise limits the noise that an estimate sigma leaves possible. At a redundancy of 1 or 2, an F test would
// rule nothing out, however bad. But ranging seldom errs by more than this, unless its residuals come near it.
func HighestNoise(meanWeight, sigma float64) float64 {
	const worstShare, worstFactor = 0.03, 10 // of a typical range; of the estimate
	return max(worstShare*math.Sqrt(meanWeight), worstFactor*sigma)
}

// caution is the factor on each χ² threshold that turns it into one for F.
func (n Noise) caution(c *network.Component, sigma float64) float64 {
	return math.Pow(max(1, min(n.Highest, HighestNoise(c.MeanWeight, sigma))/sigma), 2)
}
