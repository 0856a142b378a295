package datasets

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// rangeErrors returns how much too long each range is.
func rangeErrors(t *testing.T, w Walk) (r *Recording, errs []float64) {
	r, err := w.Generate()
	if err != nil {
		t.Fatal(err)
	}
	for k, p := range r.Log.Pairs {
		anchor := r.Anchors.Positions.RawRowView(slices.Index(r.Anchors.IDs, r.Log.IDs[p.J]))
		errs = append(errs, p.Distance-floats.Distance(r.Truth.Positions.RawRowView(k), anchor, 2))
	}
	return r, errs
}

func TestTagsWalkInsideTheHall(t *testing.T) {
	for seed := range uint64(20) {
		r, errs := rangeErrors(t, Walk{Dim: 2 + int(seed%2), Seed: seed})
		way := 0.0
		for k := 1; k < len(errs); k++ {
			place := r.Truth.Positions.RawRowView(k)
			if way += floats.Distance(place, r.Truth.Positions.RawRowView(k-1), 2); floats.Min(place) < 0 || place[0] > 20 || place[1] > 15 {
				t.Fatalf("seed %d leaves the hall at %v", seed, place)
			}
		}
		if speed := way / 60; len(errs) != 1200 || floats.Norm(errs, 1) != 0 || speed < 0.7 || speed > 1.7 {
			t.Errorf("seed %d gives %d ranges that err by %g, at %g m/s", seed, len(errs), floats.Norm(errs, 1), speed)
		}
	}
}

func TestAWalksErrorsAreAsAsked(t *testing.T) {
	if _, errs := rangeErrors(t, Walk{Tags: 5, Noise: 0.1}); math.Abs(stat.StdDev(errs, nil)-0.1) > 0.005 {
		t.Errorf("the noise is %g", stat.StdDev(errs, nil))
	}
	if _, errs := rangeErrors(t, Walk{Tags: 5, Blocked: 0.2}); math.Abs(stat.Mean(errs, nil)-0.2) > 0.03 || floats.Min(errs) < 0 {
		t.Errorf("blocked paths add %g", stat.Mean(errs, nil))
	}
	if _, errs := rangeErrors(t, Walk{Offsets: 0.3}); floats.Min(errs) < 0 || floats.Max(errs) > 0.3 || errs[0] == errs[1] || math.Abs(errs[0]-errs[4]) > 1e-12 {
		t.Errorf("the offsets are %v", errs[:8])
	}
}

func TestImpossibleWalks(t *testing.T) {
	for _, w := range []Walk{{Tags: -1}, {Anchors: math.MaxInt}, {Dim: 1}, {Duration: math.Inf(1)}, {Duration: 1e15}, {Rate: math.NaN()}, {Noise: -1}, {Offsets: -1}, {Blocked: 2}} {
		if _, err := w.Generate(); err == nil {
			t.Errorf("%+v was made", w)
		}
	}
}
