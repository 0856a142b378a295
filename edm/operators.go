package edm

import (
	"math"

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

// V returns an orthonormal basis of the vectors orthogonal to e: all but the last column of the
// reflection I − uuᵀ that takes e to a multiple of the last unit vector.
func V(n int) *mat.Dense {
	if n < 2 {
		return &mat.Dense{}
	}
	u, v := reflector(n), mat.NewDense(n, n-1, nil)
	v.Apply(func(i, j int, _ float64) float64 { return delta(i, j) - u(i)*u(j) }, v)
	return v
}

// KV returns K(VXVᵀ).
func KV(x mat.Symmetric) *mat.SymDense { return K(expand(1, x)) }

// KVAdjoint returns VᵀK*(D)V.
func KVAdjoint(d mat.Symmetric) *mat.SymDense { return contract(1, KAdjoint(d)) }

// TV returns −VᵀDV/2.
func TV(d mat.Symmetric) *mat.SymDense { return contract(-0.5, d) }

// TVAdjoint returns −VXVᵀ/2.
func TVAdjoint(x mat.Symmetric) *mat.SymDense { return expand(-0.5, x) }

// expand returns factor·VXVᵀ.
func expand(factor float64, x mat.Symmetric) *mat.SymDense {
	n := x.SymmetricDim() + 1
	padded := build(n, func(i, j int) float64 {
		if j == n-1 {
			return 0
		}
		return x.At(i, j)
	})
	return reflect(factor, padded, n)
}

// contract returns factor·VᵀDV.
func contract(factor float64, d mat.Symmetric) *mat.SymDense {
	return reflect(factor, d, d.SymmetricDim()-1)
}

// reflect returns the leading block of factor·(I − uuᵀ)·A·(I − uuᵀ), in O(n²).
func reflect(factor float64, a mat.Symmetric, order int) *mat.SymDense {
	u := reflector(a.SymmetricDim())
	au, uau := times(a, u), 0.0
	for i, v := range au {
		uau += u(i) * v
	}
	return build(order, func(i, j int) float64 {
		return factor * (a.At(i, j) - u(i)*au[j] - au[i]*u(j) + uau*u(i)*u(j))
	})
}

func reflector(n int) func(i int) float64 {
	root := math.Sqrt(float64(n))
	length := math.Sqrt(float64(n) + root)
	return func(i int) float64 { return (1 + root*delta(i, n-1)) / length }
}

func times(a mat.Symmetric, v func(j int) float64) []float64 {
	product := make([]float64, a.SymmetricDim())
	for i := range product {
		for j := range product {
			product[i] += a.At(i, j) * v(j)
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
