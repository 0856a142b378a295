package complete

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/completion/psd"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/sdpcore"
	"github.com/edmc-go/edmc/viz"
)

func (c *repair) kind() string {
	if c.problem.UnitDiagonal {
		return "correlation matrix"
	}
	return "positive semidefinite matrix"
}

func entries(n int) string {
	if n == 1 {
		return "1 entry"
	}
	return fmt.Sprint(n, " entries")
}

func (c *repair) describe(name string) {
	n := len(c.given.IDs)
	c.Result.Points, c.Result.Pairs, c.Result.Components = n, n*(n+1)/2-c.gaps, 1
	c.Note("Read", fmt.Sprintf("%s as %s: %d rows, with %s missing and %d fixed", name, c.given.Layout, n, entries(c.gaps), c.fixed))
	if !c.problem.UnitDiagonal {
		return
	}
	for k, v := range c.given.Values.RawMatrix().Data {
		if i, j := k/n, k%n; i != j && math.Abs(v) > 1+correlationRounding && c.weight(i, j) > 0 {
			c.Warn(fmt.Sprintf("%s with %s is %g, and no correlation exceeds 1 in size. Check for percentages, or a mark that needs --missing.", text.Plain(c.given.IDs[i]), text.Plain(c.given.IDs[j]), v))
			break
		}
	}
}

func (c *repair) summarise() {
	found, moves := c.found, c.largestMoves()
	least := found.Spectrum[len(found.Spectrum)-1]
	c.Result.Optimised = &job.Optimised{Objective: &found.Objective, Iterations: found.Iterations}
	c.Result.Completed = &job.Completed{LowerBound: found.LowerBound, Rank: found.Rank, LogDet: job.Finite(found.LogDet)}
	c.Result.Method, c.Result.MinEig = string(found.Method), &least
	singular, widest := math.IsInf(found.LogDet, -1), (found.Method == psd.Chordal || found.Method == psd.Determinant) && len(moves) == 0 && c.MinEig == 0
	switch {
	case c.Result.Status != job.Solved:
		c.Conclusion = fmt.Sprintf("Found a valid %s, but it may not be the closest.", c.kind())
	case len(moves) == 0 && c.gaps == 0 && c.Observations:
		c.Conclusion = fmt.Sprintf("The observations give a valid %s.", c.kind())
	case len(moves) == 0 && c.gaps == 0 && c.adjustment != "":
		c.Conclusion = fmt.Sprintf("This is a valid %s once %s.", c.kind(), c.adjustment)
	case len(moves) == 0 && c.gaps == 0:
		c.Conclusion = fmt.Sprintf("This is a valid %s as it is.", c.kind())
	case len(moves) == 0 && c.adjustment != "":
		c.Conclusion = fmt.Sprintf("Completed the %s. It keeps every given entry once %s.", c.kind(), c.adjustment)
	case len(moves) == 0:
		c.Conclusion = fmt.Sprintf("Completed the %s, and kept every given entry.", c.kind())
	default:
		c.Conclusion = fmt.Sprintf("Found the closest %s.", c.kind())
	}
	if c.KeepVariances {
		c.Note("Variances", "kept; the objective and the eigenvalues are those of the correlations")
	}
	if len(moves) > 0 {
		c.Note("Objective", fmt.Sprintf("%.8g, a distance of %.8g; no such matrix gets below %.8g", found.Objective, math.Sqrt(found.Objective), found.LowerBound))
		c.Note("Largest change", fmt.Sprintf("%.3g, for %s with %s (given %s, now %s)", moves[0].size, text.Plain(c.given.IDs[moves[0].i]), text.Plain(c.given.IDs[moves[0].j]),
			showEntry(&c.given.Matrix, moves[0]), showEntry(c.matrix, moves[0])))
		c.Tables = append(c.Tables, c.tabulate(moves))
	}
	switch {
	case c.gaps > 0 && widest && !singular:
		c.Note("Filled in", fmt.Sprintf("%s, for the largest determinant (log det = %.8g)", entries(c.gaps), found.LogDet))
	case c.gaps > 0:
		c.Note("Filled in", entries(c.gaps)+"; other values may fit as well")
	}
	spectrum := fmt.Sprintf("from %.4g to %.4g, rank %d of %d", max(least, 0), found.Spectrum[0], found.Rank, len(found.Spectrum))
	if least <= c.Tolerance*found.Spectrum[0] && found.Rank < len(found.Spectrum) && c.MinEig == 0 && found.Loadings == nil && (len(moves) > 0 || singular && !c.MaxDet) {
		spectrum = fmt.Sprintf("from 0 to %.4g, rank %d of %d; --min-eig makes it definite", found.Spectrum[0], found.Rank, len(found.Spectrum))
	}
	c.Note("Eigenvalues", spectrum)
	noteMethod(c.Run, string(found.Method), found.Iterations)
	if singular && c.MaxDet {
		c.Warn("The given entries allow only singular matrices, so every determinant is 0. This is one such completion.")
	}
	if found.Accuracy > job.GoodEnough && c.Result.Status != job.Solved && found.Reason != sdpcore.Cancelled {
		c.warnOfUnits()
	}
	if found.FixedMiss > 0 {
		missed := "Fixed entries moved"
		if c.Lower+c.Upper != "" {
			missed = "Limits or fixed entries are missed"
		}
		c.Warn(fmt.Sprintf("%s by up to %.1e, to keep the matrix valid. That happens when they allow only singular matrices, or the run is cut short.", missed, found.FixedMiss))
	}
}

