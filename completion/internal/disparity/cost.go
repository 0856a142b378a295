package disparity

import (
	"cmp"
	"math"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A cost is what the stress adds to ‖d‖², as an [nlls.Penalty].
type cost struct {
	*regression
	*Scaling
}

// floor is added to the cost, as a share of ‖δ‖². Near a perfect fit, relative gains would otherwise go on for ever.
const floor = 1e-5

// at returns the cost, and the factors a and b of its gradient by the distances, 2·(a·d − b·Π(d)).
func (c cost) at(x linalg.Matrix) (value, a, b float64) {
	length := cmp.Or(c.project(x), 1e-100)
	if !c.hasScale {
		return c.norm * ((1+floor)*c.norm - 2*length), 0, c.norm / length
	}
	var squares, misfit float64
	for k, e := range c.regression.ranges {
		d := c.distances[k]
		squares, misfit = squares+e.Weight*d*d, misfit+e.Weight*(d-c.projected[k])*(d-c.projected[k])
	}
	divisor := math.Pow(squares/(c.norm*c.norm), c.freeShare)
	return misfit/divisor + floor*c.norm*c.norm - squares, (1-c.freeShare*misfit/squares)/divisor - 1, 1 / divisor
}

func (c cost) Add(x linalg.Matrix, weight float64, gradient []float64) float64 {
	value, a, b := c.at(x)
	for k, e := range c.regression.ranges {
		if c.distances[k] == 0 {
			continue
		}
		pull, i, j := 2*weight*e.Weight*(b*c.projected[k]/c.distances[k]-a), int(e.I)*x.Cols, int(e.J)*x.Cols
		for axis := range x.Cols {
			along := pull * (x.Data[i+axis] - x.Data[j+axis])
			gradient[i+axis] -= along
			gradient[j+axis] += along
		}
	}
	return weight * value
}
