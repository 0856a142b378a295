package locate

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/edm"
)

// scatter returns points in a box, of which the first are anchors, with all their pairs but those among anchors.
func scatter(rng *rand.Rand, points, anchors int, box ...float64) (Problem, *mat.Dense) {
	p, truth := Problem{Partial: edm.Partial{Points: points}}, mat.NewDense(points, len(box), nil)
	for v := range points {
		for axis, size := range box {
			truth.Set(v, axis, size*rng.Float64())
		}
		if v < anchors {
			p.Anchors = append(p.Anchors, Anchor{v, slices.Clone(truth.RawRowView(v))})
		}
		for u := 0; u < v && v >= anchors; u++ {
			p.Pairs = append(p.Pairs, edm.Pair{I: u, J: v, Distance: length(truth, u, v), Weight: 1})
		}
	}
	return p, truth
}

func addNoise(rng *rand.Rand, p Problem, sigma float64) {
	for k := range p.Pairs {
		p.Pairs[k].Distance, p.Pairs[k].Weight = p.Pairs[k].Distance+sigma*rng.NormFloat64(), 1/(sigma*sigma)
	}
}

func worstMiss(a, b *mat.Dense) float64 {
	return floats.Distance(a.RawMatrix().Data, b.RawMatrix().Data, math.Inf(1))
}

// The answer must be a stationary point of the whole adjustment, and have its covariances. The Jacobian is by finite differences.
func TestAnchorsWithErrorsHeightsAndACalibrationAreOneAdjustment(t *testing.T) {
	const points, dim, sigma = 12, 3, 0.01
	for seed := range uint64(3) {
		rng := rand.New(rand.NewPCG(seed, 0))
		p, truth := scatter(rng, points, 6, 30, 30, 20)
		site := Site{AnchorSigmas: [][]float64{{0.03, 0.02, 0.05}, {0.03, 0.03, 0}, nil, {0.1, 0.1, 0.1}, {0.02, 0.02, 0.02}, {0.04, 0.04, 0.04}}}
		reading := func(x []float64, k int) float64 {
			from, to := slices.Clone(x[dim*p.Pairs[k].I:][:dim]), x[dim*p.Pairs[k].J:][:dim]
			from[2] += site.InstrumentHeights[k][0] - site.InstrumentHeights[k][1]
			return (1+x[points*dim+1])*floats.Distance(from, to, 2) + x[points*dim]
		}
		for k := range p.Pairs {
			site.InstrumentHeights = append(site.InstrumentHeights, [2]float64{2 * rng.Float64(), 2 * rng.Float64()})
			p.Pairs[k].Distance = reading(append(slices.Clone(truth.RawMatrix().Data), 0.2, 0.01), k)
		}
		addNoise(rng, p, sigma/2) // so that the residuals never belie the sigmas
		for k := range p.Pairs {
			p.Pairs[k].Weight = 1 / (sigma * sigma)
		}
		p.Anchors[4].Position[2], p.Anchors[3].Position[0] = math.NaN(), p.Anchors[3].Position[0]+0.05
		r := mustSolve(t, p, Settings{Tolerance: 1e-12, Model: Model{KnownSigmas: true}, Site: site, Calibrate: Terms{Offset: true, Scale: true}})

		const held = 1e-6
		residuals := func(dst, x []float64) {
			dst = dst[:0]
			for k, pair := range p.Pairs {
				dst = append(dst, (reading(x, k)-pair.Distance)/sigma)
			}
			for k, a := range p.Anchors {
				for axis, given := range a.Position {
					size := held
					if site.AnchorSigmas[k] != nil {
						size = max(size, site.AnchorSigmas[k][axis])
					}
					if !math.IsNaN(given) {
						dst = append(dst, (x[dim*k+axis]-given)/size)
					}
				}
			}
		}
		x, rows := append(slices.Clone(r.Points.RawMatrix().Data), r.Calibration.Offset, r.Calibration.Scale), len(p.Pairs)+6*dim-1
		jacobian, misfits := mat.NewDense(rows, len(x), nil), make([]float64, rows)
		fd.Jacobian(jacobian, residuals, x, &fd.JacobianSettings{Formula: fd.Central})
		residuals(misfits, x)
		var normal, covariance, step mat.Dense
		if normal.Mul(jacobian.T(), jacobian); covariance.Inverse(&normal) != nil {
			t.Fatal("the adjustment is singular")
		}
		if step.Product(&covariance, jacobian.T(), mat.NewVecDense(rows, misfits)); mat.Norm(&step, math.Inf(1)) > 1e-4*sigma || r.Points.At(1, 2) != truth.At(1, 2) {
			t.Errorf("seed %d: the step is %g, and a held height is off by %g", seed, mat.Norm(&step, math.Inf(1)), r.Points.At(1, 2)-truth.At(1, 2))
		}
		for v := range points {
			if want := covariance.Slice(dim*v, dim*v+dim, dim*v, dim*v+dim); !mat.EqualApprox(r.Covariance(v), want, 1e-4*mat.Trace(want)+1e-9) {
				t.Errorf("seed %d, point %d: the covariance is\n%.3g\nand not\n%.3g", seed, v, mat.Formatted(r.Covariance(v)), mat.Formatted(want))
			}
		}
		got, want := []float64{r.Calibration.Sigma.Offset, r.Calibration.Sigma.Scale}, []float64{math.Sqrt(covariance.At(points*dim, points*dim)), math.Sqrt(covariance.At(points*dim+1, points*dim+1))}
		if floats.Div(got, want); !floats.EqualApprox(got, []float64{1, 1}, 1e-3) || math.Abs(r.Fitted(7)-reading(x, 7)) > 1e-9 {
			t.Errorf("seed %d: the calibration's sigmas are %v times the right ones", seed, got)
		}
	}
}

