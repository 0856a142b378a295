package nlls

import (
	"slices"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A Factor is a batch of measurements of one kind, each of one quantity. The fit, the covariances,
// the outlier test and the mirror tests know measurements by this interface alone, and change none.
type Factor interface {
	Len() int
	// Variables appends the variables of measurement k. Its points must differ from each other.
	Variables(k int, v *Variables)
	// Linearise adds the whitened residuals of measurement k to l, with their Jacobian. During the
	// search, the layout may have more columns than the measurement knows of.
	Linearise(k int, s *State, l *Linearisation)
	// LaplacianWeight is the typical squared length of the Jacobian by one point, which serves to
	// precondition. At 0, the measurement is left out of the sparse factors' pattern.
	LaplacianWeight(k int) float64
	// Select returns a copy of the given measurements, with their points renumbered.
	Select(measurements []int32, renumber func(point int32) int32) Factor
	// Rescale changes such a copy, so that it has the same residuals at (x − origin)/unit as it had at x.
	Rescale(origin []float64, unit float64)
}

// A FastFactor has a loop of its own for the minimiser's commonest call.
type FastFactor interface {
	Factor
	// AddGradient returns weight·Σρ(‖r‖²) over the measurements from first up to end, and adds its gradient.
	AddGradient(first, end int, loss Loss, weight float64, s, gradient *State) float64
}

// A Loss returns ρ and W for a squared residual.
type Loss interface {
	At(squared float64) (cost, weight float64)
}

// A Term is a factor's share of the stress: Weight·Σρ(‖r‖²). A nil Loss is least squares.
type Term struct {
	Factor
	Loss   Loss
	Weight float64
	// Constraint marks a term that serves bounds, so that its residuals say nothing of the noise.
	Constraint bool
	// Trusted marks measurements that no loss discounts and no test rejects.
	Trusted bool
}

// A State has a value for each variable.
type State struct {
	X       linalg.Matrix
	Scalars []float64
}

// Variables lists rows of a layout, and indices of scalars.
type Variables struct{ Points, Scalars []int32 }

// A Linearisation is one measurement at one state. Its memory serves again for the next.
type Linearisation struct {
	Variables
	Residuals []float64
	// Squared is ‖r‖². Cost and Weight are ρ and W, times the term's weight.
	Squared, Cost, Weight float64
	// ForStep says that JᵀJ will only choose a step, so that a factor may put more curvature in it.
	ForStep bool

	jacobian []float64
	width    int
	state    State
}

// Add adds a residual, and returns its row of the Jacobian, all 0, for the factor to fill in. The
// row has the coordinates of each of the measurement's points in turn, and then its scalars.
func (l *Linearisation) Add(residual float64) []float64 {
	end := len(l.jacobian) + l.width
	l.Residuals, l.jacobian, l.Squared = append(l.Residuals, residual), slices.Grow(l.jacobian, l.width)[:end], l.Squared+residual*residual
	row := l.jacobian[end-l.width:]
	for k := range len(row) { // clear would cost a call
		row[k] = 0
	}
	return row
}

// Row returns the Jacobian of one residual.
func (l *Linearisation) Row(residual int) []float64 { return l.jacobian[residual*l.width:][:l.width] }

// addGradient adds the gradient of the cost, 2·W·Jᵀr.
func (l *Linearisation) addGradient(gradient *State) {
	dim := gradient.X.Cols
	for i, r := range l.Residuals {
		for a, v := range l.Points {
			linalg.Axpy(2*l.Weight*r, l.Row(i)[a*dim:][:dim], gradient.X.Row(int(v)))
		}
		for a, s := range l.Scalars {
			gradient.Scalars[s] += 2 * l.Weight * r * l.Row(i)[len(l.Points)*dim+a]
		}
	}
}
