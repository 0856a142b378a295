package track

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/pairs"
	"github.com/edmc-go/edmc/internal/linalg"
)

// dropStale leaves out the readings that only repeat their link's last one, as when a logger writes faster than the
// radio measures. They would pass for ranges without noise.
func (p *posed) dropStale() {
	links, stale := map[[2]int][]int{}, make([]bool, len(p.Pairs))
	for _, k := range p.order {
		key := pairs.Key(p.Pairs[k].I, p.Pairs[k].J)
		links[key] = append(links[key], k)
	}
	for _, own := range links {
		readings := make([]float64, len(own))
		for n, k := range own {
			readings[n] = p.Pairs[k].Distance
		}
		for n, held := 1, repeatsOften(readings); n < len(own) && held; n++ {
			if readings[n] == readings[n-1] {
				stale[own[n]], p.stale = true, p.stale+1
			}
		}
	}
	p.order = slices.DeleteFunc(p.order, func(k int) bool { return stale[k] })
}

// repeatsOften reports whether more of a link's values come twice in a row than their rounding explains.
func repeatsOften(readings []float64) bool {
	const digits, often = 8, 0.2 // a usual change of so many last digits gives a repeat once in 25 times
	var changes []float64
	repeated := 0.0
	for n := 1; n < len(readings); n++ {
		if change := math.Abs(readings[n] - readings[n-1]); change > 0 {
			changes = append(changes, change)
		} else if n == 1 || readings[n-1] != readings[n-2] {
			repeated++
		}
	}
	const fewest = 5 // values, so that one rest of a tag is not taken for it
	if repeated < max(often*float64(len(changes)), fewest) {
		return false
	}
	digit, values := math.Inf(1), slices.Compact(slices.Sorted(slices.Values(readings)))
	for n := 1; n < len(values); n++ {
		digit = min(digit, values[n]-values[n-1])
	}
	return linalg.Median(changes) >= digits*digit
}
