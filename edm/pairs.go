package edm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
)

// Measured returns a pair of weight 1. A literal that leaves out its Weight has 0, and so does not count.
func Measured(i, j int, distance float64) Pair {
	return Pair{I: i, J: j, Distance: distance, Weight: 1}
}

// WithSigma returns the pair with the weight 1/σ². A sigma of 0 fixes it, and a negative one makes it invalid.
func (p Pair) WithSigma(sigma float64) Pair {
	if p.Weight = 1 / (sigma * sigma); sigma < 0 {
		p.Weight = math.NaN()
	}
	return p
}

// FromPairs counts the points, and checks the pairs. It refuses a weight of 0, which is most often one that was never set.
func FromPairs(pairs ...Pair) (Partial, error) {
	d := Partial{Pairs: slices.Clone(pairs)}
	for k, p := range pairs {
		if d.Points = max(d.Points, p.I+1, p.J+1); p.Weight == 0 {
			return Partial{}, invalid.Errorf("edm: pair %d has the weight 0; make it with Measured, or leave it out", k)
		}
	}
	return d, d.Validate()
}

// FromMatrix takes the cells off the diagonal of a square matrix of plain distances, each with the weight 1. NaN is missing,
// and 0 is a distance. Where the two triangles differ, both count as measurements. The error may be a [*CellError].
func FromMatrix(distances mat.Matrix) (Partial, error) {
	if linalg.Absent(distances) {
		return Partial{}, errNoMatrix
	}
	n, cols := distances.Dims()
	if n != cols {
		return Partial{}, invalid.Errorf("edm: the matrix is %d×%d, and must be square", n, cols)
	}
	d, zeros := Partial{Points: n}, [2]bool{true, true}
	for i := range n {
		if v := distances.At(i, i); math.Abs(v) > 0 {
			return Partial{}, &CellError{i, i, "a point's distance from itself must be 0 or NaN"}
		}
		for j := i + 1; j < n; j++ {
			above, below := distances.At(i, j), distances.At(j, i)
			zeros = [2]bool{zeros[0] && above == 0, zeros[1] && below == 0}
			for k, p := range [2]Pair{Measured(i, j, above), Measured(j, i, below)} {
				if p.Distance < 0 || math.IsInf(p.Distance, 0) {
					return Partial{}, &CellError{p.I, p.J, "a distance must be finite and not negative, or NaN"}
				} else if !math.IsNaN(p.Distance) && (k == 0 || below != above) {
					d.Pairs = append(d.Pairs, p)
				}
			}
		}
	}
	if zeros[0] != zeros[1] { // a triangle that was never filled
		d.Pairs = slices.DeleteFunc(d.Pairs, func(p Pair) bool { return (p.I < p.J) == zeros[0] && p.Distance == 0 && distances.At(p.J, p.I) != 0 })
	}
	return d, d.Validate()
}
