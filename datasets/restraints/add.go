package restraints

import (
	"math"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/completion/protein"
)

// tidy takes off the rounding error of a middle plus a half-width.
func tidy(limit float64) float64 { return math.Round(limit*1e9) / 1e9 }

// addDistance starts a restraint, which [reader.addPairs] then fills.
func (r *reader) addDistance(lower, upper, weight float64) error {
	if lower = max(lower, 0); lower > upper || upper <= 0 || weight < 0 {
		return r.fault("the limits are %g and %g Å, with the weight %g; they must be in order, and none negative", lower, upper, weight)
	}
	r.Distances = append(r.Distances, protein.Distance{Lower: tidy(lower), Upper: tidy(upper), Weight: weight})
	r.DistanceOrigins = append(r.DistanceOrigins, Origin{Line: r.line})
	return nil
}

// addPairs adds all pairs between two groups to a distance, but none twice.
func (r *reader) addPairs(k int, first, second group) error {
	const mostInOne, most = 10_000, 20_000_000
	if r.lostDistances[k] = r.lostDistances[k] || r.skips(first, second); r.lostDistances[k] { // the unknown alternative may be the true one
		return nil
	}
	d, origin := &r.Distances[k], &r.DistanceOrigins[k]
	count := len(first.sites) * len(second.sites)
	if r.pairs += len(d.Pairs) + count; len(d.Pairs)+count > mostInOne || r.pairs > most {
		return r.fault("a restraint may join %d pairs of atoms, and a file %d; narrow the selections", mostInOne, most)
	}
	type end struct {
		protein.Site
		stem string
	}
	seen, stems := map[[2]end]bool{}, slices.Concat(d.Floating, make([][2]string, len(d.Pairs)-len(d.Floating)))
	for i, pair := range d.Pairs {
		seen[[2]end{{pair[0], stems[i][0]}, {pair[1], stems[i][1]}}] = true
	}
	for _, a := range first.sites {
		for _, b := range second.sites {
			if pair := [2]end{{a, first.stem}, {b, second.stem}}; a != b && !seen[pair] && !seen[[2]end{pair[1], pair[0]}] {
				d.Pairs, stems, seen[pair] = append(d.Pairs, [2]protein.Site{a, b}), append(stems, [2]string{first.stem, second.stem}), true
			}
		}
	}
	if d.Floating != nil || first.stem+second.stem != "" {
		d.Floating = stems
	}
	if origin.Atoms == "" {
		origin.Atoms = first.label + " to " + second.label
	} else if !strings.HasSuffix(origin.Atoms, orOthers) {
		origin.Atoms += orOthers
	}
	return nil
}

// checkDiagonals refuses a distance whose every alternative joins an atom to itself.
func (r *reader) checkDiagonals() error {
	for k, d := range r.Distances {
		if d.Pairs == nil && !r.lostDistances[k] {
			r.line, r.lostDistances[k] = r.DistanceOrigins[k].Line, true
			atom, _, _ := strings.Cut(r.DistanceOrigins[k].Atoms, " to ")
			if err := r.unknown("this joins "+atom+" to itself", "correct it, take it out"); err != nil {
				return err
			}
		}
	}
	return nil
}

const orOthers = " or others"

func (r *reader) addTorsion(groups []group, from, to, weight float64) error {
	t, labels := protein.Torsion{Ranges: [][2]float64{{tidy(from), tidy(to)}}, Weight: weight}, make([]string, len(groups))
	lost := r.skips(groups...)
	for k := 0; k < len(groups) && !lost; k++ {
		g := groups[k]
		if lost = len(g.sites) != 1 || g.stem != ""; !lost {
			t.Sites[k], labels[k] = g.sites[0], g.label
		} else if err := r.unknown(g.label+" stands for several atoms, and a torsion needs single ones", "name one, with its chain if there are several"); err != nil {
			return err
		}
	}
	r.lostTorsions[len(r.Torsions)] = lost
	r.Torsions, r.TorsionOrigins = append(r.Torsions, t), append(r.TorsionOrigins, Origin{r.line, strings.Join(labels, " ")})
	return nil
}

// orLastTorsion makes the last torsion another range of an earlier one.
func (r *reader) orLastTorsion(k int) error {
	last := len(r.Torsions) - 1
	if k < 0 {
		return r.fault("this alternative follows no torsion; drop its OR")
	}
	if r.lostTorsions[k] = r.lostTorsions[k] || r.lostTorsions[last]; !r.lostTorsions[k] && r.Torsions[k].Sites != r.Torsions[last].Sites {
		if err := r.unknown("a torsion's alternatives must be ranges of the same four atoms", "keep one"); err != nil {
			return err
		}
		r.lostTorsions[k] = true
	}
	r.Torsions[k].Ranges = append(r.Torsions[k].Ranges, r.Torsions[last].Ranges...)
	r.Torsions, r.TorsionOrigins = r.Torsions[:last], r.TorsionOrigins[:last]
	return nil
}

// skips reports whether any group is unknown, and so has no atoms.
func (r *reader) skips(groups ...group) bool {
	return slices.ContainsFunc(groups, func(g group) bool { return g.sites == nil })
}

func (r *reader) dropLost() {
	r.Distances, r.DistanceOrigins = without(r.Distances, r.lostDistances), without(r.DistanceOrigins, r.lostDistances)
	r.Torsions, r.TorsionOrigins = without(r.Torsions, r.lostTorsions), without(r.TorsionOrigins, r.lostTorsions)
}

func without[T protein.Distance | protein.Torsion | Origin](all []T, lost map[int]bool) (kept []T) {
	for k, item := range all {
		if !lost[k] {
			kept = append(kept, item)
		}
	}
	return kept
}

func (r *reader) findDisulfides() {
	const bonded = 2.5 // Å
	for _, d := range r.Distances {
		if a, b := d.Pairs[0][0], d.Pairs[0][1]; len(d.Pairs) == 1 && a.Name == "SG" && b.Name == "SG" && d.Upper <= bonded && d.Weight > 0 {
			r.Disulfides = append(r.Disulfides, [2]int{a.Residue, b.Residue})
		}
	}
}
