package sdpcore

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/linalg"
)

var directions = []Direction{NT, KSHPrimal, KSHDual}

func product(factors ...mat.Matrix) *mat.Dense {
	var p mat.Dense
	p.Product(factors...)
	return &p
}

func power(a *mat.Dense, exponent float64) *mat.Dense {
	var p mat.SymDense
	if err := p.PowPSD(mat.NewSymDense(a.RawMatrix().Rows, a.RawMatrix().Data), exponent); err != nil {
		panic(err)
	}
	return mat.DenseCopyOf(&p)
}

func inverse(a *mat.Dense) *mat.Dense {
	var b mat.Dense
	if err := b.Inverse(a); err != nil {
		panic(err)
	}
	return &b
}

// symmetrisedProduct returns the product X∘S that the direction linearises at (x, s). For matrices
// it is the symmetric part of P·X·S·P⁻¹, with the P that defines the direction.
func symmetrisedProduct(t *testing.T, b block, direction Direction, x, s *mat.Dense) func(x, s *mat.Dense) *mat.Dense {
	t.Helper()
	switch c := b.cone.(type) {
	case *orthant:
		return func(x, s *mat.Dense) *mat.Dense {
			var p mat.Dense
			p.MulElem(x, s)
			return &p
		}
	case *secondOrder:
		g := mat.NewDense(b.rows, b.rows, nil)
		for i := range b.rows {
			unit := make([]float64, b.rows)
			unit[i] = 1
			c.scale(g.RawRowView(i), unit)
		}
		if !mat.EqualApprox(product(g, g, s), x, 1e-9) {
			t.Error("G·G·s is not x")
		}
		return func(x, s *mat.Dense) *mat.Dense {
			u, v := product(inverse(g), x), product(g, s)
			p := product(v, u.Slice(0, 1, 0, 1))
			p.Add(p, product(u, v.Slice(0, 1, 0, 1)))
			p.Set(0, 0, inner(u, v))
			return p
		}
	}
	root := power(x, 0.5)
	w := product(root, power(product(root, s, root), -0.5), root)
	p := map[Direction]*mat.Dense{NT: power(w, -0.5), KSHPrimal: power(s, 0.5), KSHDual: inverse(root), AHO: power(x, 0)}[direction]
	return func(x, s *mat.Dense) *mat.Dense {
		var sum mat.Dense
		similar := product(p, x, s, inverse(p))
		sum.Add(similar, similar.T())
		sum.Scale(0.5, &sum)
		return &sum
	}
}

// offCentre returns the Newton system of a random problem, factorised at a random interior point.
func offCentre(t *testing.T, seed uint64, direction Direction, held bool) (Problem, *newton) {
	t.Helper()
	rng := rand.New(rand.NewPCG(seed, 1))
	p, y := randomProblem(rng, 9)
	e, err := embed(p, Settings{Direction: direction})
	if err != nil {
		t.Fatal(err)
	}
	for b, block := range p.Blocks {
		for _, point := range [][]float64{e.x, e.s} {
			v := e.space.split(point)[b]
			e.space.blocks[b].identity(v.RawMatrix().Data)
			v.Add(v, interior(rng, block))
		}
	}
	copy(e.y, y)
	e.rho, e.held = 1.5, held
	e.measureResiduals()
	n := newNewton(e)
	n.stepper(Settings{Direction: direction}, nil)
	if !e.space.moveTo(e.x, e.s) || !n.factorise() {
		t.Fatal("no factorisation")
	}
	return p, n
}

