package restraints

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/completion/protein"
	"github.com/edmc-go/edmc/datasets/internal/residues"
)

// variants are other programs' names for forms of the 20 amino acids.
var variants = map[string]string{
	"HIST": "HIS", "HISD": "HIS", "HISE": "HIS", "HISH": "HIS", "HID": "HIS", "HIE": "HIS", "HIP": "HIS", "HSD": "HIS", "HSE": "HIS", "HSP": "HIS",
	"CYSS": "CYS", "CYX": "CYS", "CPRO": "PRO", "CPR": "PRO", "CYM": "CYS", "CYSZ": "CYS", "ASH": "ASP", "GLH": "GLU", "LYN": "LYS",
}

// acidNamed returns the standard name, which for a modified residue is its parent's, or "". CYANA marks a charge by + or −, and a cis bond by c.
func acidNamed(name string) string {
	if len(name) > 3 && name[0] == 'c' && name[1:] == strings.ToUpper(name[1:]) {
		name = name[1:]
	}
	if name = strings.ToUpper(strings.TrimRight(name, "+-")); slices.Contains(standard, name) {
		return name
	}
	return cmp.Or(variants[name], residues.Parent(name))
}

var standard = protein.Acids()

// A spelling is a file's way with atom names.
type spelling struct {
	// wildcards turns its marks into a regular expression.
	wildcards *strings.Replacer
	// glycineFromOne is DYANA's: HA1 and HA2 are IUPAC's HA2 and HA3. Elsewhere a methylene's 1 is
	// IUPAC's 3, and its 2 stays.
	glycineFromOne bool
}

var (
	nefSpelling   = spelling{wildcards: strings.NewReplacer("%", `\d*`, "*", ".*", "X", `\d`, "Y", `\d`)}
	xplorSpelling = spelling{wildcards: strings.NewReplacer("#", `\d*`, "*", ".*", "%", ".", "+", `\d`)}
)

var (
	synonyms = map[string]string{
		"HN": "H", "HT1": "H1", "HT2": "H2", "HT3": "H3", "OT1": "O", "OT2": "OXT", "O1": "O", "O2": "OXT", "O'": "O", "O''": "OXT",
		"ILE CD": "CD1", "SER HG1": "HG", "CYS HG1": "HG", "PRO HT1": "H3", "MET SE": "SD", "CYS SE": "SG", "ILE QG": "QG1",
	}
	plainName = regexp.MustCompile(`^[A-Z0-9#*%+]{1,8}$`)
)

// atoms returns the IUPAC names that a name stands for, among a residue's groups.
func (s spelling) atoms(name, acid string, groups [][]string) []string {
	all := slices.Concat(groups...)
	if name = strings.ToUpper(name); synonyms[acid+" "+name] != "" {
		name = synonyms[acid+" "+name]
	} else if synonyms[name] != "" {
		name = synonyms[name]
	}
	if !plainName.MatchString(name) {
		return nil
	}
	stem, digit, countsFromOne := name[:len(name)-1], name[len(name)-1], s.glycineFromOne && acid == "GLY"
	if '1' <= name[0] && name[0] <= '3' { // as in old PDB files
		stem, digit, countsFromOne = name[1:], name[0], true
	}
	if slices.ContainsFunc(groups, func(g []string) bool { return len(g) == 3 && g[1] == stem+"2" }) && '1' <= digit && digit <= '2' {
		if countsFromOne {
			digit++
		} else if digit == '1' {
			digit = '3'
		}
	}
	switch name = stem + string(digit); {
	case slices.Contains(all, name):
		return []string{name}
	case name == "H" || name == "HN*" || name == "HN#" || name == "HT#" || name == "HT*": // a chain's first N has several
		return groups[0][1:]
	case name[0] == 'Q' || name[0] == 'M':
		return pseudoAtom(name, groups)
	}
	pattern, err := regexp.Compile("^" + s.wildcards.Replace(name) + "$")
	all = slices.DeleteFunc(all, func(atom string) bool { return err != nil || !pattern.MatchString(atom) })
	if whole := strings.TrimRight(name, "*#"); len(all) == 0 && whole != name { // as in HB1*, where only the whole name is translated
		return s.atoms(whole, acid, groups)
	}
	return all
}

// floatingName matches NEF's names for one of a pair.
var floatingName = regexp.MustCompile(`^([A-Z][A-Z0-9]{0,2}?)([xyXY])[%*\d]?$`)

// oneOfPair narrows all the atoms that such a name could be to the first of the pair for x, or the second for y. It returns
// their stem, or else "" and all of them if they are no pair.
func oneOfPair(name string, atoms []string) (stem string, chosen []string) {
	parts := floatingName.FindStringSubmatch(name)
	if parts == nil || len(atoms)%2 == 1 || slices.ContainsFunc(atoms, func(atom string) bool { return len(atom) <= len(parts[1]) }) {
		return "", atoms
	}
	stem, sorted := parts[1], slices.Sorted(slices.Values(atoms))
	x, y := sorted[:len(sorted)/2], sorted[len(sorted)/2:]
	for k := range x {
		if n := len(stem); x[k][n] != x[0][n] || y[k][n] != y[0][n] || x[k][n] == y[k][n] || x[k][n+1:] != y[k][n+1:] {
			return "", atoms
		}
	}
	if strings.EqualFold(parts[2], "y") {
		return stem, y
	}
	return stem, x
}

// pseudoAtom expands QB to the hydrogens HB…, QQD to both methyls HD…, MG to the methyl alone, and QR to a ring's.
func pseudoAtom(name string, groups [][]string) (atoms []string) {
	stems := []string{"H" + strings.TrimLeft(name, "QM")}
	if name == "QR" && slices.ContainsFunc(groups, func(g []string) bool { return g[0] == "CE1" }) {
		stems = []string{"HD", "HE", "HZ"}
	}
	for _, g := range groups {
		for _, hydrogen := range g[1:] {
			if (name[0] == 'Q' || len(g) == 4) && slices.ContainsFunc(stems, func(stem string) bool { return len(stem) > 1 && strings.HasPrefix(hydrogen, stem) }) {
				atoms = append(atoms, hydrogen)
			}
		}
	}
	return atoms
}
