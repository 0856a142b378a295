package smoother

import (
	"math"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/internal/significance"
)

// An inflation has v over times that double from the first. It never falls. The zero value is white noise.
type inflation struct {
	first   float64
	factors []float64
}

// at interpolates in the logarithm of the time.
func (c inflation) at(duration float64) float64 {
	if c.factors == nil {
		return 1
	}
	place := min(max(math.Log2(duration/c.first), 0), float64(len(c.factors)-1))
	k := int(place)
	return c.factors[k] + (place-float64(k))*(c.factors[min(k+1, len(c.factors)-1)]-c.factors[k])
}

// lasting is v over the whole log.
func (c inflation) lasting() float64 { return c.at(math.Inf(1)) }

// estimateInflation is the method of batch means. It cuts the log into blocks of time, and takes each link's mean residual in
// each. The tags' places take up as many of those as they have coordinates, and the rest show the variance of such a mean.
func (f *Fit) estimateInflation(residuals []float64) (c inflation) {
	const fewest = 3         // redundant means
	const whiteWindow = 2.26 // over τ: the time in which a path takes one mean's worth out of the squared residuals
	tau := usualTau(f.paths...)
	for _, group := range f.Groups {
		c.first = max(c.first, group.cycle)
	}
	weights, loss := make([]float64, len(residuals)), factor.CauchyFor(f.typical())
	for k, r := range residuals {
		if weights[k] = 1; f.Robust {
			_, weights[k] = loss.At(r * r)
		}
	}
	for duration, v := c.first, 1.0; duration > 0 && duration < 2*(f.Times[len(f.Times)-1]-f.Times[0]); duration *= 2 {
		squares, means, taken := f.blockMeans(residuals, weights, duration)
		// Of white noise, the paths take up less in a block that is short beside τ. Only an excess that chance does not explain counts.
		white := means - taken*math.Tanh(duration/(whiteWindow*tau))
		if excess := squares/(f.Sigma*f.Sigma) - white; means-taken >= fewest && excess > significance.Variance.Sigmas()*math.Sqrt(2*white) {
			v = max(v, 1+excess/(means-taken))
		}
		c.factors = append(c.factors, v)
	}
	return c
}

// blockMeans returns the sum of the links' squared means in blocks of time, each times its weight, the count of those
// means, and that of the coordinates that could take them up.
func (f *Fit) blockMeans(residuals, weights []float64, duration float64) (squares, means, taken float64) {
	sums, totals, heard := make([]float64, f.links), make([]float64, f.links), make([]float64, len(f.Moves))
	var links, tags []int32
	for k, end := 0, f.Times[0]+duration; k <= len(residuals); k++ {
		if k == len(residuals) || f.Times[k] >= end {
			for _, link := range links {
				squares += sums[link] * sums[link] / totals[link]
				sums[link], totals[link] = 0, 0
			}
			coordinates := 0.0
			for _, v := range tags {
				coordinates, heard[v] = coordinates+min(heard[v], float64(f.Site.Axes(int(v)))), 0
			}
			means, taken = means+float64(len(links)), taken+min(coordinates, float64(len(links)))
			if links, tags = links[:0], tags[:0]; k == len(residuals) {
				break
			}
			end = f.Times[k] + duration
		}
		link := f.link[k]
		if totals[link] == 0 {
			links = append(links, link)
			for _, v := range [2]int32{f.Ranges.List[k].I, f.Ranges.List[k].J} {
				if f.Moves[v] {
					if heard[v]++; heard[v] == 1 {
						tags = append(tags, v)
					}
				}
			}
		}
		sums[link], totals[link] = sums[link]+weights[k]*residuals[k], totals[link]+weights[k]+math.SmallestNonzeroFloat64
	}
	return squares, means, taken
}
