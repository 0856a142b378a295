package uncertainty

import (
	"math"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/internal/significance"
)

// Noise has the standard deviations of the whitened residuals that the later tests take.
type Noise struct {
	network.Model
	// Stated is for error bars, and NaN if nothing tells it. Cautious is for uniqueness tests.
	Stated, Cautious float64
	// Typical is by the median. A robust fit rejects a measurement beyond Limit.
	Typical, Limit float64
}

// EstimateNoise takes the larger of two estimates: from the given measurements, and from their
// means for each pair. Repeats of a pair often share its error, so their agreement says too little.
func EstimateNoise(r *Residuals, components []*network.Component) Noise {
	const caution = 8 // the cautious variance is 1 + 8/ν times the estimate: three times the noise at ν = 1
	noise := Noise{Model: r.model, Typical: r.typical(), Limit: math.Inf(1)}
	if noise.Robust {
		noise.Limit = significance.Outlier.Sigmas() * r.RobustNoise
	}
	sum, nu, estimate := 0.0, -r.unknowns, 0.0
	for _, c := range components {
		for ref, squared := range c.WithLoss(nil).Costs(c.Fit.X) {
			if !c.Terms[ref.Term].Constraint && squared <= noise.Limit*noise.Limit {
				sum, nu = sum+squared, nu+1
			}
		}
	}
	if nu > 0 {
		estimate = math.Sqrt(sum / float64(nu))
	}
	if r.Redundancy > 0 {
		estimate = max(estimate, r.Noise)
	}
	noise.Stated, noise.Cautious = estimate, estimate*math.Sqrt(1+caution/float64(max(r.Redundancy, 1)))
	if noise.KnownSigmas {
		// The sigmas stand, unless the residuals are larger by more than chance explains.
		if noise.Cautious = max(estimate, 1); estimate < 1+r.varianceMargin() {
			noise.Stated = 1
		}
	} else if r.Redundancy == 0 {
		noise.Stated = math.NaN()
	}
	return noise
}
