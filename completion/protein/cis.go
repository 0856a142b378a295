package protein

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// cisProlines lists those whose own distances a cis bond meets far better than a trans one. A stated ω is left alone.
func (p Problem) cisProlines(ctx context.Context) (cis []int) {
	const margin = 0.25 // Å², which is one limit broken by 0.5 Å
	for k, m := range p.Sequence {
		stated := slices.ContainsFunc(p.Torsions, func(t Torsion) bool { at, is := t.omega(p.Sequence); return is && at == k })
		if m.Name != "PRO" || m.Cis || !p.Sequence.Joined(k) || stated {
			continue
		}
		around, place := p.around(k)
		if around.Distances == nil {
			continue
		}
		if trans := around.leastEnergy(ctx, margin); trans > margin {
			if around.Sequence[place].Cis = true; around.leastEnergy(ctx, 0) < trans/2-margin/2 && ctx.Err() == nil {
				cis = append(cis, k)
			}
		}
	}
	return cis
}

// around cuts out residue k with its neighbours, and the distances across its peptide bond. It returns k's place there.
func (p Problem) around(k int) (Problem, int) {
	const reach = 2
	first, end := max(0, k-reach-1), min(len(p.Sequence), k+reach+1) // with a residue more at each end, where the atoms change
	part := Problem{Sequence: slices.Clone(p.Sequence[first:end])}
	for _, d := range p.Distances {
		if slices.ContainsFunc(d.Pairs, func(pair [2]Site) bool {
			a, b := min(pair[0].Residue, pair[1].Residue), max(pair[0].Residue, pair[1].Residue)
			return a < k-reach || a >= k || b < k || b >= k+reach
		}) {
			continue
		}
		d.Pairs = slices.Clone(d.Pairs)
		for i := range d.Pairs {
			d.Pairs[i][0].Residue -= first
			d.Pairs[i][1].Residue -= first
		}
		part.Distances = append(part.Distances, d)
	}
	return part, k - first
}

// leastEnergy is that of the distances alone, over a few models. It stops at one that is good enough.
func (p Problem) leastEnergy(ctx context.Context, enough float64) float64 {
	const tries, tolerance = 3, 1e-3
	least := math.Inf(1)
	s, err := p.compile()
	for k := 0; k < tries && err == nil && least > enough; k++ {
		t := trial{coarseModel: newCoarseModel(s), ctx: ctx, rng: rand.New(rand.NewPCG(0, uint64(k))), whole: newField(s), advance: func(float64) {}}
		var m Model
		if m, err = t.run(tolerance); err == nil {
			energy := 0.0
			for i, excess := range m.Excess {
				energy += s.distances[i].Weight * excess * excess
			}
			least = min(least, energy)
		}
	}
	return least
}