// Without sigmas for the ranges, their noise must be found, since it weighs them against the anchors.
func TestAnchorsWithErrorsNeedNoSigmasForTheRanges(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	p, _ := scatter(rng, 18, 5, 30, 30)
	addNoise(rng, p, 0.02)
	for _, a := range p.Anchors {
		a.Position[0], a.Position[1] = a.Position[0]+0.3*rng.NormFloat64(), a.Position[1]+0.3*rng.NormFloat64()
	}
	site := Site{AnchorSigmas: slices.Repeat([][]float64{{0.3, 0.3}}, 5)}
	known := mustSolve(t, p, Settings{Model: Model{KnownSigmas: true}, Site: site})
	for k := range p.Pairs {
		p.Pairs[k].Weight = 1
	}
	r := mustSolve(t, p, Settings{Site: site})
	if worstMiss(r.Points, known.Points) > 1e-3 || math.Abs(r.Sigma(9)/known.Sigma(9)-1) > 0.1 || r.Findings != nil {
		t.Errorf("the points differ by %g, the sigma is %g for %g, and the findings are %v", worstMiss(r.Points, known.Points), r.Sigma(9), known.Sigma(9), r.Findings)
	}
	p.Anchors[2].Position[0] += 6
	if r = mustSolve(t, p, Settings{Site: site}); len(r.Findings) == 0 || r.Findings[0].Fault != MovedAnchor || r.Findings[0].Points[0] != 2 {
		t.Errorf("an anchor 20 sigmas off gives %+v", r.Findings)
	}
}

func TestOneLooseAnchorLeavesTheOthersFirm(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	p, _ := scatter(rng, 14, 5, 30, 30)
	for k := range p.Pairs {
		p.Pairs[k].Distance += 0.02 * rng.NormFloat64()
	}
	r := mustSolve(t, p, Settings{Site: Site{AnchorSigmas: append([][]float64{{1e3, 1e3}}, slices.Repeat([][]float64{{0.01, 0.01}}, 4)...)}})
	p.Anchors = p.Anchors[1:]
	want := mustSolve(t, p, Settings{Site: Site{AnchorSigmas: slices.Repeat([][]float64{{0.01, 0.01}}, 4)}})
	if math.Abs(r.Sigma(9)/want.Sigma(9)-1) > 0.05 {
		t.Errorf("the sigma is %g, and %g without that anchor", r.Sigma(9), want.Sigma(9))
	}
}

func TestEqualDistancesTellNoScale(t *testing.T) {
	for _, distance := range []float64{0, 5} {
		p, _ := scatter(rand.New(rand.NewPCG(1, 0)), 10, 4, 30, 30)
		for k := range p.Pairs {
			p.Pairs[k].Distance = distance
		}
		if r, err := Solve(t.Context(), p, Settings{Calibrate: Terms{Scale: true}}); err != nil || r.Calibration.Fitted.Scale {
			t.Errorf("distances of %g give a scale, or the error %v", distance, err)
		}
	}
}

