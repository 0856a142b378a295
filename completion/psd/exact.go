package psd

import (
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
}

// within renumbers a proof that counts within the given rows.
func (p proof) within(rows []int) proof {
	renumbered := make([]int, len(p.rows))
	for k, i := range p.rows {
		renumbered[k] = rows[i]
	}
	return proof{renumbered, p.z}
}

// keepAll completes a problem as if all its given entries were fixed. It finds a proof only if wanted.
func (s solver) keepAll(p *nearest.Problem, wantProof bool) outcome {
	slack, tree := nearest.Rounding(p.A.Rows), p.Cliques()
	faulty := faultyPair(p, slack)
	if faulty == nil && tree != nil {
		faulty = p.FaultyClique(tree, slack)
	}
	// If the closed form's eigensolver fails, Newton's method below decides.
	if faulty == nil && tree != nil {
		if completed, ok := p.CompleteByCliques(tree, slack); ok {
			return outcome{Solution: nearest.Solution{P: completed}, method: Chordal}
		}
	} else if faulty != nil && !wantProof {
		return outcome{refuted: true, method: Chordal}
	} else if v := p.Witness(faulty); v != nil {
		z := linalg.New(len(v), len(v))
		linalg.Gemm(linalg.Plain, linalg.Plain, 1, linalg.Shape(len(v), 1, v), linalg.Shape(1, len(v), v), 0, z)
		return outcome{refuted: true, method: Chordal, proof: proof{faulty, z}}
	}
	const mostSteps = 100
	e := p.MaxDet(s.ctx, mostSteps, func(step int, violation float64) {
		s.Progress(sdpcore.Iteration{Number: step, PrimalObjective: math.NaN(), DualObjective: math.NaN(), PrimalResidual: violation, Error: violation, Step: 1})
	})
	return outcome{
		Solution: nearest.Solution{P: e.P, Score: nearest.Score{Violation: e.Violation}, Iterations: e.Iterations},
		method:   Determinant, refuted: e.Proof.Rows > 0, proof: proof{p.Rows(), e.Proof},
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
