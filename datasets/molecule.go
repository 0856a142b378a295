package datasets

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/datasets/structure"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/disjoint"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/memory"
)

// Molecule describes a test problem made from a structure by the protocol of Leung and Toh (2009):
// a random share of the near pairs, each as a noisy interval.
type Molecule struct {
	Atoms []structure.Atom
	// Cutoff is the longest distance, in the structure's units. The default is 6.
	Cutoff float64
	// Keep is the share of the near pairs to keep; a spanning tree always stays. The default is 0.3.
	Keep float64
	// Noise is the mean share by which each bound lies off the distance. With 0, the distances
	// themselves are given.
	Noise float64
	Seed  uint64
}

// Generate makes the problem. The same description gives the same one.
func (m Molecule) Generate() (*Network, error) {
	m.Cutoff, m.Keep = cmp.Or(m.Cutoff, 6), cmp.Or(m.Keep, 0.3)
	if !(m.Cutoff >= 1e-6) || !(m.Keep > 0 && m.Keep <= 1) || !(m.Noise >= 0 && m.Noise <= 10) || len(m.Atoms) == 0 {
		return nil, fmt.Errorf("the cutoff is %g, the share to keep %g and the noise %g; they must be positive, up to 1, and from 0 to 10", m.Cutoff, m.Keep, m.Noise)
	}
	const atomsPerVolume, numbersPerPair = 0.1, 16 // in a protein, for each Å³
	n := float64(len(m.Atoms))
	if err := memory.Check("so long a cutoff", numbersPerPair*n*min(n, 4*atomsPerVolume*m.Cutoff*m.Cutoff*m.Cutoff)/2); err != nil {
		return nil, err
	}
	truth, rng := AtomPoints(m.Atoms), rand.New(rand.NewPCG(m.Seed, 0))
	d := &Distances{IDs: truth.IDs, Labelled: true, Pairs: thin(pairsWithin(linalg.Of(truth.Positions), m.Cutoff), len(m.Atoms), m.Keep, rng)}
	if len(d.Pairs) == 0 {
		return nil, errors.New("no two atoms are within the cutoff; raise it")
	}
	if m.Noise > 0 {
		const shortest = 1 // no bond is much shorter
		slack := func() float64 { return m.Noise * math.Sqrt(math.Pi/2) * math.Abs(rng.NormFloat64()) }
		for k, p := range d.Pairs {
			d.Bounds = append(d.Bounds, edm.Bound{I: p.I, J: p.J, Lower: max(shortest, p.Distance*(1-slack())), Upper: max(shortest, p.Distance*(1+slack()))})
			d.Pairs[k].Distance, d.Pairs[k].Weight = math.NaN(), 0
		}
	}
	return &Network{Distances: d, Truth: truth}, nil
}

// thin keeps a random spanning forest, and enough other pairs to make up the share on average.
func thin(pairs []edm.Pair, points int, share float64, rng *rand.Rand) []edm.Pair {
	groups, inForest, forest := disjoint.New(points), make([]bool, len(pairs)), 0.0
	for _, k := range rng.Perm(len(pairs)) {
		if inForest[k] = groups.Unite(pairs[k].I, pairs[k].J); inForest[k] {
			forest++
		}
	}
	var kept []edm.Pair
	chance := (share*float64(len(pairs)) - forest) / (float64(len(pairs)) - forest)
	for k, p := range pairs {
		if inForest[k] || rng.Float64() < chance {
			kept = append(kept, p)
		}
	}
	return kept
}

// AtomPoints returns the positions of one or more atoms. The ids are those of [structure.Atom.ID],
// unless an atom has no names or shares them with another; then they are 1 to n.
func AtomPoints(atoms []structure.Atom) *Points {
	points := &Points{Positions: &mat.Dense{}}
	if len(atoms) > 0 {
		points.Positions = mat.NewDense(len(atoms), 3, nil)
	}
	for v, a := range atoms {
		points.IDs = append(points.IDs, a.ID())
		points.Positions.SetRow(v, a.Position[:])
	}
	if !distinct(points.IDs) || slices.ContainsFunc(atoms, func(a structure.Atom) bool { return a.Name == "" }) {
		for v := range atoms {
			points.IDs[v] = strconv.Itoa(v + 1)
		}
	}
	return points
}

// recogniseAtoms fills in the atoms, if every id is an atom's.
func (d *Distances) recogniseAtoms() {
	var atoms []structure.Atom
	for _, id := range d.IDs {
		a, ok := structure.ParseID(id)
		if !ok {
			return
		}
		atoms = append(atoms, a)
	}
	d.Atoms, d.Molecular = atoms, true
}
