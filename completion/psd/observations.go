package psd

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/memory"
)

// FromObservations returns the covariances, or the correlations, of a table with a column for each variable and
// NaN in its gaps. Each entry comes from the rows that have both its variables, and is missing if those are too
// few or do not vary. Its squared weight is their count over the largest count.
func FromObservations(observations mat.Matrix, correlations bool) (Problem, error) {
	if linalg.Absent(observations) {
		return Problem{}, invalid.New("psd: there are no observations")
	}
	rows, n := observations.Dims()
	if rows < 2 || n == 0 {
		return Problem{}, invalid.New("psd: there must be two observations or more")
	} else if err := memory.Check(fmt.Sprintf("the covariances of %d variables", n), float64(n)*float64(6*n+3*rows)); err != nil {
		return Problem{}, err
	}
	x, present := centred(observations)
	if !inRange(linalg.Largest(x.Data)) {
		return Problem{}, invalid.Errorf("psd: an observation is beyond %g", limit)
	}
	product := func(a, b linalg.Matrix) linalg.Matrix {
		c := linalg.New(n, n)
		linalg.Gemm(linalg.Transposed, linalg.Plain, 1, a, b, 0, c)
		return c
	}
	// Row i of the sums and of the squares is of variable i, over the rows that it shares with each other one.
	counts, sums, products := product(present, present), product(x, present), product(x, x)
	floats.Mul(x.Data, x.Data)
	squares, most := product(x, present), floats.Max(counts.Data)
	spread := func(i, j int) float64 {
		const rounding = 1e-12 // what is left of the squares of a constant
		if rest := squares.At(i, j) - sums.At(i, j)*sums.At(i, j)/counts.At(i, j); rest > rounding*squares.At(i, j) {
			return math.Sqrt(rest)
		}
		return math.NaN()
	}
	values, weights := mat.NewSymDense(n, nil), mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			count := counts.At(i, j)
			value := (products.At(i, j) - sums.At(i, j)*sums.At(j, i)/count) / (count - 1)
			if correlations {
				value = min(max(value*(count-1)/spread(i, j)/spread(j, i), -1), 1)
			}
			if count < 2 || correlations && count < 3 { // two rows always correlate perfectly
				value = math.NaN()
			}
			values.SetSym(i, j, value)
			weights.SetSym(i, j, math.Sqrt(count/most))
		}
	}
	p := Problem{Values: values, UnitDiagonal: correlations}
	if floats.Min(counts.Data) < most {
		p.Weights = weights
	}
	return p, nil
}

// centred takes each column's mean off, so that the sums of squares do not cancel. It has 0 in the gaps, as present does.
func centred(observations mat.Matrix) (x, present linalg.Matrix) {
	x = linalg.CopyOf(observations)
	present = linalg.New(x.Rows, x.Cols)
	means, counts := make([]float64, x.Cols), make([]float64, x.Cols)
	for k, v := range x.Data {
		if j := k % x.Cols; !math.IsNaN(v) {
			present.Data[k], counts[j] = 1, counts[j]+1
			means[j] += (v - means[j]) / counts[j]
		}
	}
	for k, v := range x.Data {
		if x.Data[k] = v - means[k%x.Cols]; present.Data[k] == 0 {
			x.Data[k] = 0
		}
	}
	return x, present
}
