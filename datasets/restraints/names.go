package restraints

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/completion/protein"
)

// variants are other programs' names for forms of the 20 amino acids.
var variants = map[string]string{
	"HIST": "HIS", "HISD": "HIS", "HISE": "HIS", "HISH": "HIS", "HID": "HIS", "HIE": "HIS", "HIP": "HIS", "HSD": "HIS", "HSE": "HIS", "HSP": "HIS",
	"CYSS": "CYS", "CYX": "CYS", "CPRO": "PRO",
}

// acidNamed returns the standard name, or "". CYANA marks a charge by + or −, and a cis bond by c.
func acidNamed(name string) string {
	if len(name) > 3 && name[0] == 'c' && name[1:] == strings.ToUpper(name[1:]) {
		name = name[1:]
	}
	if name = strings.ToUpper(strings.TrimRight(name, "+-")); slices.Contains(standard, name) {
		return name
	}
	return variants[name]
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
		"ILE CD": "CD1", "SER HG1": "HG", "CYS HG1": "HG", "PRO HT1": "H3",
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
	return slices.DeleteFunc(all, func(atom string) bool { return err != nil || !pattern.MatchString(atom) })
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

// A mention is how a file names atoms. Only the residue's code and the atom are needed.
type mention struct{ chain, code, acid, atom string }

// A group is the atoms that some mentions stand for.
type group struct {
	sites []protein.Site
	label string
}

func codeOf(m protein.Monomer) string { return fmt.Sprint(m.Number, m.Insertion) }

// residues returns one for each chain that the mention allows.
func (r *reader) residues(m mention) ([]int, error) {
	if parts := residueCode.FindStringSubmatch(m.code); parts != nil && parts[1] != "" { // as in CYANA's A12
		m.chain, m.code = parts[1], parts[2]+parts[3]
	}
	if len(r.chains) == 1 && m.chain != "" && (r.Chain == "" || r.Chain == m.chain) {
		r.Chain, m.chain = m.chain, ""
	}
	if m.chain != "" && (len(r.chains) == 1 || !slices.Contains(r.chains, m.chain)) {
		return nil, r.fault("this names the chain %q, and the sequence has only %q; give a sequence with all the chains", m.chain, r.chains)
	}
	places := slices.DeleteFunc(slices.Clone(r.places[m.code]), func(k int) bool { return m.chain != "" && r.sequence[k].Chain != m.chain })
	if len(places) == 0 {
		return nil, r.fault("the sequence has no residue %q, among those from %v to %v; correct the number, give a sequence without gaps, or set the sequence's first with --first-residue", m.code, r.sequence[0], r.sequence[len(r.sequence)-1])
	}
	first := r.sequence[places[0]]
	if places = slices.DeleteFunc(places, func(k int) bool { return m.acid != "" && acidNamed(m.acid) != r.sequence[k].Name }); len(places) == 0 {
		return nil, r.fault("this calls residue %s %q, and the sequence has %v; check the sequence and its numbering", m.code, m.acid, first)
	}
	return places, nil
}

func (r *reader) find(m mention) (group, error) {
	if g, known := r.known[m]; known {
		return g, nil
	}
	places, err := r.residues(m)
	if err != nil {
		return group{}, err
	}
	g := group{label: r.sequence.Label(protein.Site{Residue: places[0], Name: m.atom})}
	for _, k := range places {
		for _, name := range r.spelling.atoms(m.atom, r.sequence[k].Name, r.sequence.Groups(k)) {
			g.sites = append(g.sites, protein.Site{Residue: k, Name: name})
		}
	}
	if g.sites == nil {
		return g, r.fault("%v has no atom %q; its atoms are %s", r.sequence[places[0]], m.atom, strings.Join(slices.Concat(r.sequence.Groups(places[0])...), " "))
	}
	if site, digit := g.sites[0], m.atom[len(m.atom)-1]; len(g.sites) == 1 && site.Name[0] == 'H' && '1' <= digit && digit <= '3' && m.atom[0] > '9' {
		if other := r.digits[site]; other != 0 && other != digit {
			return g, r.fault("%s is named in two conventions, so that a 1 and a 3 are the same hydrogen; use one convention", r.sequence.Label(site))
		}
		r.digits[site] = digit
	}
	if len(places) > 1 && !r.warnedOfChains {
		r.warnedOfChains, r.Warnings = true, append(r.Warnings, fmt.Sprintf("%s, line %d: residue %s is in several chains. Where no chain is named, a distance counts as met if any two chains meet it.", r.name, r.line, m.code))
	}
	r.known[m] = g
	return g, nil
}

func (r *reader) findAll(mentions ...mention) (groups []group, err error) {
	groups = make([]group, len(mentions))
	for k, m := range mentions {
		if groups[k], err = r.find(m); err != nil {
			return nil, err
		}
	}
	return groups, nil
}
