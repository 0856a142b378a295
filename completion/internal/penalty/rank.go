package penalty

import (
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
)

// Scatter costs the points' squared distances from their centroid, in the columns from this one on.
// With a negative weight it spreads them out.
type Scatter int

// Add implements [nlls.Penalty].
func (first Scatter) Add(x linalg.Matrix, weight float64, gradient []float64) (cost float64) {
	for c := int(first); c < x.Cols; c++ {
		mean := 0.0
		for k := c; k < len(x.Data); k += x.Cols {
			mean += x.Data[k]
		}
		mean /= float64(x.Rows)
		for k := c; k < len(x.Data); k += x.Cols {
			cost += (x.Data[k] - mean) * (x.Data[k] - mean)
			gradient[k] += 2 * weight * (x.Data[k] - mean)
		}
	}
	return weight * cost
}

// Extent costs xᵀLx in the columns from First on, for the Laplacian L of the edges. Unlike Scatter,
// it flattens a large layout as evenly as a small one.
type Extent struct {
	Edges []nlls.Edge
	First int
}

// Add implements [nlls.Penalty].
func (p Extent) Add(x linalg.Matrix, weight float64, gradient []float64) (cost float64) {
	for _, e := range p.Edges {
		i, j := int(e.I)*x.Cols, int(e.J)*x.Cols
		for c := p.First; c < x.Cols; c++ {
			offset := x.Data[i+c] - x.Data[j+c]
			cost += e.Weight * offset * offset
			gradient[i+c] += 2 * weight * e.Weight * offset
			gradient[j+c] -= 2 * weight * e.Weight * offset
		}
	}
	return weight * cost
}
