package restraints

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// blankSegid stands for the segid of spaces, in a file that sets it against a named one.
const blankSegid = " "

// segid is the name that a token gives a segment, which is empty for any.
func (t token) segid() string {
	if !strings.Contains(t.text, "*") && strings.Trim(t.text, `" `) == "" {
		return blankSegid
	}
	return strings.Trim(t.text, `" *`)
}

// chain is the one that a segid stands for.
func (x *xplor) chain(t token) string {
	if chain, renamed := x.chainOf[t.segid()]; renamed {
		return chain
	}
	return t.segid()
}

// residuesBySegment counts the residues of the sequence that the file names under each segid. The blank one counts only
// if some restraint has a named one too. Otherwise the parts of a deposited file just differ in their habits.
func (x *xplor) residuesBySegment() map[string]int {
	counts, seen, inRestraint, contrasted := map[string]int{}, map[[2]string]bool{}, map[string]bool{}, false
	var segid, code string
	for k := range len(x.rest) - 1 {
		switch t, next := x.rest[k], x.rest[k+1]; {
		case t.is("segid"):
			segid = next.segid()
		case t.is("residue"):
			code = next.text
		case t.is("assign"):
			clear(inRestraint)
			fallthrough
		case t.is(")") && next.is("("):
			segid, code = "", ""
		}
		if segid != "" && x.places[code] != nil {
			if key := [2]string{segid, code}; !seen[key] {
				seen[key] = true
				counts[segid]++
			}
			inRestraint[segid], segid, code = true, "", ""
			contrasted = contrasted || inRestraint[blankSegid] && len(inRestraint) > 1
		}
	}
	if !contrasted {
		delete(counts, blankSegid)
	}
	return counts
}

// nameChains matches the file's segments with the sequence's chains. A single chain is the segment that has most of its
// residues, so that a ligand's is not taken for it. As many segments as chains, such as PROA and PROB, go in order.
func (x *xplor) nameChains() {
	counts := x.residuesBySegment()
	segids := slices.Sorted(maps.Keys(counts))
	if x.chainOf = map[string]string{}; counts[blankSegid] == 0 {
		x.chainOf[blankSegid] = ""
	}
	switch {
	case len(x.chains) == 1 && len(segids) > 1:
		if x.Chain = slices.MaxFunc(segids, func(a, b string) int { return counts[a] - counts[b] }); counts[x.chains[0]] == counts[x.Chain] {
			x.Chain = x.chains[0]
		}
	case len(x.chains) > 1 && len(segids) == len(x.chains) && !slices.ContainsFunc(x.chains, func(c string) bool { return counts[c] > 0 }):
		for k, segid := range segids {
			x.chainOf[segid] = x.chains[k]
		}
		x.Warnings = append(x.Warnings, fmt.Sprintf("%s: the segments %q were taken for the chains %q, in that order.", x.name, segids, x.chains))
	}
}
