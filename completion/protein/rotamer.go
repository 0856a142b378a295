package protein

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/edmc-go/edmc/completion/internal/penalty"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A chi is a side chain's torsion, the angles in degrees at which it rests, and the atoms that it turns.
type chi struct {
	path   penalty.Path
	angles []float64
	beyond []int
}

// chis lists residue k's, from χ1. A proline has none.
func (m *molecule) chis(k int) (list []chi) {
	chain := []int{m.index[Site{k, "N"}], m.index[Site{k, "CA"}]}
	for _, p := range acids[m.sequence[k].Name].atoms {
		if p.parent == m.atoms[chain[len(chain)-1]].Name && m.sequence[k].Name != "PRO" {
			chain = append(chain, m.index[Site{k, p.name}])
		}
	}
	for i := 3; i < len(chain) && (!m.atoms[chain[i-2]].flat() || !m.atoms[chain[i-1]].flat()); i++ {
		c := chi{pathOf(chain[i-3], chain[i-2], chain[i-1], chain[i]), []float64{-60, 180, 60}, []int{chain[i-1]}}
		if m.atoms[chain[i-1]].flat() {
			c.angles = []float64{-90, 0, 90, 180}
		}
		for next := 0; next < len(c.beyond); next++ {
			for _, v := range m.atoms[c.beyond[next]].bonds {
				if v != chain[i-2] && !slices.Contains(c.beyond, v) {
					c.beyond = append(c.beyond, v)
				}
			}
		}
		list = append(list, c)
	}
	return list
}

// turn sets the torsion, in a layout whose first row is that of the given atom.
func (c chi) turn(x linalg.Matrix, first int, angle float64) {
	at := func(v int) r3.Vec { row := x.Row(v - first); return r3.Vec{X: row[0], Y: row[1], Z: row[2]} }
	path := c.path
	for k := range path {
		path[k] -= int32(first)
	}
	pivot := at(int(c.path[2]))
	rotation := r3.NewRotation(angle*degree-path.Angle(x), r3.Sub(pivot, at(int(c.path[1]))))
	for _, v := range c.beyond {
		moved := r3.Add(pivot, rotation.Rotate(r3.Sub(at(v), pivot)))
		copy(x.Row(v-first), []float64{moved.X, moved.Y, moved.Z})
	}
}

// repack tries other rotamers for each side chain, each with its best assignment. A minimiser cannot leave one, and least
// of all if the assignment has to change with it.
func repack(t *trial, x linalg.Matrix) {
	const screened, relaxed = 18, 3 // rotamers of one side chain
	for k := 0; k < len(t.sequence) && t.ctx.Err() == nil; k++ {
		chis := t.chis(k)
		if chis == nil {
			continue
		}
		first, end := t.residue(k)
		free := indices.UpTo(end)[first:]
		part, atoms := t.whole.part(free, x)
		best := part.candidate(x.Pick(atoms))
		best.energy, best.assignment = part.relax(t.ctx, best.x, 1), part.assignment()
		count := 1
		for _, c := range chis {
			count *= len(c.angles)
		}
		var rotamers []candidate
		for _, code := range t.rng.Perm(count)[:min(count, screened)] {
			y := best.x.Clone()
			for _, c := range chis {
				c.turn(y, first, c.angles[code%len(c.angles)])
				code /= len(c.angles)
			}
			part.assign(y)
			rotamer := part.candidate(y)
			rotamer.energy = part.energy(y, relaxing)
			rotamers = append(rotamers, rotamer)
		}
		slices.SortStableFunc(rotamers, byEnergy)
		for _, rotamer := range rotamers[:min(len(rotamers), relaxed)] {
			part.restore(rotamer.assignment)
			if rotamer.energy, rotamer.assignment = part.relax(t.ctx, rotamer.x, 2), part.assignment(); rotamer.energy < best.energy {
				best = rotamer
			}
		}
		t.whole.adopt(part, best, free, x)
	}
}
