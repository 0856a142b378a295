package protein

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
)

// tied lists the residues but for each chain's tails, from which no distance reaches beyond the next two. The search
// gives a tail much the same shape each time, so a few models may agree on it by habit. It lists all if there are only tails.
func tied(s *system) []int {
	const reach = 3
	n := len(s.sequence)
	far := make([]bool, n)
	for _, sum := range s.distances {
		near := slices.ContainsFunc(sum.Pairs, func(pair [2]int32) bool {
			a, b := s.atoms[pair[0]].Residue, s.atoms[pair[1]].Residue
			return max(a-b, b-a) < reach && s.sequence[a].Chain == s.sequence[b].Chain
		})
		for k := 0; k < len(sum.Pairs) && !near && sum.Weight > 0 && !math.IsInf(sum.Upper, 1); k++ {
			far[s.atoms[sum.Pairs[k][0]].Residue], far[s.atoms[sum.Pairs[k][1]].Residue] = true, true
		}
	}
	var residues []int
	for k, last := 0, -1; k < n; k++ {
		if !s.sequence.Joined(k) {
			last = -1
		}
		if far[k] && last < 0 {
			residues, last = append(residues, k), k
		} else if far[k] {
			residues, last = append(residues, indices.UpTo(k + 1)[last+1:]...), k
		}
	}
	if residues == nil {
		return indices.UpTo(n)
	}
	return residues
}

// superpose moves the models onto the first. The core starts as the tied residues, and then is those
// whose spread is at most twice that of the best third, so that loose ends do not blur the rest.
func (r *Result) superpose(s *system) error {
	const rounds, tight = 8, 1 // Å
	m, candidates := s.molecule, tied(s)
	r.Core = candidates
	for round := 0; len(r.Models) > 1; round++ {
		var rows []int
		for _, k := range r.Core {
			rows = append(rows, m.index[Site{k, "CA"}])
			if len(r.Core) < 3 { // too few to fix a rotation
				rows = append(rows, m.index[Site{k, "N"}], m.index[Site{k, "C"}])
			}
		}
		target := linalg.Of(r.Models[0].Points).Pick(rows).Dense()
		for k := range r.Models[1:] {
			model := &r.Models[k+1]
			motion, _, err := edm.Procrustes(linalg.Of(model.Points).Pick(rows).Dense(), target, edm.SameHand)
			if err != nil {
				return err
			}
			model.Points = motion.Apply(model.Points)
		}
		if r.measureSpread(m); round == rounds {
			break
		}
		spreads := make([]float64, len(candidates))
		for i, k := range candidates {
			spreads[i] = r.Spread[k]
		}
		slices.Sort(spreads)
		limit := max(2*spreads[len(spreads)/3], tight)
		r.Core = longRuns(slices.DeleteFunc(slices.Clone(candidates), func(k int) bool { return r.Spread[k] > limit }))
	}
	return nil
}

// longRuns drops the few residues at which two loose stretches happen to cross, unless there are only such.
func longRuns(residues []int) (long []int) {
	const shortest = 4
	for first, k := 0, 1; k <= len(residues); k++ {
		if k < len(residues) && residues[k] == residues[k-1]+1 {
			continue
		}
		if k-first >= shortest {
			long = append(long, residues[first:k]...)
		}
		first = k
	}
	if long == nil {
		return residues
	}
	return long
}

// measureSpread uses that the mean squared distance between two samples is twice their variance.
func (r *Result) measureSpread(m *molecule) {
	r.Spread = make([]float64, len(m.sequence))
	places := linalg.New(len(r.Models), 3)
	for k := range r.Spread {
		for i, model := range r.Models {
			copy(places.Row(i), model.Points.RawRowView(m.index[Site{k, "CA"}]))
		}
		mean, sum := places.ColumnMeans(), 0.0
		for i := range r.Models {
			d := linalg.Distance(places.Row(i), mean)
			sum += d * d
		}
		r.Spread[k] = math.Sqrt(2 * sum / float64(len(r.Models)-1))
	}
}
