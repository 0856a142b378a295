package protein

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/edmc-go/edmc/completion/internal/penalty"
	"github.com/edmc-go/edmc/internal/linalg"
)

// An atom has its bonds, to heavy atoms first, and its place in an ideal, extended chain.
type atom struct {
	Site
	bonds []int
	at    r3.Vec
	// behind has the places of its parent and its parent's parent.
	behind [2]r3.Vec
}

func (a *atom) element() byte { return a.Name[0] }

// flat reports whether the atom lies in the plane of its three neighbours.
func (a *atom) flat() bool { return len(a.bonds) == 3 }

// A molecule lists the atoms of each residue, heavy ones first.
type molecule struct {
	sequence Sequence
	bridged  map[int]bool
	atoms    []atom
	index    map[Site]int
}

const degree = math.Pi / 180

// extend returns the point at a length from c, at an angle to b, and at a torsion from a.
func extend(a, b, c r3.Vec, length, angle, torsion float64) r3.Vec {
	ahead := r3.Unit(r3.Sub(c, b))
	normal := r3.Unit(r3.Cross(r3.Sub(b, a), ahead))
	aside := r3.Add(r3.Scale(math.Cos(torsion*degree), r3.Cross(normal, ahead)), r3.Scale(math.Sin(torsion*degree), normal))
	return r3.Add(c, r3.Scale(length, r3.Add(r3.Scale(-math.Cos(angle*degree), ahead), r3.Scale(math.Sin(angle*degree), aside))))
}

// newMolecule leaves out the HG of the cysteines that are bridged.
func newMolecule(sequence Sequence, bridged map[int]bool) *molecule {
	return buildMolecule(sequence, bridged, slices.Repeat([][2]float64{{phi, psi}}, len(sequence)))
}

// buildMolecule lays the backbone out at each residue's φ and ψ, in degrees.
func buildMolecule(sequence Sequence, bridged map[int]bool, angles [][2]float64) *molecule {
	m := &molecule{sequence: sequence, bridged: bridged, index: map[Site]int{}}
	for k, monomer := range sequence {
		placements := sequence.placements(k)
		for _, p := range placements {
			switch {
			case p.name == "N" && k > 0:
				p.torsion += angles[k-1][1] - psi
			case p.parent == "C":
				p.torsion += angles[k][1] - psi
			case p.parent == "CA":
				p.torsion += angles[k][0] - phi
			}
			m.place(k, p)
		}
		for _, ends := range acids[monomer.Name].closures {
			a, b := m.index[Site{k, ends[0]}], m.index[Site{k, ends[1]}]
			// A proline's CD follows CG, and that order tells HD2 from HD3.
			m.atoms[a].bonds, m.atoms[b].bonds = slices.Insert(m.atoms[a].bonds, 0, b), append(m.atoms[b].bonds, a)
		}
		for _, p := range placements {
			if p.hydrogens > 0 && (p.name != "SG" || !bridged[k]) {
				m.protonate(m.index[Site{k, p.name}], p.hydrogenNames())
			}
		}
	}
	return m
}

// add bonds the atom to its parent, unless that is negative.
func (m *molecule) add(a atom, parent int) {
	if m.index[a.Site] = len(m.atoms); parent >= 0 {
		a.bonds, m.atoms[parent].bonds = []int{parent}, append(m.atoms[parent].bonds, len(m.atoms))
	}
	m.atoms = append(m.atoms, a)
}

func (m *molecule) place(k int, p placement) {
	parent := -1
	from := atom{behind: [2]r3.Vec{{X: -1}, {X: -1, Y: 1}}} // any frame will do to start a chain
	if p.name != "N" {
		parent = m.index[Site{k, p.parent}]
	} else if m.sequence.Joined(k) {
		parent = m.index[Site{k - 1, p.parent}]
	}
	if parent >= 0 {
		from = m.atoms[parent]
	}
	m.add(atom{Site: Site{k, p.name}, at: extend(from.behind[1], from.behind[0], from.at, p.length, p.angle, p.torsion), behind: [2]r3.Vec{from.at, from.behind[0]}}, parent)
}

