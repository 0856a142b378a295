package factor

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A Coordinate is the place of a point, measured along one direction.
type Coordinate struct {
	Point               int32
	Direction, Position []float64
	Weight              float64
}

// Misfit is how far a place lies beyond the measured one.
func (c *Coordinate) Misfit(place []float64) (misfit float64) {
	for axis, slope := range c.Direction {
		misfit += slope * (place[axis] - c.Position[axis])
	}
	return misfit
}

// Stiffness is the weight of a held coordinate over that of a range. A millionth of the noise is left, and
// the Cholesky factor keeps ten digits.
const Stiffness = 1e6

// Coordinates have the residuals √w·misfit.
type Coordinates struct {
	List []Coordinate
	// Held says that they are exact, and so weigh the Stiffness times what their Weight says.
	Held bool
}

var _ nlls.Factor = (*Coordinates)(nil)

// Len implements [nlls.Factor].
func (f *Coordinates) Len() int { return len(f.List) }

// Variables implements [nlls.Factor].
func (f *Coordinates) Variables(k int, v *nlls.Variables) {
	v.Points = append(v.Points, f.List[k].Point)
}

// LaplacianWeight implements [nlls.Factor]. It leaves the stiffness out, which would stop the point's other coordinates too.
func (f *Coordinates) LaplacianWeight(k int) float64 { return f.List[k].Weight }

// Linearise implements [nlls.Factor].
func (f *Coordinates) Linearise(k int, s *nlls.State, l *nlls.Linearisation) {
	c := &f.List[k]
	root := math.Sqrt(c.Weight)
	if f.Held {
		root *= math.Sqrt(Stiffness)
	}
	linalg.Axpy(root, c.Direction, l.Add(root*c.Misfit(s.X.Row(int(c.Point)))))
}

// Select implements [nlls.Factor].
func (f *Coordinates) Select(measurements []int32, renumber func(int32) int32) nlls.Factor {
	list := pick(f.List, measurements)
	for k, c := range list {
		list[k].Point = renumber(c.Point)
	}
	return &Coordinates{list, f.Held}
}

// Rescale implements [nlls.Factor].
func (f *Coordinates) Rescale(origin []float64, unit float64) {
	for k, c := range f.List {
		position := slices.Clone(c.Position)
		linalg.Axpy(-1, origin, position)
		floats.Scale(1/unit, position)
		f.List[k].Position, f.List[k].Weight = position, c.Weight*unit*unit
	}
}
