package search

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/internal/linalg"
)

// guessScale starts the scale near its value if the ranges are in another unit than the anchors. From 1, a
// descent would not find it.
//
// A point and two anchors make a triangle, so the difference of its two ranges, over the anchors' distance, is at most
// the factor, and their sum at least.
func guessScale(t task, components []*network.Component) {
	const most, extreme = 10_000, 0.9 // triangles; the quantile that stands for the worst, gross errors aside
	const margin = 1.2                // a factor that a descent does reach
	var differences, sums []float64
	for _, c := range components {
		for v := 0; v < c.Free && len(sums) < most; v++ {
			var anchors []int
			var ranges []float64
			for u, r := range c.Around(v) {
				if u < c.Free {
					continue
				}
				for k, other := range anchors {
					if base := linalg.Distance(c.Fit.X.Row(u), c.Fit.X.Row(other)); base > 0 {
						differences, sums = append(differences, math.Abs(r.Distance-ranges[k])/base), append(sums, (r.Distance+ranges[k])/base)
					}
				}
				if len(anchors) <= t.Dim {
					anchors, ranges = append(anchors, u), append(ranges, r.Distance)
				}
			}
		}
	}
	if sums == nil {
		return
	}
	slices.Sort(differences)
	slices.Sort(sums)
	low, high := differences[int(extreme*float64(len(sums)))], sums[int((1-extreme)*float64(len(sums)))]
	if low <= margin && margin*high >= 1 || low == 0 || !t.Calibration.Try(factor.Scale) {
		return
	}
	t.Calibration.Values[factor.Scale] = math.Sqrt(low*high) - 1
	t.each(components, func(t task, c *network.Component) {
		c.Fit = network.Polish(t.ctx, c.Network, layOut(t.inner(), downweighted(c), anew).X).After(c.Fit, "error model")
	})
	calibrate(t, components, false)
}
