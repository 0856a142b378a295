package locate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
)

// hall has anchors around a floor of 30 by 18, in no symmetry.
var hall = [][]float64{{0, 0}, {30, 1}, {28, 18}, {1, 16}, {13, -1}, {17, 19}, {-1, 9}}

// tags ranges each place from each anchor, with normal noise. The anchors are the first points.
func tags(rng *rand.Rand, anchors [][]float64, sigma float64, places ...[]float64) (Problem, *mat.Dense) {
	all := slices.Concat(anchors, places)
	x := mat.NewDense(len(all), len(all[0]), slices.Concat(all...))
	var pairs [][2]int
	for k := range len(places) * len(anchors) {
		pairs = append(pairs, [2]int{len(anchors) + k/len(anchors), k % len(anchors)})
	}
	p := exactProblem(mat.DenseCopyOf(x), len(anchors), pairs...)
	for k := range p.Pairs {
		p.Pairs[k].Distance = math.Abs(p.Pairs[k].Distance + sigma*rng.NormFloat64())
	}
	return p, x
}

func inHall(rng *rand.Rand, count int) (places [][]float64) {
	for range count {
		places = append(places, []float64{3 + 23*rng.Float64(), 2 + 13*rng.Float64()})
	}
	return places
}

func faults(r *Result) (list []Fault) {
	for _, f := range r.Findings {
		list = append(list, f.Fault)
	}
	return list
}

// uniqueAndWrong counts the unique points, and those of them that lie over 10 sigmas from the truth.
func uniqueAndWrong(r *Result, truth *mat.Dense) (unique, wrong int) {
	for v, verdict := range r.Verdicts {
		if verdict == Unique {
			if unique++; !(floats.Distance(r.Points.RawRowView(v), truth.RawRowView(v), 2) <= 10*r.Sigma(v)) {
				wrong++
			}
		}
	}
	return unique, wrong
}

func changeDistances(p Problem, change func(d float64) float64) {
	for k := range p.Pairs {
		p.Pairs[k].Distance = change(p.Pairs[k].Distance)
	}
}

func TestEachFaultIsNamedWithItsSize(t *testing.T) {
	for name, c := range map[string]struct {
		spoil   func(p Problem)
		fault   Fault
		anchors []int
		size    func(p Problem) float64
	}{
		"swap": {
			func(p Problem) {
				p.Anchors[0].Position, p.Anchors[2].Position = p.Anchors[2].Position, p.Anchors[0].Position
			},
			SwappedIDs, []int{0, 2}, func(p Problem) float64 { return floats.Distance(p.Anchors[0].Position, p.Anchors[2].Position, 2) },
		},
		"slip":  {func(p Problem) { p.Anchors[1].Position[1] += 4 }, MovedAnchor, []int{1}, func(Problem) float64 { return 4 }},
		"digit": {func(p Problem) { p.Anchors[3].Position[0] += 900 }, MovedAnchor, []int{3}, func(Problem) float64 { return 900 }},
		"feet":  {func(p Problem) { changeDistances(p, func(d float64) float64 { return d * 0.3048 }) }, WrongScale, nil, func(Problem) float64 { return 0.3048 }},
		"mm":    {func(p Problem) { changeDistances(p, func(d float64) float64 { return d * 1000 }) }, WrongScale, nil, func(Problem) float64 { return 1000 }},
		"long":  {func(p Problem) { changeDistances(p, func(d float64) float64 { return d * 1.07 }) }, WrongScale, nil, func(Problem) float64 { return 1.07 }},
		"one delay": {func(p Problem) {
			for k, pair := range p.Pairs {
				if pair.I == p.Anchors[1].Point || pair.J == p.Anchors[1].Point {
					p.Pairs[k].Distance += 1.5
				}
			}
		}, Offset, []int{1}, func(Problem) float64 { return 1.5 }},
		"delay": {func(p Problem) { changeDistances(p, func(d float64) float64 { return d + 1.5 }) }, Offset, nil, func(Problem) float64 { return 1.5 }},
	} {
		for seed := range uint64(4) {
			rng := rand.New(rand.NewPCG(seed, 0))
			p, truth := tags(rng, hall[:4+seed], 0.02, inHall(rng, 15)...)
			if seed == 3 { // a network, in which the anchors hear only their neighbours
				p, truth = generate(t, datasets.Sensors{Points: 36, Degree: 20, Noise: 0.001, Anchors: 5})
				slices.SortFunc(p.Anchors, func(a, b Anchor) int { return a.Point - b.Point })
			}
			for k, a := range p.Anchors {
				p.Anchors[k].Position = slices.Clone(a.Position)
			}
			c.spoil(p)
			r := mustSolve(t, p, Settings{})
			if !slices.Equal(faults(r), []Fault{c.fault}) {
				t.Errorf("%s, seed %d: found %v", name, seed, faults(r))
				continue
			}
			var anchors []int
			for _, k := range c.anchors {
				anchors = append(anchors, p.Anchors[k].Point)
			}
			if f := r.Findings[0]; !slices.Equal(f.Points, anchors) || math.Abs(f.Size/c.size(p)-1) > 0.03 || f.After > f.Before/3 {
				t.Errorf("%s, seed %d: found %+v", name, seed, f)
			}
			for v, verdict := range r.Verdicts {
				if miss := floats.Distance(r.Points.RawRowView(v), truth.RawRowView(v), 2); verdict == Unique && miss > 0.25 {
					t.Errorf("%s, seed %d: point %d is unique, and off by %g", name, seed, v, miss)
				}
			}
		}
	}
}

