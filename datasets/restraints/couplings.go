package restraints

import (
	"fmt"
	"slices"

	"github.com/edmc-go/edmc/completion/protein"
)

// A couplingList is those of one list of a file, and of one kind. Programs differ on whether they scale the
// other kinds to N–H, and on nitrogen's sign, so each kind gets a tensor of its own.
type couplingList struct{ list, kind string }

// pendingCouplings gathers a file's.
type pendingCouplings struct {
	order   []couplingList
	members map[couplingList][]int // places in the set
}

// coupled finds a coupling's atoms. A fold does not need it, so one that names something else is no fault.
func (r *reader) coupled(find func() ([]group, error)) []group {
	skipping, count := r.SkipUnknown, len(r.skipped)
	r.SkipUnknown = true
	groups, err := find()
	if r.SkipUnknown = skipping; err != nil || !skipping && r.skips(groups...) {
		r.skipped = r.skipped[:count]
		r.leaveOut("a dipolar coupling of atoms that the sequence lacks")
		return []group{{}}
	}
	return groups
}

func (r *reader) addCoupling(groups []group, list string, value, weight float64) error {
	switch {
	case r.skips(groups...):
		return nil
	case weight < 0:
		return r.fault("the weight %g is negative; correct it", weight)
	case len(groups[0].sites) != 1 || len(groups[1].sites) != 1 || groups[0].stem+groups[1].stem != "":
		r.leaveOut("a dipolar coupling of more than two atoms")
		return nil
	}
	a, b := groups[0].sites[0], groups[1].sites[0]
	if a.Name > b.Name {
		a, b = b, a
	}
	kind := fmt.Sprint(a.Name, " ", b.Name, " ", b.Residue-a.Residue)
	switch {
	case slices.ContainsFunc(r.sequence.Groups(a.Residue), func(g []string) bool {
		return a.Residue == b.Residue && (g[0] == a.Name && slices.Contains(g[1:], b.Name) || g[0] == b.Name && slices.Contains(g[1:], a.Name))
	}):
		kind = a.Name[:1] + b.Name[:1]
	case !slices.Contains([]string{"C N 1", "C H 1", "C CA 0", "CA CB 0", "CA N 0"}, kind):
		r.leaveOut("a dipolar coupling of two atoms whose distance can change")
		return nil
	}
	p, key := &r.pending, couplingList{list, kind}
	if p.members[key] == nil {
		p.order = append(p.order, key)
	}
	p.members[key] = append(p.members[key], len(r.Couplings))
	r.Couplings = append(r.Couplings, protein.Coupling{Sites: [2]protein.Site{a, b}, Value: value, Weight: weight})
	r.CouplingOrigins = append(r.CouplingOrigins, Origin{r.line, groups[0].label + " to " + groups[1].label})
	return nil
}

// splitMedia parts a list in which pairs come again, since a second value is from another medium. The media
// may follow each other, or take turns at each pair.
func splitMedia(all []protein.Coupling, members []int) (media [][]int) {
	seen, turn := map[[2]protein.Site]bool{}, 0
	for n, k := range members {
		switch sites := all[k].Sites; {
		case n > 0 && sites == all[members[n-1]].Sites:
			turn++
		case seen[sites]:
			// The next medium starts where the residues' numbers last fell.
			for n > 1 && all[members[n-1]].Sites[0].Residue < all[members[n]].Sites[0].Residue {
				n--
			}
			return slices.Concat(splitMedia(all, members[:n]), splitMedia(all, members[n:]))
		default:
			seen[sites], turn = true, 0
		}
		if turn == len(media) {
			media = append(media, nil)
		}
		media[turn] = append(media[turn], k)
	}
	return media
}

// sortCouplings numbers the media from 0. It leaves out a list that is too short, or that repeats another, as in many deposited files.
func (r *reader) sortCouplings() {
	all, origins := r.Couplings, r.CouplingOrigins
	r.Couplings, r.CouplingOrigins = nil, nil
	seen := map[protein.Coupling]bool{}
	medium := 0
	var media [][]int
	for _, key := range r.pending.order {
		media = append(media, splitMedia(all, r.pending.members[key])...)
	}
	for _, members := range media {
		reason := ""
		if !slices.ContainsFunc(members, func(k int) bool { return !seen[all[k]] }) {
			reason = "a dipolar coupling of a list that repeats another"
		} else if len(members) < protein.FewestCouplings {
			reason = fmt.Sprintf("a dipolar coupling of a list with under %d of its kind", protein.FewestCouplings)
		}
		for _, k := range members {
			c := all[k]
			if seen[all[k]], c.Medium, r.line = true, medium, origins[k].Line; reason != "" {
				r.leaveOut(reason)
			} else {
				r.Couplings, r.CouplingOrigins = append(r.Couplings, c), append(r.CouplingOrigins, origins[k])
			}
		}
		if reason == "" {
			medium++
		}
	}
}
