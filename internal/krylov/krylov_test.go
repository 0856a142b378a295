package krylov

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// Both methods end within as many steps as M has distinct eigenvalues.
func TestMethodsEndWithinTheDistinctEigenvalues(t *testing.T) {
	m, want := []float64{1, 1, 4, 4, 9, 9}, []float64{1, -2, 3, -4, 5, -6}
	multiply := func(dst, v []float64) { floats.MulTo(dst, m, v) }
	b, x := floats.MulTo(slices.Clone(m), m, want), make([]float64, len(m))
	cg := CG{Multiply: multiply, Precondition: func(dst, v []float64) { copy(dst, v) }}
	cg.Solve(x, slices.Clone(b), func(steps int, _ float64) bool { return steps < 3 })
	if z := GMRES(multiply, b, 0, 3); !floats.EqualApprox(x, want, 1e-10) || !floats.EqualApprox(z, want, 1e-10) {
		t.Errorf("CG gives %v, and GMRES %v", x, z)
	}
}