// warnOfUnits names the likely cause of a stall, if the variances differ widely.
func (c *repair) warnOfUnits() {
	const wide = 1e3 // below this ratio, the small rows cost too few digits to be the cause
	least, most := math.Inf(1), 0.0
	for i := range c.given.IDs {
		if v := c.given.Values.At(i, i); v > 0 {
			least, most = min(least, v), max(most, v)
		}
	}
	if most > wide*least {
		c.Warn(fmt.Sprintf("The variances run from %.3g to %.3g, and the rows of the small ones may be far off. Put the variables in units that make the variances alike, or repair their correlations with edmc complete correlation.", least, most))
	}
}

// A move is the change of a given entry.
type move struct {
	i, j int
	size float64
}

func entryAt(m *datasets.Matrix, i, j int) complex128 {
	if m.Imag == nil {
		return complex(m.Values.At(i, j), 0)
	}
	return complex(m.Values.At(i, j), m.Imag.At(i, j))
}

// change is NaN for an entry that does not count.
func (c *repair) change(i, j int) complex128 {
	if c.weight(i, j) == 0 {
		return cmplx.NaN()
	}
	if i == j && c.problem.UnitDiagonal {
		return 0
	}
	return entryAt(c.matrix, i, j) - entryAt(&c.given.Matrix, i, j)
}

func (c *repair) largestMoves() (moves []move) {
	const most = 10
	least := 0.0
	for i := range c.given.IDs {
		for j := i; j < len(c.given.IDs); j++ {
			if size := cmplx.Abs(c.change(i, j)); size > least {
				at, _ := slices.BinarySearchFunc(moves, size, func(m move, size float64) int { return cmp.Or(cmp.Compare(size, m.size), -1) })
				if moves = slices.Insert(moves, at, move{i, j, size}); len(moves) > most {
					moves, least = moves[:most], moves[most-1].size
				}
			}
		}
	}
	return moves
}

func showEntry(m *datasets.Matrix, at move) string {
	z := entryAt(m, at.i, at.j)
	switch shown := job.Toward(real(z), at.size); {
	case imag(z) > 0:
		return shown + "+" + job.Toward(imag(z), at.size) + "i"
	case imag(z) < 0:
		return shown + job.Toward(imag(z), at.size) + "i"
	default:
		return shown
	}
}

func (c *repair) tabulate(moves []move) viz.Table {
	t := viz.Table{Title: "The entries that moved most", Header: []string{"Row", "Column", "Given", "Now", "Moved by"}, Labels: 2}
	for _, m := range moves {
		t.Rows = append(t.Rows, []string{c.given.IDs[m.i], c.given.IDs[m.j], showEntry(&c.given.Matrix, m), showEntry(c.matrix, m), fmt.Sprintf("%.3g", m.size)})
	}
	return t
}

// refute reports the proof that the fixed entries admit no matrix.
func (c *repair) refute() {
	c.Conclusion = fmt.Sprintf("No %s has all the fixed entries", c.kind())
	if c.Lower+c.Upper != "" {
		c.Conclusion = fmt.Sprintf("No %s meets the limits and any fixed entries", c.kind())
	}
	if c.MinEig > 0 {
		c.Conclusion += fmt.Sprintf(" and eigenvalues of at least %g", c.MinEig)
	}
	conflict := c.found.Conflict
	ids := job.Pick(c.given.IDs, conflict.Rows)
	c.Result.Refuted = job.Refuted{Conflict: ids, ConflictShape: string(conflict.Shape)}
	c.Conclusion += fmt.Sprintf(". The conflict is in the %s of %s, and the certificate proves it.", conflict.Shape, text.List(ids))
	c.AddTable("certificate.csv", (&datasets.Matrix{IDs: ids, Labelled: true, Values: whole(conflict.Certificate), Imag: conflict.Imag}).Table())
	if c.Lower+c.Upper != "" {
		c.Note("What to do", "widen the limits among those rows, or fix fewer entries")
		return
	}
	c.Note("What to do", "correct those entries, or fix fewer to get the closest valid matrix; even rounding can break an exact fit")
}

func psdFigures(c *repair) ([]viz.Figure, error) {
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
		viz.Spectra(givenSpectrum(c), c.found.Spectrum, caption),
	}
	if c.found.Loadings != nil {
		return figures, nil
	}
	return append(figures, job.Convergence(c.errors, c.found.Iterations)...), nil
}

// givenSpectrum finds a Hermitian matrix's eigenvalues, twice each, in [re −im; im re].
func givenSpectrum(c *repair) []float64 {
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
			if c.KeepVariances {
				z /= complex(math.Sqrt(c.given.Values.At(i, i)*c.given.Values.At(j, j)), 0)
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
