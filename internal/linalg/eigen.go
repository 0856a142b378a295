package linalg

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
)

const epsilon = 0x1p-52

// Eigen sets values to the eigenvalues of the symmetric A, largest first, and the rows of vectors
// to the unit eigenvectors. It spoils A, and reports false if A is not finite.
func Eigen(a Matrix, values []float64, vectors Matrix) bool {
	n, r := a.Rows, tridiagonalise(a)
	defer r.Release()
	radius := r.radius()
	if math.IsNaN(radius) || math.IsInf(radius, 0) {
		return false
	}
	unsorted, spare := Borrow(n*n), Borrow(n*n)
	defer unsorted.Release()
	defer spare.Release()
	d := division{r.tridiagonal, Shape(n, n, unsorted.Data), vectors, Shape(n, n, spare.Data), epsilon / 2 * radius}
	if !d.solve() {
		return false
	}
	for k, i := range ascending(r.diagonal) {
		values[n-1-k] = r.unit * r.diagonal[i]
		copy(vectors.Row(n-1-k), d.vectors.Row(i))
	}
	r.reflectBack(vectors)
	return true
}

// Eigenvalues is Eigen without the vectors. It returns nil if A is not finite.
func Eigenvalues(a Matrix) []float64 {
	r := tridiagonalise(a)
	defer r.Release()
	if radius := r.radius(); math.IsNaN(radius) || math.IsInf(radius, 0) || !(gonum.Implementation{}).Dsterf(a.Rows, r.diagonal, r.beside) {
		return nil
	}
	values := slices.Clone(r.diagonal)
	floats.Scale(r.unit, values)
	slices.Reverse(values)
	return values
}

// LeastEigenvalue returns the smallest eigenvalue of the symmetric A, or NaN if A is not finite.
// It spoils A.
func LeastEigenvalue(a Matrix) float64 {
	r := tridiagonalise(a)
	defer r.Release()
	return r.least(0) * r.unit
}

// ascending returns the indices of the values, from that of the least.
func ascending(values []float64) []int {
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(values[i], values[j]) })
	return order
}

// PositivePart replaces the symmetric A by the nearest PSD matrix, and leaves A's eigenvalues and
// vectors as Eigen does. It returns the rank, or −1 if A is not finite.
func PositivePart(a Matrix, values []float64, vectors Matrix) (rank int) {
	if !Eigen(a, values, vectors) {
		return -1
	}
	return PositiveTerms(a, values, vectors)
}

// PositiveTerms sets A to the sum of λ·vvᵀ over the positive eigenvalues, and returns their count.
func PositiveTerms(a Matrix, values []float64, vectors Matrix) (rank int) {
	n := a.Rows
	rank = slices.IndexFunc(append(values[:n:n], 0), func(v float64) bool { return v <= 0 })
	if clear(a.Data); rank > 0 {
		scratch := Borrow(rank * n)
		defer scratch.Release()
		root := Shape(rank, n, scratch.Data)
		for k, v := range values[:rank] {
			floats.ScaleTo(root.Row(k), math.Sqrt(v), vectors.Row(k))
		}
		Syrk(Transposed, 1, root, 0, a)
		a.MirrorUpper()
	}
	return rank
}
