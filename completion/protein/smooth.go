package protein

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/paths"
	"github.com/edmc-go/edmc/completion/internal/penalty"
	"github.com/edmc-go/edmc/edm"
)

// A coarseModel is the molecule in few points, its beads: each CA, and the middle of each longer side chain.
type coarseModel struct {
	*system
	beads  []int       // their atoms
	beadOf map[int]int // by atom
	bounds []edm.Bound // among the beads
	// backbone has the restraints on φ and ψ of each residue.
	backbone [][2]*penalty.Torsion
	// links are the upper bounds on single pairs of atoms.
	links    [][]paths.Link
	distance []float64 // scratch, for each atom
}

func newCoarseModel(s *system) *coarseModel {
	o := &coarseModel{system: s, backbone: backboneTorsions(s), beadOf: map[int]int{}, links: make([][]paths.Link, len(s.atoms)), distance: make([]float64, len(s.atoms))}
	for k, monomer := range s.sequence {
		o.addBead(Site{k, "CA"})
		if side := acids[monomer.Name].atoms; len(side) > 1 {
			o.addBead(Site{k, side[len(side)/2].name})
		}
	}
	for k, sum := range s.withPartners() {
		o.addUpperBound(sum, len(s.distances[k].Pairs))
	}
	for _, r := range s.lengths {
		o.link(int(r.I), int(r.J), r.Distance)
	}
	o.smooth()
	return o
}

func (o *coarseModel) addBead(site Site) {
	o.beadOf[o.index[site]], o.beads = len(o.beads), append(o.beads, o.index[site])
}

// beadsOf lists those of the residues from first to last, as far as there are any.
func (o *coarseModel) beadsOf(first, last int) (beads []int) {
	_, end := o.stretch(first, last)
	for bead := o.beadOf[o.index[Site{max(first, 0), "CA"}]]; bead < len(o.beads) && o.beads[bead] < end; bead++ {
		beads = append(beads, bead)
	}
	return beads
}

// addUpperBound uses that the shortest of n pairs is at most n^(1/6) times their sum's length. A restraint
// that leaves a choice of residues gives none. The sum also has the pairs of other assignments.
func (o *coarseModel) addUpperBound(sum penalty.Sum, n int) {
	var hubs [2]int
	upper := sum.Upper * math.Pow(float64(n), 1.0/6)
	for side := range hubs {
		k, least := o.atoms[sum.Pairs[0][side]].Residue, math.Inf(1)
		if slices.ContainsFunc(sum.Pairs, func(pair [2]int32) bool { return o.atoms[pair[side]].Residue != k }) {
			return
		}
		for v, end := o.residue(k); v < end; v++ {
			reach := 0.0
			for _, pair := range sum.Pairs {
				reach = max(reach, o.idealDistance(v, int(pair[side])))
			}
			if reach < least {
				hubs[side], least = v, reach
			}
		}
		upper += least
	}
	if hubs[0] != hubs[1] && sum.Weight > 0 && !math.IsInf(upper, 1) {
		o.link(hubs[0], hubs[1], upper)
	}
}

func (o *coarseModel) link(i, j int, length float64) {
	o.links[i], o.links[j] = append(o.links[i], paths.Link{To: j, Length: length}), append(o.links[j], paths.Link{To: i, Length: length})
}

// nearestBeads finds them by Dijkstra's algorithm. The length of a shortest path is the upper bound
// that the triangle inequality gives.
func (o *coarseModel) nearestBeads(source int) (found []paths.Link) {
	const count = 80 // with half as many, parts of a fold can come out mirrored
	paths.Search([]paths.Link{{To: source}}, func(v int) []paths.Link { return o.links[v] }, o.distance, func(next paths.Link) bool {
		if bead, isBead := o.beadOf[next.To]; isBead {
			found = append(found, paths.Link{To: bead, Length: next.Length})
		}
		return len(found) < count
	})
	return found
}

// smooth bounds each bead's distances to its nearest others. The lower bounds are those of contact,
// raised where a restraint keeps two nearby atoms a and b apart: d(i, j) ≥ d(a, b) − d(a, i) − d(b, j).
func (o *coarseModel) smooth() {
	const contact = 4
	place := map[[2]int]int{}
	for i, v := range o.beads {
		for _, l := range o.nearestBeads(v) {
			key := [2]int{min(i, l.To), max(i, l.To)}
			if _, known := place[key]; !known && l.To != i {
				place[key], o.bounds = len(o.bounds), append(o.bounds, edm.Bound{I: i, J: l.To, Lower: min(contact, l.Length), Upper: l.Length})
			}
		}
	}
	for _, sum := range o.distances {
		if sum.Lower <= contact || sum.Weight == 0 {
			continue
		}
		others := o.nearestBeads(int(sum.Pairs[0][1]))
		for _, i := range o.nearestBeads(int(sum.Pairs[0][0])) {
			for _, j := range others {
				if k, known := place[[2]int{min(i.To, j.To), max(i.To, j.To)}]; known {
					b := &o.bounds[k]
					b.Lower = min(max(b.Lower, sum.Lower-i.Length-j.Length), b.Upper)
				}
			}
		}
	}
}
