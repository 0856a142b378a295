package edm

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
)

// FromPoints returns the squared distances between the rows of points.
func FromPoints(points mat.Matrix) *mat.SymDense {
	n, dim := points.Dims()
	return build(n, func(i, j int) (sum float64) {
		for k := range dim {
			step := points.At(i, k) - points.At(j, k)
			sum += step * step
		}
		return sum
	})
}

// Embed is classical scaling. It returns centred points on their principal axes, whose Gram matrix
// is the closest to T(D) of rank at most dim, and all the eigenvalues of T(D), largest first.
func Embed(d mat.Symmetric, dim int) (points *mat.Dense, spectrum []float64, err error) {
	if linalg.Absent(d) {
		return nil, nil, errNoMatrix
	}
	n := d.SymmetricDim()
	if n < 1 || dim < 1 {
		return nil, nil, invalid.Errorf("edm: cannot embed %d points in %d dimensions", n, dim)
	}
	spectrum, vectors := make([]float64, n), linalg.New(n, n)
	if !linalg.Eigen(linalg.OfSymmetric(T(d)), spectrum, vectors) {
		return nil, nil, invalid.New("edm: an entry is not finite")
	}
	points = mat.NewDense(n, dim, nil)
	for k := range min(dim, n) {
		length := math.Sqrt(max(spectrum[k], 0))
		for i, v := range vectors.Row(k) {
			points.Set(i, k, length*v)
		}
	}
	return points, spectrum, nil
}

// IsEDM reports whether d is hollow and T(D) is positive semidefinite (Schoenberg's test), both to
// within tolerance times the largest eigenvalue of T(D).
func IsEDM(d mat.Symmetric, tolerance float64) bool {
	_, isEDM := EmbeddingDimension(d, tolerance)
	return isEDM
}

// EmbeddingDimension counts the eigenvalues of T(D) above tolerance times the largest. If d is an
// EDM, as [IsEDM] judges, that is the fewest dimensions that its points need.
func EmbeddingDimension(d mat.Symmetric, tolerance float64) (dim int, isEDM bool) {
	_, spectrum, err := Embed(d, 1)
	if err != nil {
		return 0, false
	}
	negligible := tolerance * max(spectrum[0], 0)
	isEDM = true
	for i, value := range spectrum {
		if value > negligible {
			dim++
		}
		isEDM = isEDM && value >= -negligible && math.Abs(d.At(i, i)) <= negligible
	}
	return dim, isEDM
}
