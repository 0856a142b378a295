package track

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/sdpcore"
)

// A route is where a tag is at each time.
type route func(t float64) []float64

// A scene has points that stand still, and then tags. Each tag ranges the points before it in turn.
type scene struct {
	still  [][]float64
	routes []route
	// peers says that the tags range each other too.
	peers bool
	// heard may be nil. error is added to each range, beside the noise, and may be nil.
	heard func(t float64, tag, other int) bool
	error func(t float64, other int) float64
	// The defaults are 60 s, 0.05 s and 5 cm.
	duration, step, noise float64
}

var room = [][]float64{{0, 0}, {20, 0}, {20, 15}, {0, 15}}

func stroll(phase float64) route {
	return func(t float64) []float64 { return []float64{10 + 8*math.Sin(t/7+phase), 7.5 + 6*math.Sin(t/5+2*phase)} }
}

func (s scene) place(v int, t float64) []float64 {
	if v < len(s.still) {
		return s.still[v]
	}
	return s.routes[v-len(s.still)](t)
}

// record makes the log, in which all the still points are anchors.
func (s scene) record(seed uint64) Problem {
	rng, p := rand.New(rand.NewPCG(seed, 0)), Problem{Points: len(s.still) + len(s.routes)}
	for v, place := range s.still {
		p.Anchors = append(p.Anchors, locate.Anchor{Point: v, Position: slices.Clone(place)})
	}
	for k, step := 0, cmp.Or(s.step, 0.05); float64(k)*step < cmp.Or(s.duration, 60); k++ {
		for tag, t := len(s.still), float64(k)*step; tag < p.Points; tag++ {
			other := k % len(s.still)
			if s.peers {
				other = k % tag
			}
			distance := floats.Distance(s.place(tag, t), s.place(other, t), 2) + cmp.Or(s.noise, 0.05)*rng.NormFloat64()
			if s.error != nil {
				distance += s.error(t, other)
			}
			if s.heard == nil || s.heard(t, tag, other) {
				p.Pairs, p.Times = append(p.Pairs, edm.Pair{I: tag, J: other, Distance: math.Abs(distance), Weight: 1}), append(p.Times, t)
			}
		}
	}
	return p
}

func mustSolve(t *testing.T, p Problem, settings Settings) *Result {
	t.Helper()
	r, err := Solve(t.Context(), p, settings)
	if err != nil {
		t.Fatal(err)
	}
	if r.Status != sdpcore.Solved {
		t.Fatalf("%v (%s) at an accuracy of %g", r.Status, r.Reason, r.Accuracy)
	}
	return r
}

// A score sums up a result's places against the truth.
type score struct {
	// rms is over all the places. The next two are over the unique ones: the RMS of error over sigma, and the share beyond 3.
	rms, ratio, beyond float64
	// unique is their share.
	unique float64
}

func (s scene) score(r *Result) (sum score) {
	count := 0.0
	for _, path := range r.Paths {
		for row, t := range path.Times {
			miss := floats.Distance(path.Positions.RawRowView(row), s.place(path.Point, t), 2)
			if sum.rms, count = sum.rms+miss*miss, count+1; path.Verdicts[row] == locate.Unique {
				ratio := miss / path.Sigma(row)
				if sum.unique, sum.ratio = sum.unique+1, sum.ratio+ratio*ratio; ratio > 3 {
					sum.beyond++
				}
			}
		}
	}
	return score{math.Sqrt(sum.rms / count), math.Sqrt(sum.ratio / sum.unique), sum.beyond / max(sum.unique, 1), sum.unique / count}
}

// rowAt returns a path's first row from a time on.
func rowAt(path Path, t float64) int {
	row, _ := slices.BinarySearch(path.Times, t)
	return row
}
