package uncertainty

import (
	"cmp"
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/significance"
)

// Residuals sums up the whitened residuals of the measurements as they were given, with repeats apart.
type Residuals struct {
	// Outliers has an entry for each measurement, term after term. A robust fit leaves them out of the
	// Stress and the Redundancy.
	Outliers   []bool
	Stress     float64
	Redundancy int
	// Noise is √(Stress/ν), or NaN. RobustNoise is by the median.
	Noise, RobustNoise float64
	// Faulty lists the points at which outliers gather.
	Faulty []int
	// Excess says how far the residuals at each anchor exceed the usual ones. No single one can make it large.
	Excess []float64

	model         network.Model
	unknowns      int
	outlierStress float64
	sample        []sampled
}

// A sampled is a pair's length, and the size of its residual.
type sampled struct{ length, size float64 }

func sortByLength(sample []sampled) {
	slices.SortFunc(sample, func(a, b sampled) int { return cmp.Compare(a.length, b.length) })
}

func medianSize(sample []sampled) float64 {
	sizes := make([]float64, len(sample))
	for k, s := range sample {
		sizes[k] = s.size
	}
	return linalg.Median(sizes)
}

// TestResiduals takes the given measurements at the components' fit x, in the user's units. Those of
// Laplacian weight 0 are passed over. Each fixed pair adds to the redundancy.
func TestResiduals(given *nlls.Problem, x linalg.Matrix, fixed int, anchor func(v int) bool, components []*network.Component, model network.Model) *Residuals {
	const sampleSize = 20_000 // enough for the medians of its thirds
	const usualSize = 0.53    // the mean of log(1 + z²) for a standard normal z
	r := &Residuals{RobustNoise: network.RobustNoise(components, model.Calibration.Count()), model: model}
	free := make([]bool, x.Rows)
	for _, c := range components {
		r.unknowns += c.Unknowns(x.Cols)
		for _, v := range c.Names[:c.Free] {
			free[v] = !anchor(v)
		}
	}
	r.unknowns += model.Calibration.Count()
	var sizes []float64 // a few merged links may fit far better than their readings do
	for k, l := 0, new(nlls.Linearisation); k < given.Terms[0].Len(); k += 1 + given.Len()/sampleSize {
		if given.Terms[0].LaplacianWeight(k) > 0 {
			given.Linearise(nlls.Ref{Index: int32(k)}, x, l)
			sizes = append(sizes, math.Sqrt(l.Squared))
		}
	}
	if sizes != nil {
		r.RobustNoise = max(r.RobustNoise, linalg.Median(sizes)/significance.NormalMedian)
	}
	limit, count := significance.Outlier.ChiSquared()*r.typical()*r.typical(), given.Len()
	r.Outliers, r.Redundancy = make([]bool, 0, count), fixed-r.unknowns
	all, flagged, variables := make([]float64, x.Rows), make([]float64, x.Rows), new(nlls.Variables)
	r.Excess = make([]float64, x.Rows)
	for ref, squared := range given.Costs(x) {
		k := len(r.Outliers)
		if r.Outliers = append(r.Outliers, false); given.Terms[ref.Term].LaplacianWeight(int(ref.Index)) == 0 {
			continue
		}
		given.Variables(ref, variables)
		if r.Outliers[k] = limit > 0 && squared > limit && !given.Terms[ref.Term].Trusted; r.Outliers[k] {
			r.outlierStress += squared
		}
		if !r.Outliers[k] || !model.Robust {
			r.Stress, r.Redundancy = r.Stress+squared, r.Redundancy+1
		}
		for _, v := range variables.Points {
			if !free[v] {
				r.Excess[v] += math.Log(1+squared/(r.RobustNoise*r.RobustNoise)) - usualSize
			}
			if all[v]++; r.Outliers[k] {
				flagged[v]++
			}
		}
		if k%(1+count/sampleSize) == 0 && len(variables.Points) == 2 {
			r.sample = append(r.sample, sampled{linalg.Distance(x.Row(int(variables.Points[0])), x.Row(int(variables.Points[1]))), math.Sqrt(squared)})
		}
	}
	if r.Redundancy, r.Noise = max(r.Redundancy, 0), math.Sqrt(r.Stress/float64(r.Redundancy)); r.Redundancy == 0 {
		r.Noise = math.NaN()
	}
	for v, count := range all {
		r.Excess[v] /= math.Sqrt(max(count, 1))
	}
	r.Faulty = FaultyPoints(all, flagged)
	return r
}

// typical is the noise that outliers are judged against. Given sigmas are never taken to be too large.
func (r *Residuals) typical() float64 {
	if r.model.KnownSigmas {
		return max(r.RobustNoise, 1)
	}
	return r.RobustNoise
}

// FaultyPoints returns those at which outliers gather. It takes the counts of the measurements and the outliers at each point.
func FaultyPoints(all, flagged []float64) (points []int) {
	const fewest, leastShare = 3, 1.0 / 3 // fewer may be the fault of the other ends
	var total, outliers float64
	for v := range all {
		total, outliers = total+all[v], outliers+flagged[v]
	}
	sigmas := significance.Faulty.Sigmas() + math.Log10(float64(len(all)))
	for v, count := range flagged {
		if expected := outliers / total * all[v]; count >= max(fewest, leastShare*all[v], expected+sigmas*math.Sqrt(expected)) {
			points = append(points, v)
		}
	}
	return points
}

// SigmasDisagree reports whether the residuals are far larger or smaller than given sigmas predict.
func (r *Residuals) SigmasDisagree() bool {
	const fewest = 5 // below that redundancy, small residuals are often luck
	chance := highestByChance(r.Redundancy)
	return r.model.KnownSigmas && (r.Noise > sigmaFactor*chance || r.Redundancy >= fewest && r.Noise < math.Exp(1-chance)/sigmaFactor)
}

// GrowWithLength reports whether the longest third of the pairs misfit far more than the shortest.
func (r *Residuals) GrowWithLength() bool {
	const fewest, leastGrowth = 20, 1.7 // pairs in a third; less growth would gain little from another model
	const ratioError = 1.65             // of the logarithm of a ratio of two such medians, times √count
	third := len(r.sample) / 3
	sortByLength(r.sample)
	growth := max(leastGrowth, math.Exp(significance.Growth.Sigmas()*ratioError/math.Sqrt(float64(third))))
	// Residuals that are only rounding may grow too.
	return third >= fewest && medianSize(r.sample[len(r.sample)-third:]) > max(r.RobustNoise/2, growth*medianSize(r.sample[:third]))
}

// ShowGrossErrors reports whether outliers hold so much of the stress that they drag the fit.
func (r *Residuals) ShowGrossErrors() bool {
	const outlierShare = 0.2 // normal noise puts a thousandth there
	return r.outlierStress > outlierShare*r.Stress
}
