package nearest

import (
	"context"

	"github.com/edmc-go/edmc/internal/linalg"
)

// FineSpectrum returns m's eigenvalues where the fast eigensolver would lose the small ones. It returns
// nil for other problems, and if that would take too long.
func FineSpectrum(ctx context.Context, p *Problem, m linalg.Matrix) []float64 {
	const mostRows = 1000 // the rotations then take about half a minute
	values := make([]float64, m.Rows)
	if !p.spans(steepRatio) || m.Rows > mostRows || !linalg.Jacobi(ctx, m.Clone(), values, linalg.New(m.Rows, m.Rows)) {
		return nil
	}
	return values
}

// ScaledSpectrum returns the eigenvalues of m + shift·I, with each row and column divided by its deviation.
func ScaledSpectrum(p *Problem, m linalg.Matrix, shift float64) []float64 {
	shifted := m.Clone()
	for i := range m.Rows {
		shifted.Add(i, i, shift)
	}
	return linalg.Eigenvalues(scaleBoth(shifted, reciprocals(p.Deviations(shifted))))
}
