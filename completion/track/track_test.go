package track

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/sdpcore"
)

// On a line, ranges are linear and the smoother is Gaussian process regression with the covariance of integrated white
// noise. A spline with a knot for every few ranges must give nearly its mean and its variance.
func TestOnALineThePathIsTheGaussianProcessPosterior(t *testing.T) {
	const q, sigma, vague = 0.02, 0.05, 1e2
	s := scene{still: [][]float64{{0}, {20}}, routes: []route{func(t float64) []float64 { return []float64{10 + 4*math.Sin(t/4)} }}, duration: 20,
		heard: func(t float64, _, _ int) bool { return t < 8 || t > 12 }}
	p := s.record(1)
	r := mustSolve(t, p, Settings{Acceleration: q, LeastSquares: true, Calibrate: &locate.Terms{}, Rate: 1})
	kernel := func(a, b float64) float64 {
		low, high := min(a, b)+1, max(a, b)+1
		return q*low*low*(high/2-low/6) + vague*(1+a*b)
	}
	n := len(p.Times)
	covariance, data := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	for i, pair := range p.Pairs {
		data.SetVec(i, math.Abs(s.still[pair.J][0]-pair.Distance)-10)
		for j := range i + 1 {
			covariance.SetSym(i, j, kernel(p.Times[i], p.Times[j]))
		}
		covariance.SetSym(i, i, covariance.At(i, i)+r.Noise*r.Noise)
	}
	var factors mat.Cholesky
	if !factors.Factorize(covariance) || math.Abs(r.Noise/sigma-1) > 0.1 {
		t.Fatalf("the noise is %g", r.Noise)
	}
	path := r.Paths[0]
	for row, time := range path.Times {
		across := mat.NewVecDense(n, nil)
		for i, other := range p.Times {
			across.SetVec(i, kernel(time, other))
		}
		var gain mat.VecDense
		if err := factors.SolveVecTo(&gain, across); err != nil {
			t.Fatal(err)
		}
		mean, deviation := 10+mat.Dot(&gain, data), math.Sqrt(kernel(time, time)-mat.Dot(&gain, across))
		if math.Abs(path.Positions.At(row, 0)-mean) > 0.15*deviation || math.Abs(path.Sigma(row)/deviation-1) > 0.1 {
			t.Errorf("at %g s: %.4f ± %.4f, and not %.4f ± %.4f", time, path.Positions.At(row, 0), path.Sigma(row), mean, deviation)
		}
	}
}

// A path that is drawn from the prior has a known q, and errors that match their bars.
func TestThePriorIsReadFromTheData(t *testing.T) {
	const q, step = 0.05, 0.05
	rng, places, velocity := rand.New(rand.NewPCG(1, 1)), [][]float64{{10, 7}}, []float64{0, 0}
	for k := range 4000 {
		place := slices.Clone(places[k])
		for axis, centre := range places[0] { // a weak spring keeps it in the room
			velocity[axis] += math.Sqrt(q*step)*rng.NormFloat64() - step*(0.03*(place[axis]-centre)+0.1*velocity[axis])
			place[axis] += step * velocity[axis]
		}
		places = append(places, place)
	}
	s := scene{still: room, routes: []route{func(t float64) []float64 { return places[int(math.Round(t/step))] }}, duration: 200}
	r := mustSolve(t, s.record(1), Settings{})
	if got := s.score(r); math.Abs(math.Log(r.Paths[0].Acceleration/q)) > math.Log(1.5) || math.Abs(got.ratio-1) > 0.15 || got.unique < 1 || r.Calibration.Fitted != (locate.Terms{}) {
		t.Errorf("q is %g, the score %+v, and the calibration %+v", r.Paths[0].Acceleration, got, r.Calibration.Fitted)
	}
}

func TestWithoutSmoothingEachMomentIsFittedAlone(t *testing.T) {
	p := scene{still: room, routes: []route{stroll(0)}, duration: 10}.record(1)
	for k := range p.Times {
		p.Times[k] = float64(k / 4)
	}
	path := mustSolve(t, p, Settings{Acceleration: math.Inf(1), LeastSquares: true, Calibrate: &locate.Terms{}}).Paths[0]
	for row := range path.Times {
		alone, err := locate.Solve(t.Context(), locate.Problem{Partial: edm.Partial{Points: p.Points, Pairs: p.Pairs[4*row:][:4]}, Anchors: p.Anchors}, locate.Settings{PointsOnly: true})
		if err != nil || !floats.EqualApprox(alone.Points.RawRowView(4), path.Positions.RawRowView(row), 1e-5) {
			t.Fatalf("moment %d is at %v, and alone at %v (%v)", row, path.Positions.RawRowView(row), alone.Points.RawRowView(4), err)
		}
	}
}

