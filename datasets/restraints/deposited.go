package restraints

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/completion/protein"
)

// The lines of CYANA's, as they stand in a deposited file among others.
const (
	cyanaResidue = `[A-Z]?-?\d+[A-Z]?\s+[A-Za-z][\w+-]{0,4}\s+`
	cyanaAtom    = `[A-Z0-9][\w'"#*%+]{0,5}\s+`
	cyanaNumber  = `[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`
)

var (
	limitLine   = regexp.MustCompile(`^\s*(` + cyanaResidue + `)?` + cyanaAtom + cyanaResidue + cyanaAtom + cyanaNumber + `(\s|#|$)`)
	residueLine = regexp.MustCompile(`^\s*-?\d+\s+[A-Z]{3}[A-Z+-]?\s*$`)
	angleLine   = regexp.MustCompile(`^\s*` + cyanaResidue + `(PHI|PSI|OMEGA|CHI\d+|ALPHA|BETA|GAMMA|DELTA|EPSI|ZETA|CHI|NU\d)\s+` + cyanaNumber + `\s+` + cyanaNumber)
	lowerTitle  = regexp.MustCompile(`(?i)\blol\b|\blower\b`)
	upperTitle  = regexp.MustCompile(`(?i)\bupl\b|\bupper\b`)
)

// restraintLines cuts off the table of hydrogen names that ends a deposited file.
func (s *source) restraintLines() []string {
	content, _, _ := strings.Cut(s.content, "Entry H atom name")
	return slices.Collect(strings.Lines(content))
}

func (s *source) hasCYANA() bool {
	return slices.ContainsFunc(s.restraintLines(), func(line string) bool { return limitLine.MatchString(line) || angleLine.MatchString(line) })
}

// readMixed reads CYANA's lines wherever they stand, and the rest as XPLOR.
func readMixed(r *reader) error {
	lines, limits, first := r.restraintLines(), newLimitReader(r), len(r.Distances)
	// A title says which kind of limit follows. It holds for one run of them.
	title, used, unsure := "", false, map[int]bool{}
	for k, line := range lines {
		r.line = k + 1
		code, _, _ := strings.Cut(line, "#")
		words, count := strings.Fields(code), len(r.Distances)
		var err error
		switch {
		case angleLine.MatchString(line):
			err = readAngle(r, words)
		case limitLine.MatchString(line) && isCoupling(words):
			err = readCoupling(r, words)
		case limitLine.MatchString(line) || residueLine.MatchString(code) && k+1 < len(lines) && limitLine.MatchString(lines[k+1]):
			err, used = limits.read(words, title != "lower"), true
			unsure[count] = title == ""
		case lowerTitle.MatchString(line) != upperTitle.MatchString(line):
			title, used = map[bool]string{true: "lower", false: "upper"}[lowerTitle.MatchString(line)], false
			continue
		default:
			if used && strings.TrimSpace(line) != "" && !limitLine.MatchString(strings.TrimLeft(line, "# ")) {
				title = ""
			}
			continue
		}
		if lines[k] = "\n"; err != nil {
			return err
		}
	}
	r.findLowerLimits(first, unsure)
	r.content, r.line = strings.Join(lines, ""), 0
	clear(r.known) // XPLOR spells glycine's hydrogens otherwise
	return readXPLOR(r)
}

// findLowerLimits looks among limits whose file has lost its ending. If a pair has two, the smaller is a lower one, unless
// it is one that two hydrogens could have as their upper.
func (r *reader) findLowerLimits(first int, unsure map[int]bool) {
	const contact = 2 // Å
	largest := map[[2]protein.Site]float64{}
	key := func(d protein.Distance) [2]protein.Site {
		if pair := d.Pairs[0]; pair[0].Residue > pair[1].Residue {
			return [2]protein.Site{pair[1], pair[0]}
		}
		return d.Pairs[0]
	}
	for _, d := range r.Distances[first:] {
		if d.Pairs != nil && !math.IsInf(d.Upper, 1) {
			largest[key(d)] = max(largest[key(d)], d.Upper)
		}
	}
	for k := first; k < len(r.Distances); k++ {
		d := &r.Distances[k]
		if !unsure[k] || d.Pairs == nil || d.Upper >= largest[key(*d)] || d.Upper > contact && d.Pairs[0][0].Name[0] == 'H' && d.Pairs[0][1].Name[0] == 'H' {
			continue
		}
		d.Lower, d.Upper, r.line = d.Upper, math.Inf(1), r.DistanceOrigins[k].Line
		r.remark("a limit was taken as a lower one, since its atoms also have a larger")
	}
}
