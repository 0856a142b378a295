package track

import (
	"math"
	"slices"
	"testing"

	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/edm"
)

func TestRepeatedReadingsCountOnce(t *testing.T) {
	s := scene{still: room, routes: []route{stroll(0)}, duration: 30}
	p := s.record(2)
	once, count := mustSolve(t, p, Settings{}), len(p.Pairs)
	for k := range 3 * count {
		p.Pairs, p.Times = append(p.Pairs, p.Pairs[k]), append(p.Times, p.Times[k]+0.01)
	}
	if r := mustSolve(t, p, Settings{}); r.Stale != 3*count || r.Noise != once.Noise || s.score(r).beyond > 0.05 {
		t.Errorf("%d are stale, and the noise is %g for %g: %+v", r.Stale, r.Noise, once.Noise, s.score(r))
	}

	s.routes, s.noise = []route{func(float64) []float64 { return []float64{4, 5} }}, 0.01
	p = s.record(3)
	for k := range p.Pairs {
		p.Pairs[k].Distance = math.Round(100*p.Pairs[k].Distance) / 100
	}
	if r := mustSolve(t, p, Settings{}); r.Stale > 0 {
		t.Errorf("rounding makes %d stale", r.Stale)
	}
}

func TestOneAnchorDoesNotHoldAPath(t *testing.T) {
	for _, until := range []float64{45, 60} {
		s := scene{still: room, routes: []route{stroll(0)}, heard: func(t float64, _, anchor int) bool { return anchor == 0 || t < 20 || t > until }}
		r, err := Solve(t.Context(), s.record(4), Settings{})
		if err != nil {
			t.Fatal(err)
		}
		if path := r.Paths[0]; path.Verdicts[rowAt(path, 33)] == locate.Unique || path.Verdicts[rowAt(path, 10)] != locate.Unique || s.score(r).beyond > 0.05 {
			t.Errorf("until %g s: the middle is %v, with %+v", until, path.Verdicts[rowAt(path, 33)], s.score(r))
		}
	}
}

func TestOffsetsOfDevicesAreNotTakenForAMovedAnchor(t *testing.T) {
	for anchor := range room {
		s := scene{still: room, routes: []route{stroll(0)}, error: func(_ float64, other int) float64 { return []float64{0.4, -0.1, 0.05, 0}[(other+anchor)%4] }}
		if r := mustSolve(t, s.record(uint64(anchor)), Settings{}); r.Findings != nil || !r.Calibration.Fitted.Devices {
			t.Errorf("found %+v, and fitted %+v", r.Findings, r.Calibration.Fitted)
		}
	}
}

func TestATagWhoseRangesAreAllLeftOutHasNoPath(t *testing.T) {
	p := scene{still: room, routes: []route{stroll(0)}, duration: 10}.record(5)
	p.Points, p.Pairs, p.Times = p.Points+1, append(p.Pairs, edm.Pair{I: p.Points, Distance: 3}), append(p.Times, 1)
	if r := mustSolve(t, p, Settings{}); len(r.Paths) != 1 || r.Unplaced != nil || slices.Min(r.Paths[0].Verdicts) != locate.Unique {
		t.Errorf("there are %d paths, and %v are unplaced", len(r.Paths), r.Unplaced)
	}
}

func TestASymmetricPathIsNotTakenForRoundedReadings(t *testing.T) {
	p := Problem{Points: len(room) + 1}
	for v, place := range room {
		p.Anchors = append(p.Anchors, locate.Anchor{Point: v, Position: place})
		for second := range 6 {
			distance := math.Round(1e4*math.Hypot(5+2*float64(second)-place[0], 3-place[1])) / 1e4
			p.Pairs, p.Times = append(p.Pairs, edm.Pair{I: len(room), J: v, Distance: distance, Weight: 1}), append(p.Times, float64(second))
		}
	}
	if r := mustSolve(t, p, Settings{}); r.Noise > 1e-3 {
		t.Errorf("the noise is %g", r.Noise)
	}
}