func TestCleanDataDrawFewFindings(t *testing.T) {
	const draws = 100
	found := 0
	for seed := range uint64(draws) {
		rng := rand.New(rand.NewPCG(seed, 0))
		p, _ := tags(rng, hall[:4+seed%4], 0.03, inHall(rng, []int{1, 2, 4, 9, 20}[seed%5])...)
		if seed%2 == 1 { // ten readings of each link
			p.Pairs = slices.Repeat(p.Pairs, 10)
			changeDistances(p, func(d float64) float64 { return d + 0.1*rng.NormFloat64() })
		}
		found += len(mustSolve(t, p, Settings{}).Findings)
	}
	if found > draws/25 {
		t.Errorf("%d findings in %d draws", found, draws)
	}
}

func TestOneBlunderIsNoMovedAnchor(t *testing.T) {
	for seed := range uint64(8) {
		rng := rand.New(rand.NewPCG(seed, 0))
		p, _ := tags(rng, hall, 0.02, inHall(rng, 1+int(seed))...)
		p.Pairs[seed%7].Distance += 3
		if r := mustSolve(t, p, Settings{}); !slices.Equal(faults(r), []Fault{GrossErrors}) || r.Verdicts[len(hall)] == Unique {
			t.Errorf("seed %d: found %v, and the tag is %v", seed, faults(r), r.Verdicts[len(hall)])
		}
	}
}

func TestAMovingTagIsNamedAndAStillOneIsNot(t *testing.T) {
	for name, c := range map[string]struct {
		moments int
		place   func(rng *rand.Rand, moment int) []float64
		dropped float64
		moving  bool
	}{
		"a walk with lost readings": {60, func(_ *rand.Rand, k int) []float64 { return []float64{5 + 0.1*float64(k), 7} }, 0.2, true},
		"three moments":             {3, func(_ *rand.Rand, k int) []float64 { return []float64{5 + 4*float64(k), 7} }, 0, true},
		"jumps":                     {30, func(rng *rand.Rand, _ int) []float64 { return inHall(rng, 1)[0] }, 0.05, true},
		"standing still":            {60, func(*rand.Rand, int) []float64 { return []float64{5, 7} }, 0, false},
	} {
		rng := rand.New(rand.NewPCG(1, 0))
		log, _ := tags(rng, hall[:5], 0.05, []float64{20, 9}, []float64{0, 0})
		log.Pairs = log.Pairs[:5] // a tag that is ranged once
		for moment := range c.moments {
			p, _ := tags(rng, hall[:5], 0.05, c.place(rng, moment))
			for _, pair := range p.Pairs {
				if pair.I++; rng.Float64() >= c.dropped {
					log.Pairs = append(log.Pairs, pair)
				}
			}
		}
		r := mustSolve(t, log, Settings{})
		named := len(r.Findings) == 1 && r.Findings[0].Fault == Moving && slices.Equal(r.Findings[0].Points, []int{6})
		if named != c.moving || (r.Verdicts[6] == Unique) == c.moving {
			t.Errorf("%s: found %+v, and the tag is %v", name, r.Findings, r.Verdicts[6])
		}
	}
}

// With one spare range a small residual is often luck, and a hundred readings of each link add no evidence.
func TestATagByAWallIsNeverUniqueAndWrong(t *testing.T) {
	for seed := range uint64(120) {
		rng := rand.New(rand.NewPCG(seed, 0))
		wall := [][]float64{{0, 0}, {14, 0.3 * rng.NormFloat64()}, {30, 0}}
		p, truth := tags(rng, wall, 0.1, inHall(rng, 1)...)
		known, readings := seed%3 == 2, []int{1, 100, 100}[seed%3]
		links := p.Pairs
		p.Pairs = nil
		for k := range readings * len(links) {
			pair := links[k%len(links)]
			p.Pairs = append(p.Pairs, edm.Pair{I: pair.I, J: pair.J, Distance: pair.Distance + 0.001*rng.NormFloat64(), Weight: 100})
		}
		r := mustSolve(t, p, Settings{Model: Model{KnownSigmas: known}})
		if _, wrong := uniqueAndWrong(r, truth); wrong > 0 {
			t.Errorf("seed %d: the tag is at %v, with a sigma of %g, and belongs at %v", seed, r.Points.RawRowView(3), r.Sigma(3), truth.RawRowView(3))
		}
	}
}