func TestKindsOfLogs(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	drift, last := make([]float64, 4), make([]float64, 4)
	for name, c := range map[string]struct {
		scene
		rms float64
	}{
		"offsets and blocked paths": {scene{still: room, routes: []route{stroll(1)}, error: func(_ float64, anchor int) float64 {
			return 0.1*float64(anchor) + math.Floor(rng.Float64()+0.15)*2*rng.ExpFloat64()
		}}, 0.04},
		"a wall for a while": {scene{still: room, routes: []route{stroll(2)}, error: func(t float64, anchor int) float64 {
			if anchor == 1 && t > 20 && t < 30 {
				return 1.5
			}
			return 0
		}}, 0.04},
		"errors that last 5 s": {scene{still: room, routes: []route{stroll(3)}, duration: 200, noise: 0.02, error: func(t float64, anchor int) float64 {
			kept := math.Exp((last[anchor] - t) / 5)
			drift[anchor], last[anchor] = kept*drift[anchor]+0.08*math.Sqrt(1-kept*kept)*rng.NormFloat64(), t
			return drift[anchor]
		}}, 0.12},
		"a long rest and a short move": {scene{still: room, duration: 300, routes: []route{func(t float64) []float64 { return []float64{8 + 4*math.Tanh((t-150)/2), 4} }}}, 0.02},
		"a range every 2 s":            {scene{still: room, routes: []route{func(t float64) []float64 { return stroll(4)(t / 2) }}, step: 2, duration: 1000}, 0.3},
		"robots that fix each other": {scene{still: room, routes: []route{stroll(0), stroll(1), stroll(2), stroll(3), stroll(4)}, peers: true, step: 0.03, duration: 20,
			heard: func(_ float64, tag, other int) bool { return other >= 4 || (tag+other)%2 == 0 }}, 0.05},
	} {
		if got := c.score(mustSolve(t, c.record(1), Settings{})); got.rms > c.rms || got.beyond > 0.05 || got.ratio < 0.4 || got.unique < 0.9 {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

func TestAGapWidensTheErrorBarsUntilThePlaceIsFree(t *testing.T) {
	s := scene{still: room, routes: []route{stroll(0)}, duration: 300, heard: func(t float64, _, _ int) bool { return t < 20 || t > 30 && t < 50 || t > 280 }}
	r := mustSolve(t, s.record(1), Settings{Rate: 1})
	path := r.Paths[0]
	if len(path.Times) != 300 || path.Sigma(25) < 10*path.Sigma(10) || path.Verdicts[25] != locate.Unique || path.Verdicts[165] != locate.Free || s.score(r).beyond > 0.05 {
		t.Errorf("%d places have the sigmas %g, %g and %g, and the score %+v", len(path.Times), path.Sigma(10), path.Sigma(25), path.Sigma(165), s.score(r))
	}
}

func TestAStretchIsInDoubtOnlyIfItCouldBeMirrored(t *testing.T) {
	wave := func(middle float64) route {
		return func(t float64) []float64 { return []float64{10 + 6*math.Sin(t/9), middle + 5*math.Sin(t/7)} }
	}
	// Only the two anchors at y = 0 are heard from 15 s to 80 s.
	two := func(t float64, _, anchor int) bool { return anchor < 2 || t < 15 || t > 80 }
	cutOff := func(t float64, tag, anchor int) bool {
		return two(t, tag, anchor) && (t < 5 || t > 35) && (t < 55 || t > 85)
	}
	for name, c := range map[string]struct {
		scene
		at   float64
		want locate.Verdict
	}{
		"held by its ends":  {scene{routes: []route{wave(9)}, heard: two}, 45, locate.Unique},
		"between two gaps":  {scene{routes: []route{wave(7)}, heard: cutOff}, 45, locate.Mirror},
		"across the line":   {scene{routes: []route{wave(2)}, heard: two}, 33, locate.Mirror},
		"far side at first": {scene{routes: []route{wave(-9)}, heard: func(t float64, _, anchor int) bool { return anchor < 2 || t > 50 }}, 20, locate.Unique},
	} {
		c.still, c.duration = room, 95
		r := mustSolve(t, c.record(1), Settings{})
		if path := r.Paths[0]; path.Verdicts[rowAt(path, c.at)] != c.want || path.Verdicts[rowAt(path, 92)] != locate.Unique || c.score(r).beyond > 0.02 {
			t.Errorf("%s: %v, with the score %+v", name, path.Verdicts[rowAt(path, c.at)], c.score(r))
		}
	}
}

func TestUnderACeiling(t *testing.T) {
	walker := func(t float64) []float64 { return append(stroll(0)(t), 1.2) }
	below := locate.Site{Start: []locate.Anchor{{Point: 4, Position: []float64{math.NaN(), math.NaN(), 0}}}}
	for _, rise := range []float64{0, 0.1} {
		s := scene{still: [][]float64{{0, 0, 3}, {20, 0, 3 + rise}, {20, 15, 3}, {0, 15, 3 + rise}}, routes: []route{walker}}
		p := s.record(1)
		if got := s.score(mustSolve(t, p, Settings{})); got.unique > 0 {
			t.Errorf("a rise of %g gives %+v", rise, got)
		}
		if got := s.score(mustSolve(t, p, Settings{Site: below})); got.unique > 0 || got.rms > 0.08 {
			t.Errorf("a rise of %g and a rough place give %+v", rise, got)
		}
		r := mustSolve(t, p, Settings{Site: locate.Site{Height: new(1.2)}})
		if got := s.score(r); got.unique < 1 || got.rms > 0.035 || r.Paths[0].Positions.At(9, 2) != 1.2 || r.Open != 0 {
			t.Errorf("a rise of %g and a known height give %+v", rise, got)
		}
	}
}

func TestTheLogPlacesItsOwnAnchors(t *testing.T) {
	s := scene{still: append(slices.Clone(room), []float64{9, -1}, []float64{12, 16}), routes: []route{stroll(0)}}
	for anchors, want := range map[int]locate.Verdict{3: locate.Unique, 2: locate.Mirror, 1: locate.Free, 0: locate.Unique} {
		p := s.record(1)
		for _, a := range p.Anchors[anchors:] {
			p.Static = append(p.Static, a.Point)
		}
		p.Anchors = p.Anchors[:anchors]
		r := mustSolve(t, p, Settings{})
		truth := mat.NewDense(len(p.Times), 2, nil)
		for row, time := range p.Times {
			truth.SetRow(row, s.routes[0](time))
		}
		_, rmsd := r.Compare([]mat.Matrix{truth})
		base := floats.Distance(r.Still.Positions.RawRowView(4), r.Still.Positions.RawRowView(5), 2)
		if !(rmsd < 0.04) || math.Abs(base-math.Hypot(3, 17)) > 0.05 || r.Still.Verdicts[5] != want || r.Paths[0].Verdicts[500] != want {
			t.Errorf("%d anchors: off by %g, with a base of %g and the verdicts %v", anchors, rmsd, base, r.Still.Verdicts)
		}
	}
}

// No count of ranges tells where the whole site lies, so that much of the anchors' errors stays.
func TestTheErrorsOfAnchorsReachThePath(t *testing.T) {
	s := scene{still: room, routes: []route{stroll(0)}}
	p := s.record(1)
	p.Anchors[0].Position[0], p.Anchors[2].Position[1] = 0.2, 14.8
	r := mustSolve(t, p, Settings{Site: locate.Site{AnchorSigmas: slices.Repeat([][]float64{{0.2, 0.2}}, 4)}})
	if shift := 0.2 * math.Sqrt(2.0/4); r.Paths[0].Sigma(500) < shift || r.Paths[0].Sigma(500) > 1.4*shift || r.Still.Sigma(0) < shift || r.Noise > 0.055 {
		t.Errorf("the sigmas are %g and %g, and the noise %g", r.Paths[0].Sigma(500), r.Still.Sigma(0), r.Noise)
	}
}

func TestFaultsOfTheInput(t *testing.T) {
	s := scene{still: append(slices.Clone(room), []float64{9, -1}), routes: []route{stroll(0), stroll(1)}, duration: 30}
	p := s.record(1)
	p.Anchors[0].Point, p.Anchors[4].Point = 4, 0
	if r, err := Solve(t.Context(), p, Settings{}); err != nil || r.Findings[0].Fault != locate.SwappedIDs || s.score(r).unique > 0 {
		t.Errorf("swapped anchors give %+v (%v)", r.Findings, err)
	}

	p = s.record(1)
	for k := range p.Pairs {
		p.Pairs[k].Distance *= 1000
	}
	if r := mustSolve(t, p, Settings{}); math.Abs(r.Calibration.Scale-999) > 2 || s.score(r).rms > 0.04 {
		t.Errorf("millimetres give the scale %g and %+v", r.Calibration.Scale, s.score(r))
	}

	s.heard = func(_ float64, tag, anchor int) bool { return tag == 5 || anchor == 0 }
	p = s.record(1)
	if r := mustSolve(t, p, Settings{}); !slices.Equal(r.Unplaced, []int{6}) || !math.IsNaN(r.Paths[1].Positions.At(0, 0)) || slices.Max(r.Paths[1].Verdicts) != locate.Free || slices.Min(r.Paths[0].Verdicts) != locate.Unique {
		t.Errorf("a tag with one anchor leaves %v unplaced", r.Unplaced)
	}
	p.Static = []int{5}
	if _, err := Solve(t.Context(), p, Settings{}); !errors.Is(err, ErrTooFewAnchors) {
		t.Errorf("with no other tag, got %v", err)
	}
}

func TestThreadsOrderAndUnitsChangeNothing(t *testing.T) {
	s := scene{still: room, routes: []route{stroll(0), stroll(1)}, duration: 20, error: func(float64, int) float64 { return 0.2 }}
	p := s.record(1)
	want := mustSolve(t, p, Settings{}).Paths[1]
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if got := mustSolve(t, p, Settings{}).Paths[1]; !mat.Equal(got.Positions, want.Positions) || got.Sigma(7) != want.Sigma(7) {
		t.Error("one thread gives another path")
	}
	// The rows are reversed, in feet, and in minutes since 1970 on a map grid.
	const feet, far = 1 / 0.3048, 5e6
	slices.Reverse(p.Pairs)
	slices.Reverse(p.Times)
	for k := range p.Pairs {
		p.Pairs[k].Distance, p.Times[k] = feet*p.Pairs[k].Distance, 3e7+p.Times[k]/60
	}
	for _, a := range p.Anchors {
		floats.Scale(feet, a.Position)
		floats.AddConst(far, a.Position)
	}
	got := mustSolve(t, p, Settings{}).Paths[1]
	for row := range want.Times {
		if miss := math.Abs((got.Positions.At(row, 0)-far)/feet - want.Positions.At(row, 0)); miss > 0.2*want.Sigma(row) || math.Abs(got.Sigma(row)/feet/want.Sigma(row)-1) > 0.1 {
			t.Fatalf("row %d moves by %g, and has the sigma %g for %g", row, miss, got.Sigma(row)/feet, want.Sigma(row))
		}
	}
}

func TestCancellationGivesTheBestPathSoFar(t *testing.T) {
	s := scene{still: room, routes: []route{stroll(0)}, duration: 20}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	r, err := Solve(ctx, s.record(1), Settings{})
	if err != nil || r.Status != sdpcore.Stopped || r.Reason != sdpcore.Cancelled || s.score(r).unique > 0 || !(s.score(r).rms < 2) {
		t.Errorf("got %+v (%v)", s.score(r), err)
	}
}

func TestInvalidProblems(t *testing.T) {
	for clue, spoil := range map[string]func(p *Problem, s *Settings){
		"times for":        func(p *Problem, _ *Settings) { p.Times = p.Times[1:] },
		"must be finite":   func(p *Problem, _ *Settings) { p.Times[3] = math.NaN() },
		"static point":     func(p *Problem, _ *Settings) { p.Static = []int{9} },
		"cannot be fixed":  func(p *Problem, _ *Settings) { p.Pairs[0].Weight = math.Inf(1) },
		"needs 2":          func(p *Problem, _ *Settings) { p.Anchors[1].Position = []float64{1} },
		"from 1 to 3":      func(_ *Problem, s *Settings) { s.Dim = 4 },
		"0 or more":        func(_ *Problem, s *Settings) { s.Rate = -1 },
		"three dimensions": func(_ *Problem, s *Settings) { s.Site.Height = new(1.0) },
		"places at a rate": func(_ *Problem, s *Settings) { s.Rate = 1e15 },
	} {
		p, settings := scene{still: room, routes: []route{stroll(0)}, duration: 2}.record(1), Settings{}
		spoil(&p, &settings)
		if _, err := Solve(t.Context(), p, settings); err == nil || !strings.Contains(err.Error(), clue) {
			t.Errorf("want an error with %q, got %v", clue, err)
		}
	}
}

func BenchmarkSolve(b *testing.B) {
	p := scene{still: room, routes: []route{stroll(0)}, duration: 3000}.record(1)
	for b.Loop() {
		if _, err := Solve(b.Context(), p, Settings{}); err != nil {
			b.Fatal(err)
		}
	}
}