func TestACalibrationIsFoundAndServesAgain(t *testing.T) {
	for _, scale := range []float64{0.03, 1/0.3048 - 1, -0.99} {
		rng := rand.New(rand.NewPCG(2, 0))
		p, truth := scatter(rng, 20, 6, 20, 15)
		p.Pairs = slices.DeleteFunc(p.Pairs, func(pair edm.Pair) bool { return pair.I >= 6 })
		offsets := []float64{0.3, 0.1, -0.2, 0, 0.25, 0.05}
		for k, pair := range p.Pairs {
			p.Pairs[k].Distance = (1 + scale) * (pair.Distance + 0.4 + offsets[pair.I])
		}
		for _, terms := range []Terms{{Auto: true}, {Offset: true, Scale: true, Devices: true}} {
			r := mustSolve(t, p, Settings{Calibrate: terms})
			again := mustSolve(t, p, Settings{Site: Site{Calibration: r.Calibration.Calibration}})
			if worstMiss(r.Points, truth) > 1e-5 || worstMiss(again.Points, truth) > 1e-5 || math.Abs((1+r.Calibration.Scale)/(1+scale)-1) > 1e-6 || math.Abs(again.Fitted(3)/p.Pairs[3].Distance-1) > 1e-6 {
				t.Errorf("%+v at the scale %g: found %g, off by %g and then %g", terms, scale, r.Calibration.Scale, worstMiss(r.Points, truth), worstMiss(again.Points, truth))
			}
		}
	}
}

func TestAutoLeavesCleanDataAlone(t *testing.T) {
	const trials = 30
	changed := 0
	for seed := range uint64(trials) {
		rng := rand.New(rand.NewPCG(seed, 3))
		p, _ := scatter(rng, 16, 5, 20, 15)
		p.Pairs = slices.DeleteFunc(p.Pairs, func(pair edm.Pair) bool { return pair.I >= 5 })
		addNoise(rng, p, 0.02)
		settings := Settings{PointsOnly: true}
		plain := mustSolve(t, p, settings)
		settings.Calibrate.Auto = true
		if r := mustSolve(t, p, settings); r.Calibration.Fitted != (Terms{}) {
			changed++
		} else if worstMiss(r.Points, plain.Points) > 1e-4 {
			t.Errorf("seed %d: nothing was fitted, yet the points moved by %g", seed, worstMiss(r.Points, plain.Points))
		}
	}
	if changed > 2 { // about one in a hundred is expected
		t.Errorf("%d of %d clean problems got a calibration", changed, trials)
	}
}

// ceiling has three anchors at a height of 3, and tags at 1.2.
func ceiling() (Problem, *mat.Dense) {
	x := mat.NewDense(6, 3, []float64{0, 0, 3, 9, 0, 3, 2, 7, 3, 3, 2, 1.2, 8, 6, 1.2, 0.1, 0, 1.2})
	p := exactProblem(x, 3, [2]int{3, 0}, [2]int{3, 1}, [2]int{3, 2}, [2]int{4, 0}, [2]int{4, 1}, [2]int{4, 2}, [2]int{5, 0}, [2]int{5, 1}, [2]int{5, 2})
	for k := range p.Pairs {
		p.Pairs[k].Weight = 1e4
	}
	return p, x
}

func TestAKnownHeightSettlesTheSide(t *testing.T) {
	p, truth := ceiling()
	for name, sigmas := range map[string][][]float64{"in the plane": nil, "in space": slices.Repeat([][]float64{{0, 0, 0.01}}, 3)} {
		r := mustSolve(t, p, Settings{Model: Model{KnownSigmas: true}, Site: Site{Height: new(1.2), AnchorSigmas: sigmas}})
		if worstMiss(r.Points, truth) > 1e-6 || r.Points.At(4, 2) != 1.2 || slices.Min(r.Verdicts) != Unique || r.Covariance(3).At(2, 2) > 1e-9 || r.Mirrored != nil {
			t.Errorf("%s: off by %g, with the verdicts %v", name, worstMiss(r.Points, truth), r.Verdicts)
		}
	}
}

