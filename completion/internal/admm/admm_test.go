package admm

import (
	"testing"

	"gonum.org/v1/gonum/floats"
)

// On a linear map, a full history is GMRES, and ends within the dimension.
func TestAndersonSolvesALinearSystem(t *testing.T) {
	rates, z, g := []float64{1e-3, 0.01, 0.1, 0.5, 1}, make([]float64, 5), make([]float64, 5)
	mixer := NewMixer(len(z), len(z))
	for range 3 * len(z) {
		for k, rate := range rates {
			g[k] = rate * (1 - z[k])
		}
		mixer.Advance(z, g)
	}
	if floats.AddConst(-1, z); floats.Norm(z, 2) > 1e-6 {
		t.Errorf("the errors are %g", z)
	}
}