// protonate puts hydrogens where the heavy neighbours leave room.
func (m *molecule) protonate(v int, names []string) {
	const tetrahedral = 109.5
	host := m.atoms[v]
	length := map[byte]float64{'C': 1.09, 'N': 1.0, 'O': 0.96, 'S': 1.34}[host.element()]
	var arms []r3.Vec
	var away r3.Vec
	for k, u := range host.bonds {
		arms = append(arms, r3.Unit(r3.Sub(m.atoms[u].at, host.at)))
		away = r3.Sub(away, arms[k])
	}
	for k, name := range names {
		at, order := r3.Add(host.at, r3.Scale(length, r3.Unit(away))), float64(k)
		switch parent := m.atoms[host.bonds[0]].at; {
		case len(arms) == 1 && len(names) == 2:
			at = extend(host.behind[1], parent, host.at, length, 120, 180*order)
		case len(arms) == 1:
			at = extend(host.behind[1], parent, host.at, length, tetrahedral, 180-120*order)
		case len(names) == 2:
			at = extend(m.atoms[host.bonds[1]].at, at, host.at, length, 54, 180*order-90)
		}
		m.add(atom{Site: Site{host.Residue, name}, at: at}, v)
	}
}

// ideal returns the extended chains as a layout.
func (m *molecule) ideal() linalg.Matrix {
	x := linalg.New(len(m.atoms), 3)
	for v, a := range m.atoms {
		copy(x.Row(v), []float64{a.at.X, a.at.Y, a.at.Z})
	}
	return x
}

// heavy is the atom itself or, for a hydrogen, the one that carries it.
func (m *molecule) heavy(v int) int {
	if m.atoms[v].element() == 'H' {
		return m.atoms[v].bonds[0]
	}
	return v
}

// residue returns the range of residue k's atoms.
func (m *molecule) residue(k int) (first, end int) {
	if end = len(m.atoms); k+1 < len(m.sequence) {
		end = m.index[Site{k + 1, "N"}]
	}
	return m.index[Site{k, "N"}], end
}

func (m *molecule) idealDistance(i, j int) float64 {
	return r3.Norm(r3.Sub(m.atoms[i].at, m.atoms[j].at))
}

// stretch returns the range of the atoms of the residues from first to last, as far as there are any.
func (m *molecule) stretch(first, last int) (start, end int) {
	start, _ = m.residue(max(first, 0))
	_, end = m.residue(min(last, len(m.sequence)-1))
	return start, end
}

func pathOf(a, b, c, d int) penalty.Path { return penalty.Path{int32(a), int32(b), int32(c), int32(d)} }

// arcs takes pairs of angles in degrees.
func arcs(ends ...float64) (list []penalty.Arc) {
	for pair := range slices.Chunk(ends, 2) {
		list = append(list, penalty.NewArc(pair[0]*degree, pair[1]*degree))
	}
	return list
}

// others lists v's neighbours but for one.
func (m *molecule) others(v, but int) []int {
	return slices.DeleteFunc(slices.Clone(m.atoms[v].bonds), func(u int) bool { return u == but })
}

// across is a path whose middle is the bond from u to v.
func (m *molecule) across(u, v int) penalty.Path {
	return pathOf(m.others(u, v)[0], u, v, m.others(v, u)[0])
}

func (m *molecule) phi(k int) (path penalty.Path, exists bool) {
	return pathOf(m.index[Site{k - 1, "C"}], m.index[Site{k, "N"}], m.index[Site{k, "CA"}], m.index[Site{k, "C"}]), m.sequence.Joined(k)
}

func (m *molecule) psi(k int) (path penalty.Path, exists bool) {
	return pathOf(m.index[Site{k, "N"}], m.index[Site{k, "CA"}], m.index[Site{k, "C"}], m.index[Site{k + 1, "N"}]), m.sequence.Joined(k + 1)
}

// centre is the atom that the path's four are all bonded to.
func (m *molecule) centre(around penalty.Path) int {
	bonds := m.atoms[around[0]].bonds
	return bonds[slices.IndexFunc(bonds, func(v int) bool { return slices.Contains(m.atoms[v].bonds, int(around[3])) })]
}