func TestRoughPlacesPickASideWhichStaysInDoubt(t *testing.T) {
	p, truth := ceiling()
	nan := math.NaN()
	r := mustSolve(t, p, Settings{Site: Site{Start: []Anchor{{3, []float64{5, 5, 0}}, {4, []float64{nan, nan, 9}}, {5, []float64{nan, nan, 2.9}}}}})
	if truth.Set(4, 2, 4.8); worstMiss(r.Points, truth) > 1e-6 || !slices.Equal(r.Verdicts[3:], []Verdict{Mirror, Mirror, Mirror}) {
		t.Errorf("got %.3f, with the verdicts %v", mat.Formatted(r.Points), r.Verdicts)
	}

	// They do not overrule the data.
	p, truth = scatter(rand.New(rand.NewPCG(4, 0)), 9, 4, 10, 10)
	if r = mustSolve(t, p, Settings{Site: Site{Start: []Anchor{{6, []float64{-40, 30}}}}}); worstMiss(r.Points, truth) > 1e-6 || r.Verdicts[6] != Unique {
		t.Errorf("a wrong rough place moved the answer by %g", worstMiss(r.Points, truth))
	}
}

func TestSingleCoordinatesFixAFrame(t *testing.T) {
	for seed := range uint64(4) {
		p, truth := scatter(rand.New(rand.NewPCG(seed, 5)), 12, 0, 50, 50, 30)
		known := func(v int, axes ...int) {
			position := []float64{math.NaN(), math.NaN(), math.NaN()}
			for _, axis := range axes {
				position[axis] = truth.At(v, axis)
			}
			p.Anchors = append(p.Anchors, Anchor{v, position})
		}
		for v := range 5 {
			known(v, 2)
		}
		if r := mustSolve(t, p, Settings{}); slices.Max(r.Verdicts) != Free || r.Points.At(3, 2) != truth.At(3, 2) || r.RMS > 1e-6 {
			t.Errorf("seed %d: heights alone give the verdicts %v and the misfit %g", seed, r.Verdicts, r.RMS)
		}
		known(5, 0, 1)
		known(6, 0, 1)
		if r := mustSolve(t, p, Settings{}); slices.Max(r.Verdicts) != Mirror || r.RMS > 1e-6 {
			t.Errorf("seed %d: two level places give the verdicts %v", seed, r.Verdicts)
		}
		known(7, 0, 1)
		if r := mustSolve(t, p, Settings{}); slices.Min(r.Verdicts) != Unique || worstMiss(r.Points, truth) > 1e-5 {
			t.Errorf("seed %d: three give the verdicts %v, off by %g", seed, r.Verdicts, worstMiss(r.Points, truth))
		}
	}
}

func TestAFixedSlopeDistanceHolds(t *testing.T) {
	p, _ := ceiling()
	p.Pairs = append(p.Pairs, edm.Pair{I: 3, J: 4, Distance: 6.6, Weight: math.Inf(1)})
	heights := make([][2]float64, len(p.Pairs))
	heights[len(heights)-1] = [2]float64{1.5, 0}
	for _, height := range []*float64{new(1.2), nil} {
		r := mustSolve(t, p, Settings{Site: Site{Height: height, InstrumentHeights: heights}})
		r.Points.Set(3, 2, r.Points.At(3, 2)+1.5)
		if got := length(r.Points, 3, 4); math.Abs(got-6.6) > 1e-5 || r.MaxViolation > 1e-5 {
			t.Errorf("the distance is %v, and the violation %g", got, r.MaxViolation)
		}
	}
}

// earthCentred is the textbook formula for WGS 84.
func earthCentred(place []float64) []float64 {
	const a, eSquared = 6378137, 6.69437999014e-3
	phi, lambda := place[0]*math.Pi/180, place[1]*math.Pi/180
	n := a / math.Sqrt(1-eSquared*math.Pow(math.Sin(phi), 2))
	return []float64{(n + place[2]) * math.Cos(phi) * math.Cos(lambda), (n + place[2]) * math.Cos(phi) * math.Sin(lambda), (n*(1-eSquared) + place[2]) * math.Sin(phi)}
}

// onEarth scatters points in a box of degrees and metres, from a corner on.
func onEarth(seed uint64, latitude, longitude float64, box ...float64) (Problem, *mat.Dense) {
	p, truth := scatter(rand.New(rand.NewPCG(seed, 6)), 10, 5, box...)
	for v := range p.Points {
		truth.Set(v, 0, latitude+truth.At(v, 0))
		if truth.Set(v, 1, math.Remainder(longitude+truth.At(v, 1), 360)); v < len(p.Anchors) {
			copy(p.Anchors[v].Position, truth.RawRowView(v))
		}
	}
	for k, pair := range p.Pairs {
		p.Pairs[k].Distance = floats.Distance(earthCentred(truth.RawRowView(pair.I)), earthCentred(truth.RawRowView(pair.J)), 2)
	}
	return p, truth
}

