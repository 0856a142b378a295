package locate

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
)

func TestSettlingMendsTheRegionThatMoved(t *testing.T) {
	p, truth := generate(t, datasets.Sensors{Points: 1500, Degree: 16, Shape: "square", Dim: 2, Seed: 1})
	c := split(t, p)[0]
	before := linalg.Of(truth).Pick(c.Names)
	linalg.Axpy(1/c.Unit-1, before.Data, before.Data)
	x := before.Clone()
	x.Add(700, 0, 0.1)
	if c.Stress(before) > c.Negligible() || c.Stress(x) < 1e6*c.Negligible() {
		t.Fatalf("the stresses are %g and %g", c.Stress(before), c.Stress(x))
	}
	if network.Settle(t.Context(), c.Network, before, x, nlls.Criteria{Tolerance: 1e-8, Rounds: 20}); c.Stress(x) > c.Negligible() {
		t.Errorf("the stress is still %g", c.Stress(x))
	}
}

// A flat map of points in eight dimensions fits so poorly that a few dozen ranges leave a point in doubt. All 299 do not.
func TestVerdictsOnDenseDataUseEveryRange(t *testing.T) {
	const n = 300
	rng, x := rand.New(rand.NewPCG(1, 0)), linalg.New(n, 8)
	for k := range x.Data {
		x.Data[k] = rng.Float64()
	}
	p := Problem{Partial: edm.Partial{Points: n}}
	for i := range n {
		for j := range i {
			p.Pairs = append(p.Pairs, edm.Pair{I: i, J: j, Distance: linalg.Distance(x.Row(i), x.Row(j)), Weight: 1})
		}
	}
	r := mustSolve(t, p, Settings{Dim: 2})
	if doubtful := len(slices.DeleteFunc(r.Verdicts, func(v Verdict) bool { return v == Unique })); doubtful > n/10 {
		t.Errorf("%d points are in doubt", doubtful)
	}
}
