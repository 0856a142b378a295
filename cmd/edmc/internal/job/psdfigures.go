package job

import (
	"math"
	"math/cmplx"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/viz"
)

func (c *repair) figures() ([]viz.Figure, error) {
	// Complex entries are drawn by their size.
	shade, what := func(z complex128) float64 { return real(z) }, ""
	if c.given.Imag != nil {
		shade, what = cmplx.Abs, "The entries' sizes. "
	}
	given := viz.HeatMap{Name: "given", Title: "Given", Caption: what + "A grey cell is missing.", IDs: c.given.IDs, At: func(i, j int) float64 {
		return shade(entryAt(c.matrix, i, j) - c.change(i, j))
	}}
	completed := viz.HeatMap{Name: "completed", Title: "Completed", Caption: what + "On the same scale.", IDs: c.given.IDs, At: func(i, j int) float64 {
		return shade(entryAt(c.matrix, i, j))
	}}
	change := viz.HeatMap{Name: "change", Title: "Change", Caption: what + "Completed minus given, on its own scale.", IDs: c.given.IDs, At: func(i, j int) float64 {
		return shade(c.change(i, j))
	}}
	reach := max(given.Reach(), completed.Reach())
	caption := "A valid matrix has none below 0."
	if c.gaps > 0 {
		caption += " The given one has 0 in its gaps."
	}
	figures := []viz.Figure{
		given.Figure(reach), completed.Figure(reach), change.Figure(change.Reach()),
		viz.Spectra(c.givenSpectrum(), c.found.Spectrum, caption),
	}
	return append(figures, convergence(c.errors, c.found.Iterations)...), nil
}

// givenSpectrum finds a Hermitian matrix's eigenvalues, twice each, in [re −im; im re].
func (c *repair) givenSpectrum() []float64 {
	n, copies := len(c.given.IDs), 1
	if c.given.Imag != nil {
		copies = 2
	}
	a := linalg.New(copies*n, copies*n)
	for i := range n {
		for j := range n {
			z := entryAt(c.matrix, i, j) - c.change(i, j)
			if math.IsNaN(real(z)) {
				continue
			}
			if a.Set(i, j, real(z)); copies == 2 {
				a.Set(n+i, n+j, real(z))
				a.Set(i, n+j, -imag(z))
			}
		}
	}
	values := linalg.Eigenvalues(a)
	for k := range n {
		values[k] = values[copies*k]
	}
	return values[:n]
}
