package protein

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/penalty"
	"github.com/edmc-go/edmc/internal/disjoint"
)

// A topology is what the chemistry fixes, as terms of the refinement.
type topology struct {
	*molecule
	// lengths has the bonds, and the other distances within each rigid group.
	lengths []factor.Range
	// hands has each tetrahedral centre, and planes each flat one.
	hands, planes penalty.Volumes
	// fixedTorsions keep conjugated bonds flat, and disulfides at right angles.
	fixedTorsions penalty.Torsions

	radii []float64
	// closer has, for each atom, the later ones that may come nearer than their radii allow.
	closer [][]allowance
}

type allowance struct {
	atom      int
	clearance float64
}

func newTopology(m *molecule) *topology {
	s := &topology{molecule: m, closer: make([][]allowance, len(m.atoms))}
	for v := range m.atoms {
		s.radii = append(s.radii, s.radius(v))
	}
	for _, group := range rigidGroups(m) {
		for k, j := range group {
			for _, i := range group[:k] {
				s.tie(i, j, m.idealDistance(i, j))
			}
		}
	}
	ideal := m.ideal()
	for v, a := range m.atoms {
		if len(a.bonds) == 4 {
			path := pathOf(a.bonds[0], a.bonds[1], a.bonds[2], a.bonds[3])
			s.hands = append(s.hands, penalty.Volume{Path: path, Target: path.Volume(ideal)})
		} else if a.flat() {
			s.planes = append(s.planes, penalty.Volume{Path: pathOf(a.bonds[0], a.bonds[1], a.bonds[2], v)})
		}
		for _, u := range a.bonds {
			if u < v && a.flat() && m.atoms[u].flat() {
				path := m.across(u, v)
				angle := 180 * math.Round(path.Angle(ideal)/math.Pi)
				s.fixedTorsions = append(s.fixedTorsions, penalty.Torsion{Path: path, Arcs: arcs(angle, angle), Weight: 1})
			} else if u < v {
				s.easeAcross(u, v)
			}
		}
	}
	return s
}

// rigidGroups has each atom with its neighbours. Flat atoms that are bonded share one group.
func rigidGroups(m *molecule) [][]int {
	sets, groups := disjoint.New(len(m.atoms)), make([][]int, len(m.atoms))
	for v, a := range m.atoms {
		for _, u := range a.bonds {
			if a.flat() && m.atoms[u].flat() {
				sets.Unite(u, v)
			}
		}
	}
	for v, a := range m.atoms {
		groups[sets.Root(v)] = append(append(groups[sets.Root(v)], v), a.bonds...)
	}
	for k := range groups {
		slices.Sort(groups[k])
		groups[k] = slices.Compact(groups[k])
	}
	return groups
}

// tie holds two atoms at a length, unless they are tied already.
func (s *topology) tie(i, j int, length float64) {
	const bond, angle = 2, 1
	if s.clearance(min(i, j), max(i, j)) == 0 {
		return
	}
	r := factor.Range{I: int32(i), J: int32(j), Weight: angle, Distance: length}
	if slices.Contains(s.atoms[i].bonds, j) {
		r.Weight = bond
	}
	s.lengths = append(s.lengths, r)
	s.allow(i, j, 0)
}

// bridge makes a disulfide bond between two residues.
func (s *topology) bridge(first, second int) {
	const bond, acrossAngle = 2.04, 3.04
	b, g, otherG, otherB := s.index[Site{first, "CB"}], s.index[Site{first, "SG"}], s.index[Site{second, "SG"}], s.index[Site{second, "CB"}]
	s.tie(g, otherG, bond)
	s.tie(b, otherG, acrossAngle)
	s.tie(g, otherB, acrossAngle)
	s.fixedTorsions = append(s.fixedTorsions, penalty.Torsion{Path: pathOf(b, g, otherG, otherB), Arcs: arcs(70, 110, -110, -70), Weight: 0.02})
}

// largestRadius bounds [topology.radius].
const largestRadius = 1.8

// radius is about van der Waals's, and less for the atoms that form hydrogen bonds.
func (s *topology) radius(v int) float64 {
	switch a := &s.atoms[v]; {
	case a.element() == 'H':
		return 1.1
	case a.element() == 'O':
		return 1.42
	case a.element() == 'N':
		return 1.48
	case a.flat():
		return 1.6
	}
	return largestRadius
}

// clearance is how near atoms i < j may come.
func (s *topology) clearance(i, j int) float64 {
	const hydrogenBond = 1.75
	for _, c := range s.closer[i] {
		if c.atom == j {
			return c.clearance
		}
	}
	if s.donates(i, j) || s.donates(j, i) {
		return hydrogenBond
	}
	return s.radii[i] + s.radii[j]
}

func (s *topology) donates(hydrogen, acceptor int) bool {
	return s.atoms[acceptor].element() == 'O' && s.atoms[hydrogen].element() == 'H' && s.atoms[s.heavy(hydrogen)].element() != 'C'
}

// allow lowers a pair's clearance.
func (s *topology) allow(i, j int, clearance float64) {
	if i, j = min(i, j), max(i, j); clearance < s.clearance(i, j) {
		s.closer[i] = slices.Insert(s.closer[i], 0, allowance{j, clearance})
	}
}

// easeAcross lets the atoms on the two sides of a bond that turns come a tenth nearer.
func (s *topology) easeAcross(u, v int) {
	for _, i := range s.others(u, v) {
		for _, j := range s.others(v, u) {
			s.allow(i, j, 0.9*(s.radii[i]+s.radii[j]))
		}
	}
}
