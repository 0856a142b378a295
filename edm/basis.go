package edm

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// A Basis is a choice of V, which removes the points' freedom to shift. Each reaches the same EDMs.
type Basis int

const (
	// Orthonormal puts the centroid at the origin, so that X has the eigenvalues of T(D). Its V is all
	// but the last column of the reflection that takes e to a multiple of the last unit vector.
	Orthonormal Basis = iota
	// Pinned puts the first point at the origin. Its V is all but the first column of I, so that a
	// distance depends on at most three entries of X.
	Pinned
)

// KV returns K(VXVᵀ).
func (b Basis) KV(x mat.Symmetric) *mat.SymDense {
	return K(b.columns(x.SymmetricDim()+1, false).expand(1, x))
}

// KVAdjoint returns VᵀK*(D)V.
func (b Basis) KVAdjoint(d mat.Symmetric) *mat.SymDense {
	return b.columns(d.SymmetricDim(), false).contract(1, KAdjoint(d))
}

// TV returns −WᵀDW/2.
func (b Basis) TV(d mat.Symmetric) *mat.SymDense {
	return b.columns(d.SymmetricDim(), true).contract(-0.5, d)
}

// TVAdjoint returns −WXWᵀ/2.
func (b Basis) TVAdjoint(x mat.Symmetric) *mat.SymDense {
	return b.columns(x.SymmetricDim()+1, true).expand(-0.5, x)
}

// Row appends the nonzero entries of a = Vᵀ(eᵢ − eⱼ), for two of n points. Entry (i, j) of KV(X) is aᵀXa.
func (b Basis) Row(n, i, j int, index []int, value []float64) ([]int, []float64) {
	f := b.columns(n, false)
	add := func(k int) {
		if a := delta(k, i) - delta(k, j) - (f.left(i)-f.left(j))*f.right(k); a != 0 && k >= f.first && k-f.first < n-1 {
			index, value = append(index, k-f.first), append(value, a)
		}
	}
	if f.left(i) == f.left(j) {
		add(i)
		add(j)
		return index, value
	}
	for k := range n {
		add(k)
	}
	return index, value
}

// columns stands for the n − 1 columns, from the first on, of I − left·rightᵀ.
type columns struct {
	n, first    int
	left, right func(i int) float64
}

// columns returns V or, if dual, W.
func (b Basis) columns(n int, dual bool) columns {
	switch {
	case b == Pinned && dual:
		return columns{n, 1, func(i int) float64 { return delta(i, 0) }, func(int) float64 { return 1 }}
	case b == Pinned:
		return columns{n, 1, func(int) float64 { return 0 }, func(int) float64 { return 0 }}
	}
	root := math.Sqrt(float64(n))
	length := math.Sqrt(float64(n) + root)
	u := func(i int) float64 { return (1 + root*delta(i, n-1)) / length }
	return columns{n, 0, u, u}
}

// contract returns factor·MᵀAM for these columns M, in O(n²).
func (f columns) contract(factor float64, a mat.Symmetric) *mat.SymDense {
	au, uau, right := times(a, f.left), 0.0, make([]float64, a.SymmetricDim())
	for i, v := range au {
		uau, right[i] = uau+f.left(i)*v, f.right(i)
	}
	return build(f.n-1, func(i, j int) float64 {
		i, j = i+f.first, j+f.first
		return factor * (a.At(i, j) - right[i]*au[j] - au[i]*right[j] + uau*right[i]*right[j])
	})
}

// expand returns factor·MXMᵀ. With zeros around X, that is a contraction by the whole transpose.
func (f columns) expand(factor float64, x mat.Symmetric) *mat.SymDense {
	padded := build(f.n, func(i, j int) float64 {
		if i < f.first || j-f.first == f.n-1 {
			return 0
		}
		return x.At(i-f.first, j-f.first)
	})
	return columns{f.n + 1, 0, f.right, f.left}.contract(factor, padded)
}
