package protein

import (
	"slices"

	"github.com/edmc-go/edmc/completion/internal/penalty"
)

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
