package smoother

import (
	"iter"
	"math"
	"slices"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A chain is a tag's images, with the χ² of changing sides before each: that of reaching the plane.
type chain struct {
	images   []image
	crossing []float64

	errors     *Errors
	tag        int
	covariance linalg.Matrix
}

// newChain judges a crossing between two moments, since in a gap a path is loosest there. A moment without a plane takes the last one's.
func newChain(e *Errors, v int, images []image) chain {
	c := chain{images, make([]float64, len(images)), e, v, linalg.New(e.band.dim, e.band.dim)}
	last := images[max(slices.IndexFunc(images, image.hasPlane), 0)]
	for k, im := range images {
		now := last
		if im.hasPlane() {
			now = im
		}
		if passed := now.minimum && last.minimum && isOpposite(last.shift, now.shift); k > 0 && !im.loose && !images[k-1].loose && !passed {
			// A range goes as the square of the distance from the plane, and so changes half as much as its slope says.
			between := (images[k-1].time + im.time) / 2
			c.crossing[k] = min(c.chiSquared(last.shift, between), c.chiSquared(now.shift, between)) / 16
		}
		last = now
	}
	return c
}

// chiSquared is that of a shift of the tag at a time, by its covariance.
func (c chain) chiSquared(shift [3]float64, t float64) float64 {
	c.errors.At(c.tag, t, c.covariance.Data)
	squared, variance := 0.0, 0.0
	for i, left := range shift[:c.covariance.Rows] {
		squared += left * left * c.errors.fit.Unit
		for j, value := range c.covariance.Row(i) {
			variance += left * value * shift[j]
		}
	}
	return squared * squared / max(variance, math.SmallestNonzeroFloat64)
}

// isOpposite reports whether two shifts are across one plane, from its two sides.
func isOpposite(a, b [3]float64) bool {
	const cosine = 0.98
	return linalg.Dot(a[:], b[:]) < -cosine*linalg.Norm(a[:])*linalg.Norm(b[:])
}

// margins returns, for each image, how much more the best path through it costs than the best through the tag's own place, and
// how much more than the best of all. That is the min-sum algorithm on a chain of two states. Each image costs its rise and its extra.
func (c chain) margins(extra []float64) (overOwn, overBest []float64) {
	n := len(c.images)
	pass := func(costs [2]float64, crossing float64) [2]float64 {
		return [2]float64{min(costs[0], costs[1]+crossing), min(costs[1], costs[0]+crossing)}
	}
	forward, costs := make([][2]float64, n), [2]float64{}
	for k, im := range c.images {
		costs = pass(costs, c.crossing[k])
		costs[1] += im.rise + extra[k]
		forward[k] = costs
	}
	overOwn, overBest, costs = make([]float64, n), make([]float64, n), [2]float64{}
	least := min(forward[n-1][0], forward[n-1][1])
	for k, im := range slices.Backward(c.images) {
		overOwn[k], overBest[k] = forward[k][1]+costs[1]-forward[k][0]-costs[0], forward[k][1]+costs[1]-least
		costs[1] += im.rise + extra[k]
		costs = pass(costs, c.crossing[k])
	}
	return overOwn, overBest
}

// runs yields the first index and the end of each longest stretch that passes the test.
func runs(count int, test func(k int) bool) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for end := 0; end < count; end++ {
			first := end
			for end < count && test(end) {
				end++
			}
			if end > first && !yield(first, end) {
				return
			}
		}
	}
}
