package restraints

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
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
)

// restraintLines blanks the table of hydrogen names that ends a deposited file, up to any restraint that was appended.
func (s *source) restraintLines() []string {
	lines, inTable := slices.Collect(strings.Lines(s.content)), false
	for k, line := range lines {
		if strings.Contains(line, "Entry H atom name") {
			inTable = true
		} else if inTable {
			words := strings.Fields(line)
			inTable = !xplorAssign.MatchString(line) && (len(words) < 5 || !isWhole(words[0]) || acidNamed(words[1]) == "")
		}
		if inTable {
			lines[k] = "\n"
		}
	}
	return lines
}

func (s *source) hasCYANA() bool {
	return slices.ContainsFunc(s.restraintLines(), func(line string) bool { return limitLine.MatchString(line) || angleLine.MatchString(line) })
}

// readMixed reads CYANA's lines wherever they stand, and the rest as XPLOR.
func readMixed(r *reader) error {
	lines, limits, first := r.restraintLines(), newLimitReader(r), len(r.Distances)
	heading, unsure := titleOf(filepath.Base(r.name), 0), map[int]bool{}
	for k, line := range lines {
		r.line = k + 1
		words, count := cyanaWords(line), len(r.Distances)
		var err error
		switch {
		case angleLine.MatchString(line):
			err = readAngle(r, words)
		case limitLine.MatchString(line) && isCoupling(words):
			err = readCoupling(r, words)
		case limitLine.MatchString(line) || residueLine.MatchString(strings.Join(words, " ")) && k+1 < len(lines) && limitLine.MatchString(lines[k+1]):
			if err = limits.read(words, true); err == nil && len(r.Distances) > count {
				heading.apply(r, &r.Distances[count])
				unsure[count] = heading.side == untitled
			}
		default:
			heading.pass(line, r.line)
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
