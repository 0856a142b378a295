package solve

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/datasets/structure"
)

// A residue has its atoms in the input's order.
type residue []structure.Atom

// inChainOrder groups atoms into residues, and sorts those by chain and number. Insertion codes have no order of
// their own, since 1B, 1A, 1 is as usual as 52, 52A, 52B. So the peptide bonds order them, or else the input.
func inChainOrder(atoms []structure.Atom) (residues []residue) {
	place := map[structure.Atom]int{}
	for _, a := range atoms {
		key := structure.Atom{Chain: a.Chain, Number: a.Number, Insertion: a.Insertion}
		if _, known := place[key]; !known {
			place[key], residues = len(residues), append(residues, nil)
		}
		residues[place[key]] = append(residues[place[key]], a)
	}
	slices.SortStableFunc(residues, func(a, b residue) int {
		return cmp.Or(cmp.Compare(a[0].Chain, b[0].Chain), a[0].Number-b[0].Number)
	})
	for first, end := 0, 0; first < len(residues); first = end {
		for end < len(residues) && residues[end][0].Chain == residues[first][0].Chain {
			end++
		}
		if chain := residues[first:end]; slices.ContainsFunc(chain, func(r residue) bool { return r[0].Insertion != "" }) {
			copy(chain, alongPeptideBonds(chain))
		}
	}
	return residues
}

// alongPeptideBonds puts each run of bonded residues where the first of them to come stands.
func alongPeptideBonds(chain []residue) (ordered []residue) {
	const longestBond = 2.2 // ångströms; it is 1.33 long, and unbonded atoms keep 3 apart
	before, after := slices.Repeat([]int{-1}, len(chain)), slices.Repeat([]int{-1}, len(chain))
	nitrogens := make([][]float64, len(chain))
	for k, r := range chain {
		nitrogens[k] = r.position("N")
	}
	for i, r := range chain {
		carbon, least := r.position("C"), longestBond
		for j, nitrogen := range nitrogens {
			if carbon != nil && nitrogen != nil && i != j && before[j] < 0 && floats.Distance(carbon, nitrogen, 2) < least {
				after[i], least = j, floats.Distance(carbon, nitrogen, 2)
			}
		}
		if after[i] >= 0 {
			before[after[i]] = i
		}
	}
	done := make([]bool, len(chain))
	for k := range chain {
		first := k
		for !done[k] && before[first] >= 0 {
			if first = before[first]; first == k { // a ring
				break
			}
		}
		for i := first; i >= 0 && !done[i]; i = after[i] {
			ordered, done[i] = append(ordered, chain[i]), true
		}
	}
	return ordered
}

// position is nil if the residue lacks the atom.
func (r residue) position(name string) []float64 {
	if k := slices.IndexFunc(r, func(a structure.Atom) bool { return a.Name == name }); k >= 0 {
		return r[k].Position[:]
	}
	return nil
}
