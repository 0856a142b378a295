package network

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/calibration"
	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/memory"
)

// A Model says how the measurements err. Package locate explains the fields.
type Model struct {
	KnownSigmas, Relative, Robust bool
	// Calibration may be nil.
	Calibration *calibration.Plan
}

// Resolution is the least error that a range is believed to have, a little above what a fit resolves.
const Resolution = 1e-7

// A Component is a group of free points that only anchors join to others, and its best fit so far.
// It is centred on its anchors and scaled, which changes no residual.
type Component struct {
	*Network
	Origin []float64
	Unit   float64
	// MeanWeight is the measurements' mean Laplacian weight, which sets the scale of the other terms.
	MeanWeight float64
	// Measured says that there is a measurement that is no bound.
	Measured bool
	// Bounds are as given. The term that enforces them has other weights, and shifts them.
	Bounds factor.Bounds

	Fit Fit
	// Unguided is the fit before the user's rough places moved it, if there are any.
	Unguided linalg.Matrix
	// Accuracy is the share of the stress that the last round of refinement removed.
	Accuracy float64
	// Exact says that redundant distances were seen to agree to rounding.
	Exact bool
}

func newComponent(n *Network) *Component {
	// A power of two, so that scaling rounds nothing.
	_, exponent := math.Frexp(meanDistance(n.Terms) / math.Sqrt2)
	c := &Component{Origin: n.Anchors.ColumnMeans(), Unit: math.Ldexp(1, exponent)}
	if known := n.Coordinates(); n.Anchors.Rows == 0 && known != nil {
		c.Origin = known[0].Position
	}
	n.Anchors = Offsets(n.Anchors, c.Origin)
	floats.Scale(1/c.Unit, n.Anchors.Data)
	var terms []nlls.Term
	weights, count := 0.0, 0
	for _, t := range n.Terms {
		t.Rescale(c.Origin, c.Unit)
		if bounds, isBounds := t.Factor.(factor.Bounds); isBounds {
			c.Bounds = append(c.Bounds, bounds...)
			continue
		}
		for k := 0; k < t.Len() && !t.Trusted; k++ {
			weights, count = weights+t.Weight*t.LaplacianWeight(k), count+1
		}
		terms = append(terms, t)
	}
	c.Measured, c.MeanWeight = len(terms) > 0, cmp.Or(weights, c.Unit*c.Unit)/float64(max(count, 1))
	c.Network = n.WithTerms(append(terms, boundTerms(n, terms, c.Bounds, c.MeanWeight)...)...)
	if c.Free == 0 {
		c.Fit.X = c.Anchors
	}
	return c
}

// meanDistance is that of the ranges and the bounded pairs, or 1.
func meanDistance(terms []nlls.Term) float64 {
	sum, count := 0.0, 0.0
	for _, t := range terms {
		switch f := t.Factor.(type) {
		case *factor.Ranges:
			for _, r := range f.List {
				sum, count = sum+r.Distance, count+1
			}
		case factor.Bounds:
			for _, b := range f {
				if low, high := plausible(b); !b.Measured {
					sum, count = sum+(low+high)/2, count+1
				}
			}
		}
	}
	return cmp.Or(sum/max(count, 1), 1)
}

// CheckMemory refuses a component that a search could not hold. The sparse factors come on top, but
// each is made only if it fits.
func (c *Component) CheckMemory(dim int) error {
	const layouts, perMeasurement = 50, 30
	numbers := layouts*float64(c.Points*(max(dim, 3)+SpareDims)) + perMeasurement*float64(c.Size)
	return memory.Check(fmt.Sprintf("a network of %d points and %d pairs", c.Points, c.Size), numbers)
}

// Export sets dst to a position in the user's units.
func (c *Component) Export(dst, position []float64) {
	floats.ScaleTo(dst, c.Unit, position)
	linalg.Axpy(1, c.Origin, dst)
}

// Import makes the fit the rows of a layout that has all the points, in the user's units.
func (c *Component) Import(x linalg.Matrix) {
	c.Fit = Fit{X: Offsets(x.Pick(c.Names), c.Origin)}
	floats.Scale(1/c.Unit, c.Fit.X.Data)
	copy(c.Fit.X.Data[c.Free*x.Cols:], c.Anchors.Data)
}

// ExportAll writes the free points' fit into such a layout.
func (c *Component) ExportAll(x linalg.Matrix) {
	for row, v := range c.Names[:c.Free] {
		c.Export(x.Row(v), c.Fit.X.Row(row))
	}
}

// LeastNoise is the whitened residual of a typical range that errs by the Resolution.
func (c *Component) LeastNoise() float64 { return Resolution * math.Sqrt(c.MeanWeight) }

// Violation is the worst miss of a bound.
func (c *Component) Violation(x linalg.Matrix) (worst float64) {
	for k := range c.Bounds {
		worst = max(worst, math.Abs(c.Bounds[k].Excess(x)))
	}
	return worst
}
