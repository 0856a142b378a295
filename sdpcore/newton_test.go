package sdpcore

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// jordan is the cone's product a∘b.
func jordan(cone Cone, a, b *mat.Dense) *mat.Dense {
	var c, other mat.Dense
	switch cone {
	case PSD:
		other.Mul(a, b)
		c.Add(&other, other.T())
		c.Scale(0.5, &c)
	case Nonnegative:
		c.MulElem(a, b)
	case SecondOrder:
		c.Scale(a.At(0, 0), b)
		other.Scale(b.At(0, 0), a)
		c.Add(&c, &other)
		c.Set(0, 0, inner(a, b))
	}
	return &c
}

// The corrector must solve the paper's own system, (1.2.2), (1.2.4) and (1.2.5), at τ = θ = 1.
func TestCorrectorSolvesTheLinearisedCentralPath(t *testing.T) {
	for seed := range uint64(10) {
		rng := rand.New(rand.NewPCG(seed, 1))
		p, y := randomProblem(rng, 9)
		e, err := embed(p)
		if err != nil {
			t.Fatal(err)
		}
		split, dot := e.space.split, floats.Dot
		copy(e.y, y)
		for b, block := range p.Blocks {
			split(e.x)[b].Copy(interior(rng, block))
			split(e.s)[b].Copy(interior(rng, block))
		}
		e.measureResiduals()
		n := newNewton(e)
		if !e.space.rescale(e.x, e.s) || !n.factorise() {
			t.Fatal("no factorisation")
		}
		const sigma = 0.3
		predictor := *n.predict()
		affineX, affineS := slices.Clone(predictor.scaledX), slices.Clone(predictor.scaledS)
		d := n.correct(&predictor, sigma)

		vanishes := func(equation string, values ...float64) {
			if size := largest(values); !(size < 1e-6) {
				t.Errorf("seed %d: %s misses by %g", seed, equation, size)
			}
		}
		bBar, cBar, zBar := e.primalResidual, e.dualResidual, e.rho-dot(e.b, e.y)+dot(e.c, e.x)
		theta, target := d.tau-d.kappa, sigma*(dot(e.x, e.s)+e.rho)/float64(e.space.degree+1)
		ax, ays := evaluate(p, split(d.x), d.y, split(d.s))
		floats.AddScaled(ax, -d.tau, e.b)
		floats.AddScaled(ax, theta, bBar)
		vanishes("the first equation", ax...)
		vanishes("the third equation", dot(e.b, d.y)-dot(e.c, d.x)+theta*zBar-d.rho)
		vanishes("the fourth equation", -dot(bBar, d.y)+dot(cBar, d.x)-d.tau*zBar)
		vanishes("(1.2.5)", e.rho*d.tau+d.rho-target+e.rho+predictor.tau*predictor.rho)

		x, ds, identity := e.space.point(), e.space.point(), e.space.point()
		e.space.unscale(x, e.space.lambda)
		e.space.scale(ds, d.s)
		vanishes("X = GΛGᵀ", floats.Distance(x, e.x, math.Inf(1)))
		vanishes("the scaled dS", floats.Distance(ds, d.scaledS, math.Inf(1)))
		for b, block := range e.space.blocks {
			second := ays[b].RawMatrix().Data
			floats.AddScaled(second, -d.tau, block.of(e.c))
			floats.AddScaled(second, theta, block.of(cBar))
			vanishes("the second equation", second...)

			cone, lambda := p.Blocks[b].Cone, split(e.space.lambda)[b]
			sum := jordan(cone, split(affineX)[b], split(affineS)[b])
			for _, v := range [][]float64{d.scaledX, d.scaledS, e.space.lambda} {
				sum.Add(sum, jordan(cone, lambda, split(v)[b]))
			}
			block.identity(block.of(identity))
			floats.AddScaled(sum.RawMatrix().Data, -target, block.of(identity))
			vanishes("(1.2.4)", sum.RawMatrix().Data...)

			// At the longest step, the point is on the cone's edge.
			if shrinkage := block.shrinkage(block.of(d.scaledX)); shrinkage > 0 {
				edge := floats.AddScaledTo(e.space.point(), e.x, 1/shrinkage, d.x)
				vanishes("the step to the edge", margin(cone, split(edge)[b]))
			}
		}
	}
}
