package sylvester

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
)

// A and B times one factor, X and its limits times another, and C times both, are the same problem.
func TestTheFitFollowsUnitsAndOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 6).Draw(t, "n")
		p := paper(rapid.Uint64().Draw(t, "seed"), n, rapid.SampledFrom([]float64{1, 20}).Draw(t, "size"))
		p.Lower = constant(n, rapid.SampledFrom([]float64{math.Inf(-1), -1, 0}).Draw(t, "lower"))
		p.Upper = constant(n, rapid.SampledFrom([]float64{math.Inf(1), 3, 0.05}).Draw(t, "upper"))
		power := func(label string) float64 { return math.Pow(10, float64(rapid.IntRange(-9, 9).Draw(t, label))) }
		order, gain, unit := rapid.Permutation(indices.UpTo(n)).Draw(t, "order"), power("gain"), power("unit")
		change := func(m mat.Matrix, factor float64) *mat.Dense {
			changed := linalg.CopyOf(m).Select(order, order).Dense()
			changed.Scale(factor, changed)
			return changed
		}
		q := Problem{change(p.A, gain), change(p.B, gain), change(p.C, gain*unit), change(p.Lower, unit), change(p.Upper, unit), new(*p.MinEig * unit)}
		if rapid.Bool().Draw(t, "no floor") {
			p.MinEig, q.MinEig = nil, nil
		}
		want, err := Solve(t.Context(), p, Settings{})
		if err != nil {
			t.Fatal(err)
		}
		got, err := Solve(t.Context(), q, Settings{})
		if err != nil || got.Status != want.Status {
			t.Fatalf("%+v, %v; want %+v", got, err, want)
		}
		if want.Status != sdpcore.Solved {
			return
		}
		miss := change(want.X, unit)
		if miss.Sub(miss, got.X); mat.Norm(miss, 2) > 1e-4*unit*(1+mat.Norm(want.X, 2)) {
			t.Fatalf("X differs by %g of its unit", mat.Norm(miss, 2)/unit)
		}
	})
}
