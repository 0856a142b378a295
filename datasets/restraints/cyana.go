package restraints

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/completion/protein"
)

// A file has the older names if it has the first of these, and not the second.
var dyanaNames, iupacNames = regexp.MustCompile(`(?m)^[^#\n]*\b(HN|HA1)\b`), regexp.MustCompile(`(?m)^[^#\n]*\bHA3\b`)

// readLimits also takes DYANA's short form, in which the first residue carries over from the line before.
func readLimits(r *reader, upper bool) error {
	r.spelling = spelling{wildcards: xplorSpelling.wildcards, glycineFromOne: dyanaNames.MatchString(r.content) && !iupacNames.MatchString(r.content)}
	var residue []string
	return r.eachLine(func(words []string) error {
		if residueCode.MatchString(words[0]) && len(words) >= 2 && (isWhole(words[0]) || len(words) != 5 && len(words) != 6) {
			if residue, words = words[:2], words[2:]; len(words) == 0 {
				return nil
			}
		}
		if residue == nil || len(words) < 5 || len(words) > 6 {
			return r.fault("a limit is two atoms, a distance and perhaps a weight, as in 12 ALA HA 15 LEU QD1 4.5; correct this line")
		}
		groups, err := r.findAll(mention{"", residue[0], residue[1], words[0]}, mention{"", words[1], words[2], words[3]})
		if err != nil {
			return err
		}
		v, err := r.numbers(append(words[4:], "1")[:2]...)
		switch {
		case err != nil:
		case v[0] == 0 && len(r.Distances) > 0: // an alternative of the line before
		case upper:
			err = r.addDistance(0, v[0], v[1])
		default:
			err = r.addDistance(v[0], math.Inf(1), v[1])
		}
		if err != nil {
			return err
		}
		return r.addPairs(len(r.Distances)-1, groups[0], groups[1])
	})
}

func readAngles(r *reader) error {
	return r.eachLine(func(words []string) error {
		alternative := strings.EqualFold(words[len(words)-1], "OR")
		if words = slices.DeleteFunc(words, func(w string) bool { return strings.EqualFold(w, "OR") || strings.HasPrefix(w, "type=") }); len(words) < 5 || len(words) > 6 {
			return r.fault("a torsion is a residue, a name, two angles and perhaps a weight, as in 12 ALA PHI -80 -40; correct this line")
		}
		places, err := r.residues(mention{code: words[0], acid: words[1]})
		if err != nil {
			return err
		}
		v, err := r.numbers(append(words[3:], "1")[:3]...)
		for _, k := range places {
			groups, name := findTorsion(r.sequence, k, strings.ToUpper(words[2])), words[2]
			if groups == nil && err == nil {
				err = r.fault("%v has no torsion %q; edmc knows PHI, PSI and OMEGA within a chain, and the CHI of heavy atoms", r.sequence[k], name)
			}
			if err == nil {
				err = r.addTorsion(groups, v[0], v[1], v[2])
			}
			if err == nil && alternative {
				err = r.orLastTorsion(len(r.Torsions) - 1 - len(places))
			}
		}
		return err
	})
}

// findTorsion returns nil if residue k has none such. CYANA's OMEGA is the bond before the residue.
func findTorsion(sequence protein.Sequence, k int, name string) (groups []group) {
	at := func(step int, name string) protein.Site { return protein.Site{Residue: k + step, Name: name} }
	var sites []protein.Site
	switch number, isChi := strings.CutPrefix(name, "CHI"); {
	case name == "PHI" && sequence.Joined(k):
		sites = []protein.Site{at(-1, "C"), at(0, "N"), at(0, "CA"), at(0, "C")}
	case name == "PSI" && sequence.Joined(k+1):
		sites = []protein.Site{at(0, "N"), at(0, "CA"), at(0, "C"), at(1, "N")}
	case name == "PSI":
		sites = []protein.Site{at(0, "N"), at(0, "CA"), at(0, "C"), at(0, "OXT")}
	case name == "OMEGA" && sequence.Joined(k):
		sites = []protein.Site{at(-1, "CA"), at(-1, "C"), at(0, "N"), at(0, "CA")}
	case isChi:
		if sequence[k].Name == "ILE" && number == "21" {
			number = "2"
		}
		// The side chain's main branch has the first atom at each of the letters.
		branch := []protein.Site{at(0, "N")}
		for _, g := range sequence.Groups(k) {
			if len(g[0]) > 1 && len(branch) <= 6 && g[0][1] == "ABGDEZ"[len(branch)-1] {
				branch = append(branch, at(0, g[0]))
			}
		}
		if n, _ := strconv.Atoi(number); n >= 1 && n <= len(branch)-3 {
			sites = branch[n-1 : n+3]
		}
	}
	for _, site := range sites {
		groups = append(groups, group{[]protein.Site{site}, sequence.Label(site)})
	}
	return groups
}
