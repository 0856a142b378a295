package disparity

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A Level is the kind of transform.
type Level int

// The levels.
const (
	Ratio    Level = iota // a multiple
	Interval              // a rising line that stays above 0
	Ordinal               // any that does not fall; tied dissimilarities may part
)

// A regression projects distances on a level's cone. It has scratch memory, so goroutines cannot share one.
type regression struct {
	level  Level
	ranges []factor.Range // by rising dissimilarity
	// distances and projected follow the ranges.
	distances, projected []float64
	// order is that of the ranges, with each run of ties by rising distance.
	order []int32
	pools []pool
}

// A pool is a run of the order that shares one disparity.
type pool struct {
	sum, weight float64
	end         int
}

func newRegression(level Level, ranges []factor.Range) *regression {
	r := &regression{level: level, ranges: ranges, distances: make([]float64, len(ranges)), projected: make([]float64, len(ranges))}
	for k := 0; k < len(ranges) && level == Ordinal; k++ {
		r.order = append(r.order, int32(k))
	}
	return r
}

// project measures a layout, and returns ‖Π(d)‖.
func (r *regression) project(x linalg.Matrix) float64 {
	for k, e := range r.ranges {
		r.distances[k] = linalg.Distance(x.Row(int(e.I)), x.Row(int(e.J)))
	}
	if r.level == Ordinal {
		r.poolViolators()
	} else {
		r.fitLine()
	}
	squares := 0.0
	for k, v := range r.projected {
		squares += r.ranges[k].Weight * v * v
	}
	return math.Sqrt(squares)
}

// fitLine is least squares on 1 and δ − min δ, with neither coefficient negative. At the ratio level it is on δ alone.
func (r *regression) fitLine() {
	least := 0.0
	if r.level == Interval {
		least = r.ranges[0].Distance
	}
	var w, wu, wuu, wd, wud float64
	for k, e := range r.ranges {
		u, d := e.Distance-least, r.distances[k]
		w, wu, wuu, wd, wud = w+e.Weight, wu+e.Weight*u, wuu+e.Weight*u*u, wd+e.Weight*d, wud+e.Weight*u*d
	}
	slope := (w*wud - wu*wd) / (w*wuu - wu*wu)
	if r.level == Interval && !(slope > 0) {
		slope = 0
	}
	offset := (wd - slope*wu) / w
	if r.level == Ratio || offset < 0 {
		offset, slope = 0, wud/cmp.Or(wuu, 1)
	}
	for k, e := range r.ranges {
		r.projected[k] = offset + slope*(e.Distance-least)
	}
}

// ties yields the start and the end of each run of equal dissimilarities.
func (r *regression) ties() iter.Seq2[int, int] {
	return func(yield func(first, end int) bool) {
		for first, end := 0, 1; first < len(r.ranges); first, end = end, end+1 {
			for end < len(r.ranges) && r.ranges[end].Distance == r.ranges[first].Distance {
				end++
			}
			if !yield(first, end) {
				return
			}
		}
	}
}

// poolViolators is isotonic regression, by pooling adjacent violators.
func (r *regression) poolViolators() {
	for first, end := range r.ties() {
		if end > first+1 {
			slices.SortFunc(r.order[first:end], func(a, b int32) int { return cmp.Compare(r.distances[a], r.distances[b]) })
		}
	}
	pools := r.pools[:0]
	for place, k := range r.order {
		p := pool{r.ranges[k].Weight * r.distances[k], r.ranges[k].Weight, place + 1}
		for last := len(pools) - 1; last >= 0 && pools[last].sum*p.weight >= p.sum*pools[last].weight; last-- {
			p.sum, p.weight, pools = p.sum+pools[last].sum, p.weight+pools[last].weight, pools[:last]
		}
		pools = append(pools, p)
	}
	first := 0
	for _, p := range pools {
		mean := p.sum / p.weight
		for _, k := range r.order[first:p.end] {
			r.projected[k] = mean
		}
		first = p.end
	}
	r.pools = pools
}

// stress1 is over the ranges that have one of the first points, and is 1 for a layout of one point.
func (r *regression) stress1(x linalg.Matrix, first int) float64 {
	r.project(x)
	var misfit, size float64
	for k, d := range r.distances {
		if e := r.ranges[k]; int(min(e.I, e.J)) < first {
			misfit, size = misfit+e.Weight*(d-r.projected[k])*(d-r.projected[k]), size+e.Weight*d*d
		}
	}
	if size == 0 {
		return 1
	}
	return math.Sqrt(misfit / size)
}
