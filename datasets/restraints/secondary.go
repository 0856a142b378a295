package restraints

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/completion/protein"
)

// ReadSecondary turns a secondary structure into torsions, and hydrogen bonds within its helices. The file has H, E or C
// for each residue, perhaps as FASTA or under the sequence. It may also be PSIPRED's .ss2 or .horiz, and have DSSP's letters.
func ReadSecondary(in io.Reader, name string, sequence protein.Sequence) (*Set, error) {
	s, err := load(in, name)
	if err != nil {
		return nil, err
	}
	var states []byte
	var lines []int
	r := newReader(s, sequence)
	r.Format = "secondary structure"
	horizontal := strings.Contains(s.content, "Pred:")
	if err := s.eachLine(func(words []string) error {
		letters := strings.ToUpper(strings.Join(words, ""))
		switch {
		case words[0][0] == '>' || horizontal && words[0] != "Pred:" || spellsPartOf(letters, sequence):
			return nil
		case horizontal:
			letters = strings.Join(words[1:], "")
		case len(words) >= 3 && isWhole(words[0]):
			letters = words[2]
		}
		if k := strings.IndexFunc(letters, func(c rune) bool { return !strings.ContainsRune("HECLGIBTSP-~.", c) }); k >= 0 {
			return s.fault("%q is no secondary structure; write H for a helix, E for a strand and C for the rest", []rune(letters[k:])[0])
		}
		states, lines = append(states, letters...), append(lines, slices.Repeat([]int{s.line}, len(letters))...)
		return nil
	}); err != nil {
		return nil, err
	}
	if s.line = 0; len(states) != len(sequence) {
		return nil, s.fault("there are %d letters for %d residues; give one for each", len(states), len(sequence))
	}
	for k := 0; k < len(states) && err == nil; k++ {
		r.line = lines[k]
		err = r.addState(states, k)
	}
	return &r.Set, err
}

// spellsPartOf reports whether a line is the sequence itself, and could be no secondary structure.
func spellsPartOf(letters string, sequence protein.Sequence) bool {
	var names strings.Builder
	for _, m := range sequence {
		names.WriteString(m.Name)
	}
	var own strings.Builder
	for _, letter := range []byte(letters) {
		own.WriteString(cmp.Or(protein.Acid(letter), "?"))
	}
	return strings.Trim(letters, "HEC") != "" && strings.Contains(names.String(), own.String())
}

// addState holds residue k within the main part of its region of Ramachandran's plot.
func (r *reader) addState(states []byte, k int) error {
	const turn, bond = 4, 2.4 // residues; Å from O to H
	regions := map[byte][2][2]float64{'H': {{-78, -50}, {-55, -25}}, 'E': {{-160, -75}, {100, 170}}}
	region, regular := regions[states[k]]
	for i, name := range []string{"PHI", "PSI"} {
		if groups := findTorsion(r.sequence, k, name); regular && groups != nil && (i > 0 || r.sequence[k].Name != "PRO") {
			if err := r.addTorsion(groups, region[i][0], region[i][1], 1); err != nil {
				return err
			}
		}
	}
	for step := range turn + 1 {
		if k < step || states[k-step] != 'H' || step < turn && !r.sequence.Joined(k-step) || r.sequence[k].Name == "PRO" {
			return nil
		}
	}
	if err := r.addDistance(0, bond, 1); err != nil {
		return err
	}
	return r.addPairs(len(r.Distances)-1, single(r.sequence, protein.Site{Residue: k - turn, Name: "O"}), single(r.sequence, protein.Site{Residue: k, Name: "H"}))
}
