package restraints

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/edmc-go/edmc/completion/protein"
)

// CYANA tells lower limits from upper ones only by the file's ending, which a deposited file has lost.

// A side is what a title says of the limits under it.
type side int

const (
	untitled side = iota
	upperSide
	lowerSide
)

var (
	saysLower  = regexp.MustCompile(`(?i)(^|[^a-z])(lol|lower(\W*$|[ _-]+(dist|limit|bound|constr|restr|h-?bond|hydrogen)))`)
	saysUpper  = regexp.MustCompile(`(?i)(^|[^a-z])(upl|upper)([^a-z]|$)`)
	deniesWord = regexp.MustCompile(`(?i)\b(no|not|without|none)\b`)
)

// A title is the last line that named a side, with the limits that have followed it.
type title struct {
	side side
	line int // 0 for the file's name
	// interrupted says that a blank line or a comment has come since its first limit.
	interrupted bool
	pairs       map[[2]protein.Site]bool
	// hasNOE and hasOther say whether they were between hydrogens, or had a heavy atom.
	hasNOE, hasOther bool
}

func titleOf(text string, line int) title {
	t := title{line: line, pairs: map[[2]protein.Site]bool{}}
	switch lower, upper := saysLower.MatchString(text), saysUpper.MatchString(text); {
	case strings.HasPrefix(text, "*"): // the entry's own header
	case lower && !upper && !deniesWord.MatchString(text):
		t.side = lowerSide
	case upper && !lower:
		t.side = upperSide
	}
	return t
}

// pass takes a line that is no limit.
func (t *title) pass(text string, line int) {
	if next := titleOf(text, line); next.side != untitled {
		*t = next
	} else if len(t.pairs) > 0 && !limitLine.MatchString(strings.TrimLeft(text, "# ")) {
		t.interrupted = true
	}
}

// apply turns a limit that was read as an upper one, if the title says so. After an interruption, a title
// holds only as long as the limits are of the kind that it had, and on new pairs.
func (t *title) apply(r *reader, d *protein.Distance) {
	if t.side == untitled || d.Pairs == nil {
		return
	}
	pair := firstPair(*d)
	isNOE := ofHydrogens(pair)
	if t.interrupted && (t.pairs[pair] || isNOE && !t.hasNOE || !isNOE && !t.hasOther) {
		t.side = untitled
		return
	}
	t.pairs[pair], t.hasNOE, t.hasOther = true, t.hasNOE || isNOE, t.hasOther || !isNOE
	if t.side == lowerSide {
		origin := "the file's name"
		if t.line > 0 {
			origin = fmt.Sprint("line ", t.line)
		}
		d.Lower, d.Upper = d.Upper, math.Inf(1)
		r.remark("a limit was taken as a lower one, since " + origin + " says so")
	}
}

func firstPair(d protein.Distance) [2]protein.Site {
	if pair := d.Pairs[0]; pair[0].Residue > pair[1].Residue {
		return [2]protein.Site{pair[1], pair[0]}
	}
	return d.Pairs[0]
}

func ofHydrogens(pair [2]protein.Site) bool { return pair[0].Name[0] == 'H' && pair[1].Name[0] == 'H' }

// findLowerLimits looks among the untitled limits. If a pair has two, the smaller is a lower one, unless
// it is one that two hydrogens could have as their upper.
func (r *reader) findLowerLimits(first int, unsure map[int]bool) {
	const contact = 2 // Å
	largest := map[[2]protein.Site]float64{}
	for _, d := range r.Distances[first:] {
		if d.Pairs != nil && !math.IsInf(d.Upper, 1) {
			largest[firstPair(d)] = max(largest[firstPair(d)], d.Upper)
		}
	}
	for k := first; k < len(r.Distances); k++ {
		d := &r.Distances[k]
		if !unsure[k] || d.Pairs == nil || d.Upper >= largest[firstPair(*d)] || d.Upper > contact && ofHydrogens(d.Pairs[0]) {
			continue
		}
		d.Lower, d.Upper, r.line = d.Upper, math.Inf(1), r.DistanceOrigins[k].Line
		r.remark("a limit was taken as a lower one, since its atoms also have a larger")
	}
}
