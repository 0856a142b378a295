package distances

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/edm"
)

func TestTheSpectrumOfManyPointsTellsAnEDM(t *testing.T) {
	const n, tolerance = 520, 1e-8
	for _, dim := range []int{3, 70} {
		rng, x := rand.New(rand.NewPCG(1, 0)), mat.NewDense(n, dim, nil)
		x.Apply(func(_, _ int, _ float64) float64 { return rng.Float64() }, x)
		d := edm.FromPoints(x)
		spectrum := gramSpectrum(d, tolerance)
		if rank := slices.IndexFunc(spectrum, func(v float64) bool { return v <= tolerance*spectrum[0] }); rank != dim || slices.Min(spectrum) < -tolerance*spectrum[0] {
			t.Errorf("%d dimensions give the rank %d, and the least eigenvalue %g", dim, rank, slices.Min(spectrum))
		}
		d.SetSym(7, 300, 1.001*d.At(7, 300))
		if spectrum = gramSpectrum(d, tolerance); slices.Min(spectrum) >= -tolerance*spectrum[0] {
			t.Errorf("one wrong cell in %d dimensions goes unseen", dim)
		}
	}
}
