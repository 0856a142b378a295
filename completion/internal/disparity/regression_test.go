package disparity

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
)

// sample has weights and many ties, and a layout that has nothing to do with them.
func sample(seed uint64) (*Scaling, linalg.Matrix) {
	const n = 9
	rng, d, x := rand.New(rand.NewPCG(seed, 0)), edm.Partial{Points: n}, linalg.New(n, 2)
	for k := range x.Data {
		x.Data[k] = rng.NormFloat64()
	}
	for i := range n {
		for j := range i {
			value := math.Round(2*float64(seed%3)*linalg.Distance(x.Row(i), x.Row(j)) + 4*rng.Float64())
			d.Pairs = append(d.Pairs, edm.Pair{I: i, J: j, Distance: value, Weight: 0.2 + rng.Float64()})
		}
	}
	return New(d, nil, false), x
}

// A point of a cone is the projection just if the residual is orthogonal to it, and has no positive product with any generator.
func TestProjectionsMeetTheirOptimalityConditions(t *testing.T) {
	for seed := range uint64(30) {
		s, x := sample(seed)
		for level := Ratio; level <= Ordinal; level++ {
			r := newRegression(level, s.ranges)
			r.project(x)
			product := func(generator func(k int) float64) (sum float64) {
				for k, e := range s.ranges {
					sum += e.Weight * (r.distances[k] - r.projected[k]) * generator(k)
				}
				return sum
			}
			worst := math.Abs(product(func(k int) float64 { return r.projected[k] }))
			if level == Interval {
				worst = max(worst, product(func(int) float64 { return 1 }), product(func(k int) float64 { return s.ranges[k].Distance - s.ranges[0].Distance }))
			}
			for _, e := range s.ranges[:len(r.order)] { // the best step up at this value takes those of its ties that gain
				worst = max(worst, product(func(k int) float64 {
					if s.ranges[k].Distance > e.Distance || s.ranges[k].Distance == e.Distance && r.distances[k] > r.projected[k] {
						return 1
					}
					return 0
				}))
			}
			for k := range len(s.ranges) * len(s.ranges) {
				if a, b := k/len(s.ranges), k%len(s.ranges); s.ranges[a].Distance < s.ranges[b].Distance {
					worst = max(worst, r.projected[a]-r.projected[b])
				}
			}
			if worst > 1e-12 {
				t.Errorf("seed %d, level %d: off by %g", seed, level, worst)
			}
		}
	}
}

func TestTheGradientIsTheCosts(t *testing.T) {
	const step = 1e-6
	s, x := sample(1)
	for kind := range Level(6) {
		level := kind % 3
		s.hasScale, s.freeShare = kind > level, 0.4
		c, gradient, spare := cost{newRegression(level, s.ranges), s}, make([]float64, len(x.Data)), make([]float64, len(x.Data))
		c.Add(x, 1, gradient)
		for k, want := range gradient {
			above, below := x.Clone(), x.Clone()
			above.Data[k], below.Data[k] = x.Data[k]+step, x.Data[k]-step
			if slope := (c.Add(above, 1, spare) - c.Add(below, 1, spare)) / (2 * step); math.Abs(slope-want) > 1e-5 {
				t.Errorf("level %d, coordinate %d: %v, but the slope is %v", level, k, want, slope)
			}
		}
	}
}
