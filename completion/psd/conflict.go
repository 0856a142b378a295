package psd

import (
	"cmp"
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/nearest"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
)

// explainConflict narrows a proof down, by dropping rows for as long as the others still conflict. Those
// that matter least to the proof go first, and in bulk.
func explainConflict(s solver, f *realForm, best proof) *Conflict {
	if len(best.rows) == 0 {
		return nil
	}
	s.Progress = func(sdpcore.Iteration) {}
	share := map[int]float64{}
	for k, i := range best.rows {
		share[i/f.width] += best.z.At(k, k) * math.Abs(f.A.At(i, i))
	}
	rows := f.contract(best.rows)
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(share[a], share[b]) })
	const budget = 1e10 // of the cubes of the orders tried
	spent := 0.0
	for chunk := len(rows) / 2; chunk > 0; chunk = min(chunk, len(rows)) / 2 {
		for first := 0; first < len(rows) && len(rows) > chunk && spent < budget && s.ctx.Err() == nil; {
			rest := slices.Concat(rows[:first], rows[min(first+chunk, len(rows)):])
			expanded := f.expand(rest)
			spent += math.Pow(float64(len(expanded)), 3)
			if o := s.keepAll(fixedPart(&f.Problem, expanded), true); o.refuted {
				rows, best = rest, o.proof.within(expanded)
			} else {
				first += chunk
			}
		}
	}
	return newConflict(f, best)
}

func newConflict(f *realForm, p proof) *Conflict {
	c := &Conflict{Rows: f.contract(p.rows)}
	c.Shape, c.Rows = classify(f, c.Rows)
	expanded, place := f.expand(c.Rows), map[int]int{}
	for k, i := range expanded {
		place[i] = k
	}
	z, value := linalg.New(len(expanded), len(expanded)), 0.0
	for k, i := range p.rows {
		for l, j := range p.rows {
			z.Set(place[i], place[j], p.z.At(k, l))
			value += p.z.At(k, l) * f.A.At(i, j)
		}
	}
	c.Certificate, c.Imag = f.parts(z, -float64(f.width)/(value*f.unit))
	return c
}

// classify classifies the fixed entries among the rows, and puts those of a cycle in order.
func classify(f *realForm, rows []int) (Shape, []int) {
	first := make([]int, len(rows))
	for k, i := range rows {
		first[k] = f.width * i
	}
	part := fixedPart(&f.Problem, first)
	if part.Whole() {
		return Clique, rows
	}
	cycle := part.Graph(nearest.IsGiven).ChordlessCycle()
	if len(cycle) < len(rows) {
		return Group, rows
	}
	start := slices.Index(cycle, 0)
	if cycle = slices.Concat(cycle[start:], cycle[:start]); cycle[1] > cycle[len(cycle)-1] {
		slices.Reverse(cycle[1:])
	}
	return Cycle, proof{rows: cycle}.within(rows).rows
}
