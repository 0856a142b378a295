package penalty

import (
	"math"

	"github.com/edmc-go/edmc/internal/grid"
	"github.com/edmc-go/edmc/internal/linalg"
)

// Overlap costs the square of each pair's shortfall from its Clearance, which is at most Reach. It
// keeps a list of the near pairs, so only one goroutine may use it.
type Overlap struct {
	Clearance func(i, j int) float64
	Reach     float64
	// Free is how many points move. The others, which come last, are not tested against each other.
	Free int

	listed linalg.Matrix // the layout that the list was made for
	near   []contact
}

type contact struct {
	pair      [2]int32
	clearance float64
}

// skin is the list's margin, as a share of the reach.
const skin = 0.4

// update makes the list again once a pair that is not on it may have come too near.
func (o *Overlap) update(x linalg.Matrix) {
	margin, stale := skin*o.Reach, o.listed.Cols != x.Cols
	for v := 0; v < o.Free && !stale; v++ {
		stale = 2*linalg.Distance(x.Row(v), o.listed.Row(v)) > margin
	}
	if !stale {
		return
	}
	o.listed, o.near = x.Clone(), o.near[:0]
	grid.Near(x, o.Free, o.Reach+margin, func(i, j int) {
		c := contact{[2]int32{int32(i), int32(j)}, o.Clearance(i, j)}
		if squared := squaredLength(x.Data, x.Cols, c.pair); c.clearance > 0 && squared < (c.clearance+margin)*(c.clearance+margin) {
			o.near = append(o.near, c)
		}
	})
}

// Add implements [nlls.Penalty].
func (o *Overlap) Add(x linalg.Matrix, weight float64, gradient []float64) (cost float64) {
	o.update(x)
	for _, c := range o.near {
		if squared := squaredLength(x.Data, x.Cols, c.pair); squared < c.clearance*c.clearance {
			length := math.Sqrt(squared)
			cost += (length - c.clearance) * (length - c.clearance)
			pull(x, c.pair, 2*weight*(length-c.clearance)/length, gradient)
		}
	}
	return weight * cost
}

// Worst returns the largest shortfall.
func (o *Overlap) Worst(x linalg.Matrix) (worst float64) {
	o.update(x)
	for _, c := range o.near {
		squared := squaredLength(x.Data, x.Cols, c.pair)
		worst = max(worst, c.clearance-math.Sqrt(squared))
	}
	return worst
}
