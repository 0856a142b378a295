package restraints

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/completion/protein"
)

// A file has the older names if it has the first of these, and not the second. A line with a bracket is XPLOR's.
var dyanaNames, iupacNames = regexp.MustCompile(`(?m)^[^#(\n]*\b(HN|HA1)\b`), regexp.MustCompile(`(?m)^[^#(\n]*\bHA3\b`)

var cyanaEndings = []string{".upl", ".lol", ".aco", ".rdc"}

func readCYANA(r *reader, ending string) error {
	limits := newLimitReader(r)
	return r.eachLine(func(words []string) error {
		switch {
		case ending == ".aco":
			return readAngle(r, words)
		case ending != ".rdc":
			return limits.read(words, ending == ".upl")
		case len(words) <= 4 && isWhole(words[0]): // a tensor, which is fitted anew
			return nil
		}
		return readCoupling(r, words)
	})
}

// A limitReader also takes DYANA's short form, in which the first residue carries over from the line before.
type limitReader struct {
	*reader
	residue []string
}

func newLimitReader(r *reader) *limitReader {
	content := strings.Join(r.restraintLines(), "")
	r.spelling = spelling{wildcards: xplorSpelling.wildcards, glycineFromOne: dyanaNames.MatchString(content) && !iupacNames.MatchString(content)}
	return &limitReader{reader: r}
}

func (r *limitReader) read(words []string, upper bool) error {
	if residueCode.MatchString(words[0]) && len(words) >= 2 && (isWhole(words[0]) || len(words) != 5 && len(words) != 6) {
		if r.residue, words = words[:2], words[2:]; len(words) == 0 {
			return nil
		}
	}
	if r.residue == nil || len(words) < 5 || len(words) > 6 {
		return r.fault("a limit is two atoms, a distance and perhaps a weight, as in 12 ALA HA 15 LEU QD1 4.5; correct this line")
	}
	groups, err := r.findAll(mention{"", r.residue[0], r.residue[1], words[0]}, mention{"", words[1], words[2], words[3]})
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
}

// isCoupling tells a coupling's line from a limit's: by its further columns, by a negative value, or by two atoms
// whose distance is fixed, and so needs no limit.
func isCoupling(words []string) bool {
	if len(words) < 7 || !isWhole(words[0]) {
		return false
	}
	first, _ := strconv.Atoi(words[0])
	second, _ := strconv.Atoi(words[3])
	fixed := []string{"N H 0", "N HN 0", "CA HA 0", "CA C 0", "N CA 0", "CA CB 0", "C N 1", "C H 1", "C HN 1"}
	return len(words) > 8 && isNumber(words[7]) && isNumber(words[8]) || strings.HasPrefix(words[6], "-") ||
		slices.Contains(fixed, fmt.Sprint(words[2], " ", words[5], " ", second-first)) || slices.Contains(fixed, fmt.Sprint(words[5], " ", words[2], " ", first-second))
}

// readCoupling takes two atoms and a value, and perhaps an error, a weight and a tensor's number.
func readCoupling(r *reader, words []string) error {
	const value, weight, tensor = 6, 8, 9
	if len(words) <= value {
		return r.fault("a coupling is two atoms and a value, as in 12 ALA N 12 ALA H -4.5; correct this line")
	}
	words = slices.Concat(words, []string{"1", "1", "1"})
	groups := r.coupled(func() ([]group, error) {
		return r.findAll(mention{"", words[0], words[1], words[2]}, mention{"", words[3], words[4], words[5]})
	})
	v, err := r.numbers(words[value], words[weight])
	if err != nil {
		return err
	}
	return r.addCoupling(groups, words[tensor], v[0], v[1])
}

func readAngle(r *reader, words []string) error {
	alternative := strings.EqualFold(words[len(words)-1], "OR")
	if words = slices.DeleteFunc(words, func(w string) bool { return strings.EqualFold(w, "OR") || strings.HasPrefix(w, "type=") }); len(words) < 5 || len(words) > 6 {
		return r.fault("a torsion is a residue, a name, two angles and perhaps a weight, as in 12 ALA PHI -80 -40; correct this line")
	}
	places, err := r.residues(mention{code: words[0], acid: words[1]})
	if err != nil {
		return r.excuse(err)
	}
	v, err := r.numbers(append(words[3:], "1")[:3]...)
	for k := 0; k < len(places) && err == nil; k++ {
		groups := findTorsion(r.sequence, places[k], strings.ToUpper(words[2]))
		if groups == nil {
			return r.unknown(fmt.Sprintf("%v has no torsion %q", r.sequence[places[k]], words[2]), "name PHI, PSI or OMEGA within a chain, or a CHI of heavy atoms")
		}
		if err = r.addTorsion(groups, v[0], v[1], v[2]); err == nil && alternative {
			err = r.orLastTorsion(len(r.Torsions) - 1 - len(places))
		}
	}
	return err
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
		groups = append(groups, single(sequence, site))
	}
	return groups
}
