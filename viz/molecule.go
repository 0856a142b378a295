package viz

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/edmc-go/edmc/datasets/structure"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A Molecule is a configuration of atoms.
type Molecule struct {
	Configuration
	// Atoms, if not nil, has the names of each point. Their positions are not used.
	Atoms []structure.Atom
	// Violations has the pairs whose bounds are broken, worst first.
	Violations []edm.Pair
}

// Figures draws three views of the chain, coloured along its sequence. If the names tell of no chain,
// or the points lack three dimensions, it draws the Configuration.
func (m Molecule) Figures(name, title string) ([]Figure, error) {
	if err := m.validate(); err != nil {
		return nil, err
	}
	n, dim := m.Points.Dims()
	if m.Atoms != nil && len(m.Atoms) != n || slices.ContainsFunc(m.Violations, func(p edm.Pair) bool { return min(p.I, p.J) < 0 || max(p.I, p.J) >= n }) {
		return nil, errors.New("viz: the atoms or violations do not match the points")
	}
	c := m.chain()
	if dim != 3 || !slices.ContainsFunc(c.residues, func(r residue) bool { return r.joined }) {
		return m.Configuration.Figures(name, title)
	}
	s := c.scene(title)
	return m.views(name, s, func(v *view) {
		v.addChain(s)
		v.caption += s.Note
	}), nil
}

// backboneAtoms has the names of those that a chain may pass through, best first: a protein's, then a nucleic acid's.
var backboneAtoms = []string{"CA", "C4'", "C4*", "P"}

func (m Molecule) chain() chain {
	c := chain{Configuration: m.Configuration, residueOf: make([]int, len(m.IDs))}
	c.violations = []violations{{lineStyle("broken bound", vermilion, 1.2), m.Violations}}
	compare := func(u, v int) int {
		a, b := m.Atoms[u], m.Atoms[v]
		return cmp.Or(cmp.Compare(a.Chain, b.Chain), a.Number-b.Number, cmp.Compare(a.Insertion, b.Insertion))
	}
	order := indices.UpTo(len(m.Atoms))
	slices.SortStableFunc(order, compare)
	for len(order) > 0 {
		count := 1
		for count < len(order) && compare(order[0], order[count]) == 0 {
			count++
		}
		for _, v := range order[:count] {
			c.residueOf[v] = len(c.residues)
		}
		c.residues, c.bonds = append(c.residues, m.residue(order[:count])), append(c.bonds, m.bonds(order[:count])...)
		order = order[count:]
	}
	m.join(c.residues)
	return c
}

// join links neighbours in a chain whose numbers follow each other. Where the numbers jump, as an
// antibody's do, it links those that are no farther apart than the others.
func (m Molecule) join(residues []residue) {
	const slack = 1.25 // of the median link; one missing residue makes a gap at least 1.4 times as long
	lengths := unknown(len(residues))
	var links []float64
	for k := 1; k < len(residues); k++ {
		if before, r := residues[k-1], &residues[k]; min(before.atom, r.atom) >= 0 && before.chain == r.chain {
			lengths[k] = linalg.Distance(m.Points.RawRowView(before.atom), m.Points.RawRowView(r.atom))
			if r.joined = r.number-before.number <= 1; r.joined {
				links = append(links, lengths[k])
			}
		}
	}
	longest := slack * quantile(links, 0.5)
	for k, length := range lengths {
		residues[k].joined = residues[k].joined || length <= longest
	}
}

func (m Molecule) residue(points []int) residue {
	a := m.Atoms[points[0]]
	r := residue{name: fmt.Sprint(a.Residue, a.Number, a.Insertion), chain: a.Chain, number: a.Number, atom: -1}
	if a.Chain != "" {
		r.name = a.Chain + ":" + r.name
	}
	for _, name := range slices.Backward(backboneAtoms) {
		if k := slices.IndexFunc(points, func(v int) bool { return m.Atoms[v].Name == name }); k >= 0 && a.Residue != name { // a residue CA is calcium
			r.atom = points[k]
		}
	}
	return r
}

// bonds is the shortest tree through a residue's atoms, by Prim's method. It needs no table of bonds, and
// suits any unit and a rough fit, but leaves each ring open.
func (m Molecule) bonds(points []int) (bonds []edm.Pair) {
	const mostAtoms = 200 // more than any residue or cofactor has; the time is quadratic
	if len(points) > mostAtoms {
		return nil
	}
	type tie struct {
		edm.Pair
		length float64
	}
	var loose []tie
	for _, v := range points[1:] {
		loose = append(loose, tie{edm.Pair{I: points[0], J: v}, math.Inf(1)})
	}
	for last := points[0]; len(loose) > 0; {
		nearest := 0
		for k, t := range loose {
			if d := linalg.Distance(m.Points.RawRowView(last), m.Points.RawRowView(t.J)); d < t.length {
				loose[k].I, loose[k].length = last, d
			}
			if loose[k].length < loose[nearest].length {
				nearest = k
			}
		}
		bonds, last = append(bonds, loose[nearest].Pair), loose[nearest].J
		loose = slices.Delete(loose, nearest, nearest+1)
	}
	return bonds
}
