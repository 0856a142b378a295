package edm

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// K returns the squared distances that go with the Gram matrix b.
func K(b mat.Symmetric) *mat.SymDense {
	return build(b.SymmetricDim(), func(i, j int) float64 { return b.At(i, i) + b.At(j, j) - 2*b.At(i, j) })
}

// KAdjoint returns K*(D) = 2(Diag(De) − D).
func KAdjoint(d mat.Symmetric) *mat.SymDense {
	sums := times(d, func(int) float64 { return 1 })
	return build(len(sums), func(i, j int) float64 { return 2 * (delta(i, j)*sums[i] - d.At(i, j)) })
}

// T returns the centred Gram matrix that goes with the squared distances d.
func T(d mat.Symmetric) *mat.SymDense {
	n := d.SymmetricDim()
	means := times(d, func(int) float64 { return 1 / float64(n) })
	mean := floats.Sum(means) / float64(n)
	return build(n, func(i, j int) float64 { return (means[i] + means[j] - mean - d.At(i, j)) / 2 })
}

// TAdjoint returns T*(B), which is T(B).
func TAdjoint(b mat.Symmetric) *mat.SymDense { return T(b) }

// J returns the centring matrix of order n.
func J(n int) *mat.SymDense {
	return build(n, func(i, j int) float64 { return delta(i, j) - 1/float64(n) })
}

// V returns the [Orthonormal] basis as a matrix.
func V(n int) *mat.Dense {
	if n < 2 {
		return &mat.Dense{}
	}
	f, v := Orthonormal.columns(n, false), mat.NewDense(n, n-1, nil)
	v.Apply(func(i, j int, _ float64) float64 { return delta(i, j) - f.left(i)*f.right(j) }, v)
	return v
}

// KV is [Basis.KV] in the [Orthonormal] basis.
func KV(x mat.Symmetric) *mat.SymDense { return Orthonormal.KV(x) }

// KVAdjoint is [Basis.KVAdjoint] in the [Orthonormal] basis.
func KVAdjoint(d mat.Symmetric) *mat.SymDense { return Orthonormal.KVAdjoint(d) }

// TV is [Basis.TV] in the [Orthonormal] basis.
func TV(d mat.Symmetric) *mat.SymDense { return Orthonormal.TV(d) }

// TVAdjoint is [Basis.TVAdjoint] in the [Orthonormal] basis.
func TVAdjoint(x mat.Symmetric) *mat.SymDense { return Orthonormal.TVAdjoint(x) }

func times(a mat.Symmetric, v func(j int) float64) []float64 {
	product := make([]float64, a.SymmetricDim())
	for j := range product {
		for i, factor := 0, v(j); i < len(product) && factor != 0; i++ {
			product[i] += a.At(j, i) * factor
		}
	}
	return product
}

// build makes a symmetric matrix from its entries with i ≤ j.
func build(n int, entry func(i, j int) float64) *mat.SymDense {
	if n < 1 {
		return &mat.SymDense{}
	}
	s := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			s.SetSym(i, j, entry(i, j))
		}
	}
	return s
}

func delta(i, j int) float64 {
	if i == j {
		return 1
	}
	return 0
}
