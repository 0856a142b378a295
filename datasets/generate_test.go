package datasets

import (
	"math"
	"math/rand/v2"
	"reflect"
	"runtime/debug"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/edmc-go/edmc/datasets/structure"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/disjoint"
)

func TestSensorsRangeAllWithinOneRadius(t *testing.T) {
	for _, s := range []Sensors{{Dim: 1}, {Shape: "ring"}, {Shape: "c", Dim: 3}, {Shape: "comb", Degree: 500}} {
		s.Points, s.Degree = 150, max(s.Degree, 10)
		network, err := s.Generate()
		if err != nil {
			t.Fatal(err)
		}
		d, radius, within := edm.FromPoints(network.Truth.Positions), 0.0, 0
		for _, p := range network.Distances.Pairs {
			if radius = max(radius, p.Distance); math.Abs(p.Distance-math.Sqrt(d.At(p.I, p.J))) > 1e-9 {
				t.Fatalf("%+v: %+v is not exact", s, p)
			}
		}
		for i := range s.Points {
			for j := range i {
				if math.Sqrt(d.At(i, j)) <= radius+1e-9 {
					within++
				}
			}
		}
		if got := len(network.Distances.Pairs); got != within || got != 75*int(min(s.Degree, 149)) {
			t.Errorf("%+v: %d pairs, and %d within the radius", s, got, within)
		}
	}
}

func TestSensorNoiseMatchesItsSigmaAndSeed(t *testing.T) {
	s := Sensors{Points: 1000, Noise: 0.05, Anchors: 3, Seed: 5}
	network, _ := s.Generate()
	d := edm.FromPoints(network.Truth.Positions)
	var scores []float64
	for _, p := range network.Distances.Pairs {
		scores = append(scores, (p.Distance-math.Sqrt(d.At(p.I, p.J)))*math.Sqrt(p.Weight))
	}
	if mean, deviation := stat.MeanStdDev(scores, nil); math.Abs(mean) > 0.05 || math.Abs(deviation-1) > 0.05 {
		t.Errorf("mean %g, deviation %g", mean, deviation)
	}
	same, _ := s.Generate()
	s.Seed++
	other, _ := s.Generate()
	if !reflect.DeepEqual(network, same) || reflect.DeepEqual(network, other) {
		t.Error("the seed does not decide the network")
	}
}

func TestImpossibleSensors(t *testing.T) {
	for _, s := range []Sensors{{Shape: "star"}, {Points: 1}, {Anchors: 101}, {Dim: 4}, {Noise: -1}, {Degree: math.NaN()}, {Points: 1e7 + 1, Degree: 1e-6}, {Points: 1e7, Degree: math.Inf(1)}} {
		if _, err := s.Generate(); err == nil {
			t.Errorf("%+v passed", s)
		}
	}
}

func TestACutoffIsJudgedByThePairsThatItGives(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(100 << 20))
	line := func(spacing float64) []structure.Atom {
		atoms := make([]structure.Atom, 20_000)
		for v := range atoms {
			atoms[v].Position[0] = spacing * float64(v)
		}
		return atoms
	}
	if _, err := (Molecule{Atoms: line(1e-3)}).Generate(); err == nil || !strings.Contains(err.Error(), "a shorter cutoff") {
		t.Errorf("crowded atoms: %v", err)
	}
	if network, err := (Molecule{Atoms: line(100), Cutoff: 150}).Generate(); err != nil || len(network.Distances.Pairs) != 19_999 {
		t.Errorf("far atoms: %v", err)
	}
}

func TestMoleculeFollowsTheProtocol(t *testing.T) {
	rng, atoms := rand.New(rand.NewPCG(1, 0)), make([]structure.Atom, 512)
	for v := range atoms {
		atoms[v].Position = [3]float64{float64(v%8*2) + rng.Float64()/2, float64(v/8%8*2) + rng.Float64()/2, float64(v / 64 * 2)}
	}
	all, _ := Molecule{Atoms: atoms, Keep: 1}.Generate()
	network, err := Molecule{Atoms: atoms, Noise: 0.1}.Generate()
	if err != nil {
		t.Fatal(err)
	}
	d, groups, joins, above := edm.FromPoints(network.Truth.Positions), disjoint.New(len(atoms)), 0, 0.0
	for _, b := range network.Distances.Bounds {
		distance := math.Sqrt(d.At(b.I, b.J))
		if distance > 6 || b.Excess(distance) != 0 {
			t.Fatalf("%+v at a distance of %g", b, distance)
		}
		if above += b.Upper/distance - 1; groups.Unite(b.I, b.J) {
			joins++
		}
	}
	kept := float64(len(network.Distances.Bounds))
	if share := kept / float64(len(all.Distances.Pairs)); math.Abs(share-0.3) > 0.015 || math.Abs(above/kept-0.1) > 0.005 || joins != len(atoms)-1 {
		t.Errorf("share %g, mean slack %g, %d joins", share, above/kept, joins)
	}
}
