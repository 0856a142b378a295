package psd

import (
	"cmp"
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/nearest"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
)

// A proof is a Z ⪰ 0 on some rows, which vanishes where no entry is fixed and has ⟨Z, A⟩ < 0.
type proof struct {
	rows []int
	z    linalg.Matrix
	// limited says that it takes the limits too, so that Z has other entries, and a negative Support.
	limited bool
}

// within renumbers a proof that counts within the given rows.
func (p proof) within(rows []int) proof {
	renumbered := make([]int, len(p.rows))
	for k, i := range p.rows {
		renumbered[k] = rows[i]
	}
	return proof{renumbered, p.z, p.limited}
}

// keepAll completes a problem as if all its given entries were fixed. It finds a proof only if wanted.
func (s solver) keepAll(p *nearest.Problem, wantProof bool) outcome {
	slack, tree := nearest.Rounding(p.A.Rows), nearest.Cliques(p)
	faulty := faultyPair(p, slack)
	if faulty == nil && tree != nil {
		faulty = nearest.FaultyClique(p, tree, slack)
	}
	// If the closed form's eigensolver fails, Newton's method below decides.
	if faulty == nil && tree != nil {
		if completed, ok := nearest.CompleteByCliques(p, tree, slack); ok {
			return outcome{Solution: nearest.Solution{P: completed}, method: Chordal}
		}
	} else if faulty != nil && !wantProof {
		return outcome{refuted: true, method: Chordal}
	} else if v := nearest.Witness(p, faulty); v != nil {
		z := linalg.New(len(v), len(v))
		linalg.Gemm(linalg.Plain, linalg.Plain, 1, linalg.Shape(len(v), 1, v), linalg.Shape(1, len(v), v), 0, z)
		return outcome{refuted: true, method: Chordal, proof: proof{rows: faulty, z: z}}
	}
	const mostSteps = 100
	e := nearest.MaxDet(s.ctx, p, mostSteps, func(step int, violation float64) {
		s.Progress(sdpcore.Iteration{Number: step, PrimalObjective: math.NaN(), DualObjective: math.NaN(), PrimalResidual: violation, Error: violation, Step: 1})
	})
	return outcome{
		Solution: nearest.Solution{P: e.P, Score: nearest.Score{Violation: e.Violation}, Iterations: e.Iterations},
		method:   Determinant, refuted: e.Proof.Rows > 0, proof: proof{rows: p.Rows(), z: e.Proof},
	}
}

// faultyPair looks for the plainest faults: a negative variance, or a correlation beyond 1.
func faultyPair(p *nearest.Problem, slack float64) []int {
	for i := range p.A.Rows {
		own := p.A.At(i, i)
		if own < 0 {
			return []int{i}
		}
		for j, v := range p.A.Row(i)[:i] {
			if v*v > (1+4*slack)*own*p.A.At(j, j) {
				return []int{j, i}
			}
		}
	}
	return nil
}

// keepFixed asks whether the fixed entries can hold. A variance that is not fixed can grow until its
// row fits, so only the other rows count.
func (s solver) keepFixed(p *nearest.Problem) outcome {
	rows := slices.DeleteFunc(p.Rows(), func(i int) bool { return !nearest.IsFixed(p.Weight.At(i, i)) })
	if p.Count(nearest.IsFixed) == len(rows) { // only variances are fixed
		rows = slices.DeleteFunc(rows, func(i int) bool { return p.A.At(i, i) >= 0 })
	}
	if len(rows) == 0 {
		return outcome{}
	}
	o := s.keepAll(fixedPart(p, rows), true)
	o.proof = o.proof.within(rows)
	return o
}

// fixedPart returns the problem on these rows, with only its fixed entries given.
func fixedPart(p *nearest.Problem, rows []int) *nearest.Problem {
	part := &nearest.Problem{A: p.A.Select(rows, rows), Weight: p.Weight.Select(rows, rows)}
	for k, w := range part.Weight.Data {
		if !nearest.IsFixed(w) {
			part.A.Data[k], part.Weight.Data[k] = 0, 0
		}
	}
	return part
}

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
	retry := func(rows []int) outcome {
		if !best.limited {
			return s.keepAll(fixedPart(&f.Problem, rows), true)
		}
		const eigensolves = 100 // that a try may take
		spent += eigensolves * math.Pow(float64(len(rows)), 3)
		slices.Sort(rows)
		return s.refuteLimits(restrict(&f.Problem, rows))
	}
	for chunk := len(rows) / 2; chunk > 0; chunk = min(chunk, len(rows)) / 2 {
		for first := 0; first < len(rows) && len(rows) > chunk && spent < budget && s.ctx.Err() == nil; {
			rest := slices.Concat(rows[:first], rows[min(first+chunk, len(rows)):])
			expanded := f.expand(rest)
			spent += math.Pow(float64(len(expanded)), 3)
			if o := retry(expanded); o.refuted {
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
	if c.Shape = Group; !p.limited {
		c.Shape, c.Rows = classify(f, c.Rows)
	}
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
	if p.limited {
		value = restrict(&f.Problem, expanded).Support(z)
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
