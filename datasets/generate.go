package datasets

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/datasets/internal/synthetic"
	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/datasets/structure"
	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/memory"
)

// A Network is a made-up problem, with its answer.
type Network struct {
	Distances *Distances
	Truth     *Points
	// Anchors is nil if there are none.
	Anchors *Points
}

// Sensors describes a random network of radios, about 10 units apart, that each range all others
// within one radius. The zero value works.
type Sensors struct {
	// Points defaults to 100, and Dim to 2.
	Points, Dim int
	// Degree is the mean number of neighbours, which sets the radius. The default is 12.
	Degree float64
	// Noise is each range's sigma as a share of its length, or of 0.3 radii if that is more.
	Noise float64
	// Shape is the floor plan: square (the default), c, ring or comb.
	Shape string
	// Anchors is how many points, far from each other, have known positions.
	Anchors int
	Seed    uint64
}

// Generate makes the network. The same description gives the same one.
func (s Sensors) Generate() (*Network, error) {
	s = s.withDefaults()
	if err := s.Validate(); err != nil {
		return nil, err
	}
	rng := rand.New(rand.NewPCG(s.Seed, 0))
	x := synthetic.Points(rng, s.Points, s.Dim, synthetic.Shapes[s.Shape])
	pairs, radius := synthetic.ClosestPairs(x, int(s.pairs()))
	if s.Noise > 0 {
		synthetic.AddNoise(rng, pairs, s.Noise, 0.3*radius)
	}
	ids := make([]string, s.Points)
	for v := range ids {
		ids[v] = fmt.Sprint("s", v+1)
	}
	network := &Network{
		Distances: &Distances{IDs: ids, Pairs: pairs, Weighted: s.Noise > 0, Labelled: true},
		Truth:     &Points{IDs: ids, Positions: x.Dense()},
	}
	if s.Anchors > 0 {
		rows := synthetic.FarApart(x, s.Anchors)
		network.Anchors = &Points{Positions: x.Pick(rows).Dense()}
		for _, v := range rows {
			network.Anchors.IDs = append(network.Anchors.IDs, ids[v])
		}
	}
	return network, nil
}

func (s Sensors) withDefaults() Sensors {
	s.Points, s.Dim, s.Degree, s.Shape = cmp.Or(s.Points, 100), cmp.Or(s.Dim, 2), cmp.Or(s.Degree, 12), cmp.Or(s.Shape, "square")
	return s
}

// Validate returns the error that Generate would.
func (s Sensors) Validate() error {
	switch s = s.withDefaults(); {
	case synthetic.Shapes[s.Shape] == nil:
		return invalid.Errorf("there is no shape %q; choose from %s", s.Shape, strings.Join(slices.Sorted(maps.Keys(synthetic.Shapes)), ", "))
	case s.Points < 2 || s.Anchors < 0 || s.Anchors > s.Points:
		return invalid.Errorf("a network cannot have %d points of which %d are anchors; it needs 2 points or more", s.Points, s.Anchors)
	case s.Points > table.MostPoints:
		return invalid.Errorf("a network cannot have %d points; choose %d or fewer, which is all that edmc reads", s.Points, table.MostPoints)
	case s.Dim < 1 || s.Dim > 3 || s.Dim == 1 && s.Shape != "square":
		return invalid.Errorf("the shape %s cannot have %d dimensions; choose 2 or 3", s.Shape, s.Dim)
	case !(s.Degree > 0) || !(s.Noise >= 0 && s.Noise <= 10):
		return invalid.Errorf("the degree is %g and the noise %g; the degree must be positive, and the noise from 0 to 10", s.Degree, s.Noise)
	}
	return checkNetwork(s.Points, s.pairs(), "fewer points or a lower degree")
}

func (s Sensors) pairs() float64 {
	return math.Ceil(float64(s.Points) * min(s.Degree, float64(s.Points-1)) / 2)
}

// checkNetwork refuses a network that memory cannot hold while it is made, checked and written.
func checkNetwork(points int, pairs float64, cure string) error {
	const numbersPerPoint, numbersPerPair = 32, 16 // measured as peak memory, with a margin
	what := fmt.Sprintf("a network of %d points and about %.0f pairs", points, pairs)
	if err := memory.Check(what, numbersPerPoint*float64(points)+numbersPerPair*pairs); err != nil {
		return fmt.Errorf("%w; choose %s", err, cure)
	}
	return nil
}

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
		return nil, invalid.Errorf("the cutoff is %g, the share to keep %g and the noise %g; they must be positive, up to 1, and from 0 to 10", m.Cutoff, m.Keep, m.Noise)
	}
	truth, rng := AtomPoints(m.Atoms), rand.New(rand.NewPCG(m.Seed, 0))
	x := linalg.Of(truth.Positions)
	if err := checkNetwork(len(m.Atoms), synthetic.EstimatePairs(x, m.Cutoff), "a shorter cutoff"); err != nil {
		return nil, err
	}
	near := synthetic.PairsWithin(x, m.Cutoff)
	d := &Distances{IDs: truth.IDs, Labelled: true, Pairs: synthetic.Thin(rng, near, len(m.Atoms), m.Keep)}
	if len(d.Pairs) == 0 {
		return nil, invalid.New("no two atoms are within the cutoff; raise it")
	}
	if m.Noise > 0 {
		d.Bounds = synthetic.ReplaceByBounds(rng, d.Pairs, m.Noise)
	}
	return &Network{Distances: d, Truth: truth}, nil
}
