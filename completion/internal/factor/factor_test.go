package factor

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/wgs84"
)

const points, scalars = 8, 5

// kinds returns one of each kind of measurement on a layout of this dimension, with two dimensions for its geometry or else three.
func kinds(rng *rand.Rand, dim int) map[string]nlls.Factor {
	ranges := func(g *Geometry, relative bool) *Ranges {
		if g != nil {
			g.Dim, g.Unit, g.Heights = min(dim, g.Dim), 1, [][2]float64{{1, 0.2}, {0, -3}, {2, 2}}
		}
		list := []Range{{0, 5, 4, 2}, {6, 1, 1, 0.5}, {2, 7, 9, 3}}
		return &Ranges{List: list, BiasUnit: 0.7, Scaled: true, Devices: [][2]int32{{2, 3}, {0, 4}, {0, 0}}, Relative: relative, Geometry: g}
	}
	random := func(n int) []float64 {
		v := make([]float64, n)
		for k := range v {
			v[k] = rng.NormFloat64()
		}
		return v
	}
	earth := wgs84.NewFrame([][]float64{{60, 179}})
	known := []Coordinate{{3, random(dim), random(dim), 2}, {0, random(dim), random(dim), 5}}
	all := map[string]nlls.Factor{
		"devices": ranges(nil, false), "relative": ranges(nil, true), "level": ranges(&Geometry{Dim: 2}, false), "heights": ranges(&Geometry{Dim: 3}, true),
		"chords": ranges(&Geometry{Dim: 3, Earth: earth}, false), "arcs": ranges(&Geometry{Dim: 2, Earth: earth, Surface: true}, false),
		"coordinates": &Coordinates{List: known},
	}
	if dim <= 3 {
		on := func(first int32) End { return End{Blend{first, [3]float64{0.2, 0.7, 0.1}}} }
		ends := [][2]End{{on(0), on(3)}, {{Blend{First: 6}}, on(1)}, {on(2), {Blend{First: 7}}}}
		all["paths"], all["paths on earth"] = PathRanges{ranges(nil, false), ends}, PathRanges{ranges(&Geometry{Dim: 3, Earth: earth}, true), ends}
		all["motion"] = &Motion{List: []Blend{{0, [3]float64{1, -3, 2}}, {4, [3]float64{-2, 2, 0}}}, Upright: []float64{3, 0.5}, Scaled: true}
	}
	return all
}

// The Jacobians, any fast loop and finite differences must agree on the gradient, and a copy in other units must have the same stress.
func TestEachKindHasOneGradientInAnyUnits(t *testing.T) {
	for seed := range uint64(12) {
		rng, dim := rand.New(rand.NewPCG(seed, 0)), 2+int(seed%3)
		for name, f := range kinds(rng, dim) {
			z := make([]float64, points*dim+scalars)
			for k := range z {
				if z[k] = 3 * rng.NormFloat64(); k >= points*dim {
					z[k] /= 30
				}
			}
			x, term := linalg.Shape(points, dim, z), nlls.Term{Factor: f, Weight: 0.7, Loss: []nlls.Loss{nil, Cauchy(2)}[seed%2]}
			stress := func(z []float64) float64 {
				return nlls.New(points, points, z[points*dim:], term).Stress(linalg.Shape(points, dim, z))
			}
			want, summed := fd.Gradient(nil, stress, z, &fd.Settings{Formula: fd.Central, Step: 1e-4}), make([]float64, len(z))
			p, l := nlls.New(points, points, z[points*dim:], term), new(nlls.Linearisation)
			for ref := range p.Refs() {
				p.Linearise(ref, x, l)
				for i, r := range l.Residuals {
					for a, v := range l.Points {
						floats.AddScaled(summed[int(v)*dim:][:dim], 2*l.Weight*r, l.Row(i)[a*dim:][:dim])
					}
					for k, s := range l.Scalars {
						summed[points*dim+int(s)] += 2 * l.Weight * r * l.Row(i)[len(l.Points)*dim+k]
					}
				}
			}
			fast := slices.Clone(summed)
			if loop, has := f.(nlls.FastFactor); has {
				clear(fast)
				loop.AddGradient(0, f.Len(), term.Loss, term.Weight, &nlls.State{X: x, Scalars: p.Scalars}, &nlls.State{X: linalg.Shape(points, dim, fast), Scalars: fast[points*dim:]})
			}
			if size := linalg.Largest(want); floats.Distance(summed, want, math.Inf(1)) > 1e-4*size || floats.Distance(fast, summed, math.Inf(1)) > 1e-10*size {
				t.Errorf("%s, seed %d: the gradients are\n%.4f\n%.4f\n%.4f", name, seed, want, summed, fast)
			}

			var all []int32
			for _, k := range indices.UpTo(f.Len()) {
				all = append(all, int32(k))
			}
			before, origin := stress(z), slices.Repeat([]float64{7}, dim)
			term.Factor = f.Select(all, func(v int32) int32 { return v })
			term.Rescale(origin, 4)
			floats.AddConst(-7, x.Data)
			if floats.Scale(0.25, x.Data); math.Abs(stress(z)/before-1) > 1e-7 {
				t.Errorf("%s, seed %d: the stress went from %g to %g", name, seed, before, stress(z))
			}
		}
	}
}