// linearDefect is the largest error in the four linear equations (1.2.2), at τ = θ = 1.
// While τ is held, δτ = 0 and δθ = −1 replace the last two.
func linearDefect(p Problem, e *embedding, d *step) float64 {
	dot := floats.Dot
	bBar, cBar, zBar, theta := e.primalResidual, e.dualResidual, e.rho-dot(e.b, e.y)+dot(e.c, e.x), d.tau-d.kappa
	first, blocks := evaluate(p, e.space.split(d.x), d.y, e.space.split(d.s))
	floats.AddScaled(first, -d.tau, e.b)
	floats.AddScaled(first, theta, bBar)
	var second []float64
	for _, b := range blocks {
		second = append(second, b.RawMatrix().Data...)
	}
	floats.AddScaled(second, -d.tau, e.c)
	floats.AddScaled(second, theta, cBar)
	if e.held {
		return linalg.Largest(slices.Concat(first, second, []float64{d.tau, theta + 1}))
	}
	third, fourth := dot(e.b, d.y)-dot(e.c, d.x)+theta*zBar-d.rho, -dot(bBar, d.y)+dot(cBar, d.x)-d.tau*zBar
	return linalg.Largest(slices.Concat(first, second, []float64{third, fourth}))
}

// The corrector must solve the paper's own system: (1.2.2), (1.2.4) and (1.2.5).
func TestEachDirectionSolvesItsDefiningEquations(t *testing.T) {
	for _, direction := range append(directions, AHO) {
		for seed := range uint64(10) {
			vanishes := func(equation string, values ...float64) {
				if size := linalg.Largest(values); !(size < 1e-7) {
					t.Errorf("%v, seed %d: %s misses by %g", direction, seed, equation, size)
				}
			}
			p, n := offCentre(t, seed, direction, seed%2 == 0 || direction.holdsTau())
			const sigma = 0.3
			d := n.predict()
			affine := step{x: slices.Clone(d.x), s: slices.Clone(d.s), tau: d.tau, rho: d.rho}
			n.correct(d, sigma)

			target := sigma * (floats.Dot(n.x, n.s) + n.rho) / float64(n.space.degree+1)
			vanishes("(1.2.2)", linearDefect(p, n.embedding, d))
			vanishes("(1.2.5)", n.rho*d.tau+d.rho-target+n.rho+affine.tau*affine.rho)
			for b, block := range n.space.blocks {
				of := func(point []float64) *mat.Dense { return n.space.split(point)[b] }
				times := symmetrisedProduct(t, block, direction, of(n.x), of(n.s))
				sum := of(n.space.point())
				block.identity(sum.RawMatrix().Data)
				sum.Scale(-target, sum)
				for _, pair := range [][2][]float64{{n.x, n.s}, {d.x, n.s}, {n.x, d.s}, {affine.x, affine.s}} {
					sum.Add(sum, times(of(pair[0]), of(pair[1])))
				}
				vanishes("(1.2.4)", sum.RawMatrix().Data...)
			}
		}
	}
}

func TestTheLongestStepEndsAtTheEdgeOfTheCone(t *testing.T) {
	for seed := range uint64(10) {
		p, n := offCentre(t, seed, NT, false)
		d := n.predict()
		for b, block := range n.space.blocks {
			inside := func(alpha float64) bool {
				x, s := floats.AddScaledTo(n.space.point(), n.x, alpha, d.x), floats.AddScaledTo(n.space.point(), n.s, alpha, d.s)
				return min(margin(p.Blocks[b].Cone, n.space.split(x)[b]), margin(p.Blocks[b].Cone, n.space.split(s)[b])) > 0
			}
			primal, dual := block.shrinkage(block.of(d.x), block.of(d.s), 2e-3)
			if alpha := 1 / max(primal, dual); alpha > 0 && alpha < 2 && (!inside(0.999*alpha) || inside(1.01*alpha)) {
				t.Errorf("seed %d, block %d: the edge is not at %g", seed, b, alpha)
			}
		}
	}
}

func TestRefinementRepairsAnInexactFactor(t *testing.T) {
	for _, direction := range directions {
		p, n := offCentre(t, 1, direction, false)
		d := n.predict()
		for k := range n.b {
			h := n.schur.dense().h
			h.Add(k, k, 1e-2*math.Sin(float64(k))*h.At(k, k))
		}
		n.correct(d, 0.3)
		defect := func() float64 {
			n.primalDefect(n.defect, d)
			return linalg.Norm(n.defect)
		}
		before := defect()
		n.refine(d, 1e-8)
		if after := defect(); !(after < before/20) {
			t.Errorf("%v: the defect went from %g to %g; in all equations %g", direction, before, after, linearDefect(p, n.embedding, d))
		}
	}
}