func TestBlockedPathsLeaveNoTagUniqueAndWrong(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	p, truth := tags(rng, hall[:4], 0.05, inHall(rng, 400)...)
	for k := range p.Pairs {
		if p.Pairs[k].Weight = 400; rng.IntN(10) == 0 {
			p.Pairs[k].Distance += 2 * rng.ExpFloat64()
		}
	}
	// Two tags in three have no blocked path.
	if unique, wrong := uniqueAndWrong(mustSolve(t, p, Settings{Model: Model{KnownSigmas: true, Robust: true}}), truth); unique < 230 || wrong > 1 {
		t.Errorf("%d tags are unique, and %d of them wrong", unique, wrong)
	}
}

func TestRedundancyNumbersAreTheDiagonalOfTheResidualProjection(t *testing.T) {
	for _, c := range []struct {
		dim, anchors int
		bias         bool
	}{{2, 0, false}, {2, 4, true}, {3, 5, false}, {3, 0, true}} {
		p, _ := generate(t, datasets.Sensors{Points: 80, Dim: c.dim, Degree: 24, Noise: 0.01, Anchors: c.anchors, Seed: 1})
		p.Pairs = append(p.Pairs, p.Pairs[5], p.Pairs[5], p.Pairs[9])
		r := mustSolve(t, p, Settings{Dim: c.dim, Model: Model{KnownSigmas: true, Bias: c.bias}})
		jacobian := rangeJacobian(p, r.Points, c.bias)
		inverse := pseudoInverse(p, c.dim, jacobian)
		for k, pair := range p.Pairs {
			row := jacobian.RowView(k)
			want := 1 - mat.Inner(row, inverse, row)
			standardised := math.Sqrt(pair.Weight/want) * (length(r.Points, pair.I, pair.J) + r.Bias - pair.Distance)
			if math.Abs(r.RedundancyNumbers[k]-want) > 1e-6 || math.Abs(r.Standardised[k]-standardised) > 1e-4 {
				t.Fatalf("%+v: pair %d has %g and %g, and needs %g and %g", c, k, r.RedundancyNumbers[k], r.Standardised[k], want, standardised)
			}
		}
		if sum := floats.Sum(r.RedundancyNumbers); math.Abs(sum-float64(r.Redundancy)) > 1e-4 {
			t.Errorf("%+v: they add up to %g, and the redundancy is %d", c, sum, r.Redundancy)
		}
	}
}

func TestAPointWithNoSpareRangeIsUnchecked(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	p, x := tags(rng, hall, 0.02, inHall(rng, 4)...)
	last := p.Points - 1
	p.Pairs = p.Pairs[:3*len(hall)]
	for _, v := range []int{last - 1, last - 2, last - 2} { // a second reading checks only itself
		p.Pairs = append(p.Pairs, edm.Pair{I: v, J: last, Distance: length(x, v, last), Weight: 1})
	}
	if r := mustSolve(t, p, Settings{}); len(r.Findings) != 1 || r.Findings[0].Fault != Unchecked || !slices.Equal(r.Findings[0].Points, []int{last}) {
		t.Errorf("found %+v", r.Findings)
	}
}

// On a tilted plane, the error bars must be those of the same problem in two dimensions.
func TestATagInItsAnchorsPlaneHasErrorBarsWithinIt(t *testing.T) {
	var tilted [][]float64
	for _, a := range append(hall[:4:4], []float64{9, 6}) {
		tilted = append(tilted, []float64{a[0], 0.6 * a[1], 2 + 0.8*a[1]})
	}
	for _, excess := range []float64{0, -0.002, 0.002} { // the last lifts the tag a little off the plane
		var sigmas []float64
		for _, places := range [][][]float64{tilted, append(hall[:4:4], []float64{9, 6})} {
			p, _ := tags(rand.New(rand.NewPCG(1, 0)), places[:4], 0, places[4])
			for k := range p.Pairs {
				p.Pairs[k].Distance, p.Pairs[k].Weight = p.Pairs[k].Distance+excess, 400
			}
			r := mustSolve(t, p, Settings{Model: Model{KnownSigmas: true}})
			if sigmas = append(sigmas, r.Sigma(4)); len(places[0]) == 3 && (r.Verdicts[4] != Mirror || !slices.Equal(r.InPlane, []int{4})) {
				t.Errorf("an excess of %g: the tag is %v, and %v are in the plane", excess, r.Verdicts[4], r.InPlane)
			}
		}
		if !(math.Abs(sigmas[0]/sigmas[1]-1) < 0.01) {
			t.Errorf("an excess of %g: the sigmas are %v", excess, sigmas)
		}
	}
}
