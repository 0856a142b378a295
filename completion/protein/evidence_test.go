package protein

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/edmc-go/edmc/internal/linalg"
)

// The distances come from an ideal chain, in which x is HB3 and y is HB2 for every second residue.
func TestViolationsAreCountedUnderOneAssignment(t *testing.T) {
	p := Problem{Sequence: spelt("ALFDNA")}
	m := newMolecule(p.Sequence, nil)
	for k := 1; k < 5; k++ {
		for side, name := range []string{"HB2", "HB3"} {
			actual := Site{k, []string{"HB2", "HB3"}[(side+k)%2]}
			for _, other := range []Site{{k, "H"}, {k, "HA"}, {k + 1, "H"}, {k, "O"}} {
				d := m.idealDistance(m.index[actual], m.index[other])
				p.Distances = append(p.Distances, Distance{Pairs: [][2]Site{{{k, name}, other}}, Floating: [][2]string{{"HB", ""}}, Lower: d - 0.1, Upper: d + 0.1, Weight: 1})
			}
		}
	}
	r := folded(t, p, Settings{Models: 3, Keep: 1})
	at, best := r.residues(), r.Models[0]
	for k, d := range p.Distances {
		site, other := d.Pairs[0][0], d.Pairs[0][1]
		if best.Assigned[slices.Index(r.Floating, Site{site.Residue, "HB"})] == "HB3" {
			site.Name = map[string]string{"HB2": "HB3", "HB3": "HB2"}[site.Name]
		}
		if length := gap(at[site.Residue][site.Name], at[other.Residue][other.Name]); math.Abs(length-best.Values[k]) > 1e-9 || math.Abs(best.Excess[k]) > 0.3 {
			t.Errorf("%v is %.2f Å, and is reported as %.2f", d, length, best.Values[k])
		}
	}
	if len(r.Models) != 1 {
		t.Errorf("%d models were kept", len(r.Models))
	}
}

// Only one of a pair can be so near, though the sum over both would meet either limit.
func TestXAndYCannotBothBeTheNearOne(t *testing.T) {
	p := Problem{Sequence: spelt("ANA")}
	for _, name := range []string{"HD21", "HD22"} {
		p.Distances = append(p.Distances, Distance{Pairs: [][2]Site{{{1, name}, {1, "OD1"}}}, Floating: [][2]string{{"HD2", ""}}, Upper: 2.5, Weight: 1})
	}
	if excess := folded(t, p, Settings{Models: 1}).Models[0].Excess; slices.Max(excess) < 0.5 || slices.Min(excess) > 0.1 {
		t.Errorf("the excesses are %.2f", excess)
	}
}

func TestAProlineIsCisOnlyIfItsDistancesAsk(t *testing.T) {
	for atom, cis := range map[string]bool{"HA": true, "HD2": false} {
		p := Problem{Sequence: spelt("ASPAA"), Distances: []Distance{within(Site{1, "HA"}, Site{2, atom}, 3)}}
		r := folded(t, p, Settings{Models: 1})
		if at := r.residues(); (gap(at[1]["CA"], at[2]["CA"]) < 3.2) != cis || (r.Cis != nil) != cis || r.Models[0].Excess[0] > 0.1 || p.Sequence[2].Cis {
			t.Errorf("to %s: %v is cis, and the excess is %.2f", atom, r.Cis, r.Models[0].Excess)
		}
	}
}

// The couplings follow Da·(3cos²θ − 1 + 1.5·R·sin²θ·cos 2φ).
func TestTheTensorComesBack(t *testing.T) {
	const magnitude, rhombicity = -8, 0.3
	p := Problem{Sequence: spelt("AAAAAAAAAAAAAA")}
	s, _ := p.compile()
	x := newCoarseModel(s).drawChain(rand.New(rand.NewPCG(1, 1)))
	for k := 1; k < len(p.Sequence); k++ {
		n, h := x.Row(s.index[Site{k, "N"}]), x.Row(s.index[Site{k, "H"}])
		u := r3.NewRotation(1, r3.Vec{X: 1, Y: 2, Z: 3}).Rotate(r3.Unit(r3.Vec{X: n[0] - h[0], Y: n[1] - h[1], Z: n[2] - h[2]}))
		p.Couplings = append(p.Couplings, Coupling{Sites: [2]Site{{k, "N"}, {k, "H"}}, Value: magnitude * (3*u.Z*u.Z - 1 + 1.5*rhombicity*(u.X*u.X-u.Y*u.Y)), Weight: 1})
	}
	s, err := p.compile()
	if err != nil {
		t.Fatal(err)
	}
	predicted := make([]float64, len(p.Couplings))
	if a := s.media[0].measure(x, predicted); math.Abs(a.Magnitude-magnitude)+math.Abs(a.Rhombicity-rhombicity)+a.Q+math.Abs(predicted[3]-p.Couplings[3].Value) > 1e-6 {
		t.Errorf("%+v", a)
	}
	p.Couplings = p.Couplings[:5]
	if _, err := p.compile(); err == nil {
		t.Error("five couplings made a tensor")
	}
}

func TestADrawnChainHasItsTorsions(t *testing.T) {
	p := Problem{Sequence: spelt("AKGA"), Torsions: []Torsion{
		{[4]Site{{0, "C"}, {1, "N"}, {1, "CA"}, {1, "C"}}, [][2]float64{{50, 50}}, 1}, {[4]Site{{2, "N"}, {1, "C"}, {1, "CA"}, {1, "N"}}, [][2]float64{{-20, -20}}, 1},
	}}
	s, _ := p.compile()
	x := newCoarseModel(s).drawChain(rand.New(rand.NewPCG(1, 1)))
	for k := range s.torsions {
		if _, excess := s.torsions[k].Measure(x); math.Abs(excess) > 1e-6 {
			t.Errorf("torsion %d is off by %g", k, excess)
		}
	}
	for _, r := range s.lengths {
		if miss := linalg.Distance(x.Row(int(r.I)), x.Row(int(r.J))) - r.Distance; math.Abs(miss) > 1e-9 {
			t.Errorf("%v to %v is off by %g", s.atoms[r.I].Site, s.atoms[r.J].Site, miss)
		}
	}
}

func TestALooseTailStaysOutOfTheCore(t *testing.T) {
	p := helix("AEFWKLVRITQY")
	p.Sequence = spelt("AEFWKLVRITQYAAAA")
	for seed := range uint64(3) {
		r := folded(t, p, Settings{Models: 2, Seed: seed})
		if slices.Max(r.Core) > 11 || len(r.Core) < 8 {
			t.Errorf("seed %d: the core is %v", seed, r.Core)
		}
		for _, residue := range r.residues()[1:12] {
			for _, name := range []string{"CG", "CG1", "OG1"} {
				if at, found := residue[name]; found {
					b, c := r3.Unit(r3.Sub(residue["CB"], residue["CA"])), r3.Sub(at, residue["CB"])
					if cos := r3.Cos(r3.Cross(r3.Sub(residue["CA"], residue["N"]), b), r3.Cross(b, c)); math.Cos(3*math.Acos(cos)) > 0 {
						t.Errorf("seed %d: a χ1 of %.0f° is eclipsed", seed, math.Acos(cos)/degree)
					}
				}
			}
		}
	}
}
