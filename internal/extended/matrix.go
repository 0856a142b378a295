package extended

import (
	"context"
	"math/big"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// A Matrix is a list of rows, whose numbers all have one precision.
type Matrix [][]big.Float

// New returns a zero matrix whose numbers have so many bits.
func New(rows, cols int, bits uint) Matrix {
	m := make(Matrix, rows)
	for i := range m {
		m[i] = make([]big.Float, cols)
		for j := range m[i] {
			m[i][j].SetPrec(bits)
		}
	}
	return m
}

// build returns the matrix of m's shape and precision whose numbers set fills in.
func (m Matrix) build(set func(z *big.Float, i, j int)) Matrix {
	r := New(len(m), len(m[0]), m[0][0].Prec())
	for i := range r {
		for j := range r[i] {
			set(&r[i][j], i, j)
		}
	}
	return r
}

// Rounded returns m in float64.
func (m Matrix) Rounded() linalg.Matrix {
	r := linalg.New(len(m), len(m[0]))
	for i := range m {
		for j := range m[i] {
			r.Row(i)[j], _ = m[i][j].Float64()
		}
	}
	return r
}

// Plus returns m + factor·b. The factor must be finite.
func (m Matrix) Plus(factor float64, b Matrix) Matrix {
	f := big.NewFloat(factor)
	return m.build(func(z *big.Float, i, j int) { z.Add(z.Mul(f, &b[i][j]), &m[i][j]) })
}

// T returns the transpose of the square m.
func (m Matrix) T() Matrix {
	return m.build(func(z *big.Float, i, j int) { z.Set(&m[j][i]) })
}

// Symmetric returns the symmetric part of the square m.
func (m Matrix) Symmetric() Matrix {
	return m.build(func(z *big.Float, i, j int) { z.SetMantExp(z.Add(&m[i][j], &m[j][i]), -1) })
}

// TimesT returns m·bᵀ, for a square b.
func (m Matrix) TimesT(b Matrix) Matrix {
	return m.build(func(z *big.Float, i, j int) { dot(z, m[i], b[j]) })
}

// Inner returns ⟨m, b⟩, rounded only at the end.
func (m Matrix) Inner(b Matrix) float64 {
	sum, row := new(big.Float), new(big.Float).SetPrec(m[0][0].Prec())
	for i := range m {
		sum.Add(sum, dot(row, m[i], b[i]))
	}
	rounded, _ := sum.Float64()
	return rounded
}

// dot sets z to xᵀy, and returns it. Two sums take turns, because adding in place allocates.
func dot(z *big.Float, x, y []big.Float) *big.Float {
	product, sum, next := new(big.Float).SetPrec(z.Prec()), new(big.Float).SetPrec(z.Prec()), new(big.Float).SetPrec(z.Prec())
	for k := range x {
		sum, next = next.Add(sum, product.Mul(&x[k], &y[k])), sum
	}
	return z.Set(sum)
}

// Cholesky returns the lower triangular L with L·Lᵀ = m, from m's lower triangle. It returns nil if m
// is not positive definite, or if the context ends first.
func (m Matrix) Cholesky(ctx context.Context) Matrix {
	const threadedOrder = 64 // below it, a column is less work than starting a thread
	n, bits := len(m), m[0][0].Prec()
	// Row i of L has the length √m[i][i]. So it is also kept as integers times 2^unit[i], whose
	// products need no rounding and are several times faster.
	l, integers, unit := New(n, n, bits), make([][]big.Int, n), make([]int, n)
	for i := range n {
		integers[i], unit[i] = make([]big.Int, i+1), m[i][i].MantExp(nil)/2+2-int(bits)
	}
	reduced := func(i, j int) *big.Float {
		var sum, product big.Int
		for k := range j {
			sum.Add(&sum, product.Mul(&integers[i][k], &integers[j][k]))
		}
		z := &l[i][j]
		return z.Sub(&m[i][j], z.SetMantExp(z.SetInt(&sum), unit[i]+unit[j]))
	}
	for j := range n {
		pivot := reduced(j, j)
		if pivot.Sign() <= 0 || ctx.Err() != nil {
			return nil
		}
		pivot.Sqrt(pivot)
		parallel.ForIf(n >= threadedOrder, n-j-1, func(k int) {
			i := j + 1 + k
			new(big.Float).SetMantExp(l[i][j].Quo(reduced(i, j), pivot), -unit[i]).Int(&integers[i][j])
		})
	}
	return l
}

// OverT returns m·L⁻ᵀ, for a lower triangular L.
func (m Matrix) OverT(l Matrix) Matrix {
	x := New(len(m), len(l), m[0][0].Prec())
	for i, row := range x {
		for j := range row {
			z := &row[j]
			z.Quo(z.Sub(&m[i][j], dot(z, row[:j], l[j])), &l[j][j])
		}
	}
	return x
}

// Solve returns m·(L·Lᵀ)⁻¹.
func (m Matrix) Solve(l Matrix) Matrix {
	x, product := m.OverT(l), new(big.Float).SetPrec(m[0][0].Prec())
	for _, row := range x {
		for j := len(row) - 1; j >= 0; j-- {
			row[j].Quo(&row[j], &l[j][j])
			for k := range j {
				row[k].Sub(&row[k], product.Mul(&row[j], &l[j][k]))
			}
		}
	}
	return x
}