func TestLatitudesAndLongitudes(t *testing.T) {
	for name, c := range map[string][]float64{
		"across the 180th meridian": {-17, 179.99, 0.02, 0.02, 600}, "round a pole": {89.98, 0, 0.02, 360, 500}, "over 400 km": {47, 8, 4, 6, 3000},
	} {
		p, truth := onEarth(1, c[0], c[1], c[2:]...)
		r := mustSolve(t, p, Settings{Site: Site{Geodetic: true}})
		for v := range p.Points {
			if miss := floats.Distance(earthCentred(r.Geodetic.RawRowView(v)), earthCentred(truth.RawRowView(v)), 2); miss > 1e-4 || r.Verdicts[v] < Unique {
				t.Errorf("%s: point %d is %v, and off by %g", name, v, r.Verdicts[v], miss)
			}
		}
		if last := p.Pairs[len(p.Pairs)-1]; math.Abs(length(r.Points, last.I, last.J)-last.Distance) > 1e-4 || worstMiss(r.Local(truth), r.Points) > 1e-4 || r.Findings != nil {
			t.Errorf("%s: the local coordinates do not keep the distances, or there are the findings %v", name, r.Findings)
		}
	}
}

// Along the equator, which is a geodesic, a degree has 6378137·π/180 m.
func TestWithoutHeightsDistancesRunAlongTheSurface(t *testing.T) {
	const degree = 6378137 * math.Pi / 180
	const meridian = 110574.3886 // from the equator to 1° north, by the series for the meridian arc
	p := Problem{Partial: measure(4, [4]float64{3, 0, 3 * degree, 1}, [4]float64{3, 1, 4 * degree, 1}, [4]float64{3, 2, meridian, 1})}
	p.Anchors = []Anchor{{0, []float64{0, 176}}, {1, []float64{0, -177}}, {2, []float64{1, 179}}}
	if r := mustSolve(t, p, Settings{Site: Site{Geodetic: true}}); !floats.EqualApprox(r.Geodetic.RawRowView(3), []float64{0, 179}, 1e-8) || r.RMS > 1e-3 {
		t.Errorf("got %v, with a misfit of %g", r.Geodetic.RawRowView(3), r.RMS)
	}
}

func TestExchangedDegreesAreNamed(t *testing.T) {
	for seed := range uint64(3) {
		p, _ := onEarth(seed, 48, 11, 0.002, 0.003, 60)
		addNoise(rand.New(rand.NewPCG(seed, 7)), p, 0.05)
		if r := mustSolve(t, p, Settings{Site: Site{Geodetic: true}}); slices.ContainsFunc(r.Findings, func(f Finding) bool { return f.Fault == Exchanged }) {
			t.Errorf("seed %d: right degrees give %+v", seed, r.Findings)
		}
		for _, a := range p.Anchors {
			a.Position[0], a.Position[1] = a.Position[1], a.Position[0]
		}
		if r := mustSolve(t, p, Settings{Site: Site{Geodetic: true}}); len(r.Findings) == 0 || r.Findings[0].Fault != Exchanged || slices.Contains(r.Verdicts, Unique) {
			t.Errorf("seed %d: exchanged degrees give %+v", seed, r.Findings)
		}
	}
}

func TestInvalidSites(t *testing.T) {
	p, _ := scatter(rand.New(rand.NewPCG(1, 8)), 5, 1, 200, 200)
	p.Anchors[0].Position[0] = 91
	for clue, settings := range map[string]Settings{
		"three dimensions": {Site: Site{Height: new(1.0)}}, "latitude": {Site: Site{Geodetic: true}}, "two anchors": {Calibrate: Terms{Scale: true}},
		"2 sigmas for 1": {Site: Site{AnchorSigmas: make([][]float64, 2)}}, "needs 2 sigmas": {Site: Site{AnchorSigmas: [][]float64{{1, -1}}}},
		"each pair": {Site: Site{InstrumentHeights: make([][2]float64, 1)}}, "start 0": {Site: Site{Start: []Anchor{{7, []float64{0, 0}}}}},
		"above −1": {Site: Site{Calibration: Calibration{Scale: -1}}}, "each point": {Site: Site{Calibration: Calibration{Devices: []float64{1}}}},
	} {
		if _, err := Solve(t.Context(), p, settings); err == nil || !strings.Contains(err.Error(), clue) {
			t.Errorf("want an error with %q, got %v", clue, err)
		}
	}
}
