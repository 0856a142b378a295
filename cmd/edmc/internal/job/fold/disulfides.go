package fold

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/completion/protein"
)

var bondPattern = regexp.MustCompile(`^(?:(\w+):)?(-?\d+[A-Za-z]?)-(?:(\w+):)?(-?\d+[A-Za-z]?)$`)

// gatherDisulfides adds those of the flag to the files', and drops repeats.
func gatherDisulfides(f *folding) error {
	sequence, bonds := f.problem.Sequence, f.problem.Disulfides
	for _, bond := range strings.Fields(strings.ReplaceAll(f.Disulfides, ",", " ")) {
		parts := bondPattern.FindStringSubmatch(bond)
		if parts == nil {
			return fmt.Errorf("--disulfides has %q; write pairs of residues, as in 5-55,14-38 or A:7-B:7", bond)
		}
		var ends [2]int
		for side := range ends {
			named := func(m protein.Monomer) bool {
				return fmt.Sprint(m.Number, m.Insertion) == parts[2+2*side] && (parts[1+2*side] == "" || parts[1+2*side] == m.Chain)
			}
			if k := slices.IndexFunc(sequence, named); k >= 0 && sequence[k].Name == "CYS" && !slices.ContainsFunc(sequence[k+1:], named) {
				ends[side] = k
			} else {
				return fmt.Errorf("--disulfides has %s, and residue %s is no cysteine, or is in several chains; correct the number, or add the chain as in A:7", bond, parts[2+2*side])
			}
		}
		bonds = append(bonds, ends)
	}
	f.problem.Disulfides = nil
	partner, names := map[int]int{}, []string{}
	for _, ends := range bonds {
		for side, k := range ends {
			if other, bridged := partner[k]; bridged && other != ends[1-side] || ends[0] == ends[1] {
				return fmt.Errorf("%v would be bonded to itself or to two cysteines; correct --disulfides, or the restraints between SG atoms", sequence[k])
			}
		}
		if _, known := partner[ends[0]]; !known {
			partner[ends[0]], partner[ends[1]] = ends[1], ends[0]
			f.problem.Disulfides, names = append(f.problem.Disulfides, ends), append(names, fmt.Sprintf("%v–%v", sequence[ends[0]], sequence[ends[1]]))
		}
	}
	if lone := slices.DeleteFunc(f.oxidised, func(k int) bool { _, bridged := partner[k]; return bridged }); len(lone) > 0 {
		f.Warn(fmt.Sprintf("The sequence calls the cysteines %s oxidised, but nothing names their partners, so they are built free. Pass --disulfides.", f.stretches(lone)))
	}
	if len(names) > 0 {
		f.Note("Disulfides", strings.Join(names, ", "))
	}
	return nil
}
