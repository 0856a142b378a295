package completion

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/sdpcore"
)

func TestTheClosestEDMFollowsUnitsAndOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(3, 9).Draw(t, "n")
		given := noisyNetwork(rapid.Uint64().Draw(t, "seed"), n, rapid.IntRange(0, 4*n).Draw(t, "extra"), 0.3)
		for k := range rapid.IntRange(0, n).Draw(t, "fixed") {
			given.Pairs[k%len(given.Pairs)].Weight = fixed
		}
		for _, p := range given.Pairs[:rapid.IntRange(0, 2).Draw(t, "bounds")] {
			given.Bounds = append(given.Bounds, edm.Bound{I: p.I, J: p.J, Lower: 0.9 * p.Distance, Upper: 1.1 * p.Distance})
		}
		unit := math.Pow(10, float64(rapid.IntRange(-9, 9).Draw(t, "unit")))
		weight := math.Pow(10, float64(rapid.IntRange(-18, 18).Draw(t, "weight")))
		label, other := rapid.Permutation(indices.UpTo(n)).Draw(t, "labels"), edm.Partial{Points: n}
		for _, p := range rapid.Permutation(given.Pairs).Draw(t, "order") {
			other.Pairs = append(other.Pairs, pair(label[p.J], label[p.I], unit*p.Distance, weight*p.Weight))
		}
		for _, b := range slices.Backward(given.Bounds) {
			other.Bounds = append(other.Bounds, edm.Bound{I: label[b.I], J: label[b.J], Lower: unit * b.Lower, Upper: unit * b.Upper})
		}
		want, err := ClosestEDM(t.Context(), given, Settings{})
		if err != nil {
			t.Fatal(err)
		}
		got, err := ClosestEDM(t.Context(), other, Settings{})
		if err != nil || (got.Status == sdpcore.PrimalInfeasible) != (want.Status == sdpcore.PrimalInfeasible) || max(got.Accuracy, want.Accuracy) > 1e-6 {
			t.Fatalf("%+v, %v; want %+v", got, err, want)
		}
		if want.Status == sdpcore.PrimalInfeasible {
			return
		}
		// The points lie in the unit square, and the entries are right to the root of the accuracy.
		if root := math.Sqrt(got.Objective/weight) / (unit * unit); math.Abs(root-math.Sqrt(want.Objective)) > 1e-6*(1+root) {
			t.Fatalf("the misfit is %g, want %g", root, math.Sqrt(want.Objective))
		}
		for _, p := range given.Pairs {
			if d := got.Matrix.At(label[p.I], label[p.J]) / (unit * unit); !(math.Abs(d-want.Matrix.At(p.I, p.J)) <= 1e-3) {
				t.Fatalf("%+v has %g, want %g", p, d, want.Matrix.At(p.I, p.J))
			}
		}
	})
}
