package locate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/edm"
)

// Another unit, origin, numbering of the points and order of the pairs must give the same answer in those terms.
func TestUnitsOriginsAndOrdersChangeNothing(t *testing.T) {
	for seed := range uint64(48) {
		rng := rand.New(rand.NewPCG(seed, 0))
		model := []Model{{}, {KnownSigmas: true}, {Robust: true}, {Bias: true}, {Relative: true}, {KnownSigmas: true, Robust: true, Bias: true}}[seed%6]
		p, x := tags(rng, hall[:6], 0.02, inHall(rng, 6)...)
		for v := 7; v < p.Points; v += 2 {
			p.Pairs = append(p.Pairs, edm.Pair{I: v - 1, J: v, Distance: length(x, v-1, v) + 0.02*rng.Float64()})
		}
		for k := range p.Pairs {
			p.Pairs[k].Weight = 2500
		}
		if seed/6%2 == 1 && !model.Robust { // a fault, so that the findings are compared too
			p.Anchors[2].Position[0] += 2
		}

		unit, number := math.Pow(10, 18*rng.Float64()-9), rng.Perm(p.Points)
		origin := []float64{4e5 * unit, -5e6 * unit} // as on a national grid
		convert := func(place []float64) []float64 { return floats.AddScaledTo(make([]float64, 2), origin, unit, place) }
		q := Problem{Partial: edm.Partial{Points: p.Points}}
		for _, a := range slices.Backward(p.Anchors) {
			q.Anchors = append(q.Anchors, Anchor{number[a.Point], convert(a.Position)})
		}
		order := rng.Perm(len(p.Pairs))
		for _, k := range order {
			pair := p.Pairs[k]
			if pair.I, pair.J, pair.Distance = number[pair.J], number[pair.I], unit*pair.Distance; model.KnownSigmas {
				pair.Weight /= unit * unit
			}
			q.Pairs = append(q.Pairs, pair)
		}

		first, second := mustSolve(t, p, Settings{Model: model}), mustSolve(t, q, Settings{Model: model})
		if !slices.Equal(faults(first), faults(second)) {
			t.Errorf("seed %d: the findings are %v and %v", seed, faults(first), faults(second))
		}
		// A robust loss takes its scale from a median, to 2%.
		const within = 0.05
		for v := 6; v < p.Points; v++ {
			moved, sigma := floats.Distance(convert(first.Points.RawRowView(v)), second.Points.RawRowView(number[v]), 2), unit*first.Sigma(v)
			if first.Verdicts[v] != second.Verdicts[number[v]] || !(moved < within*sigma) || !(math.Abs(second.Sigma(number[v])/sigma-1) < within) {
				t.Errorf("seed %d: point %d is %v and %v, %g apart, with the sigmas %g and %g", seed, v, first.Verdicts[v], second.Verdicts[number[v]], moved, sigma, second.Sigma(number[v]))
			}
		}
		for row, k := range order {
			if math.Abs(first.RedundancyNumbers[k]-second.RedundancyNumbers[row]) > 1e-3 {
				t.Errorf("seed %d: pair %d has the redundancy numbers %g and %g", seed, k, first.RedundancyNumbers[k], second.RedundancyNumbers[row])
			}
		}
	}
}
