package sdpcore

import (
	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A direction solves the linearised central path, (1.2.2) to (1.2.5).
type direction struct {
	x, y, s          []float64
	scaledX, scaledS []float64
	tau, rho         float64
	// kappa is δτ − δθ/θ: the multiple of the residuals that the direction's remainder removes.
	kappa float64
}

// newton computes directions as δτ times the iterate plus a remainder (dX′, u, dS′):
//
//	dS′ = κR − A(u)
//	dX′ = −P − 2δτ·X − W·dS′·W
//	H·u = A*(P) + 2δτ·A*(X) + κ(b + A*(W·R·W))
//
// These are the three right-hand sides of section 1.3 in another basis. It never forms W·C·W,
// whose entries grow as 1/μ and would have to cancel.
type newton struct {
	*embedding
	schur schur
	step  direction

	p, scaledR    []float64 // P and R in the scaled space
	uP, uX, uR    []float64 // H⁻¹ of the three right-hand sides
	shared        []float64 // uX and uR, end to end
	gapRow        []float64 // b − A*(W·R·W): how u enters the gap equation
	complementary float64   // ⟨X, S⟩ + τρ

	work, defect []float64
}

func newNewton(e *embedding) *newton {
	m, point := len(e.b), e.space.point
	vector := func() []float64 { return make([]float64, m) }
	shared := make([]float64, 2*m)
	return &newton{
		embedding: e,
		schur:     schur{space: e.space, h: linalg.New(m, m)},
		step:      direction{x: point(), y: vector(), s: point(), scaledX: point(), scaledS: point()},
		p:         point(), scaledR: point(), work: point(),
		uP: vector(), shared: shared, uX: shared[:m], uR: shared[m:], gapRow: vector(), defect: vector(),
	}
}

// factorise does the work that the predictor and the corrector share.
func (n *newton) factorise() bool {
	if !n.schur.factorise() {
		return false
	}
	n.complementary = linalg.Dot(n.space.lambda, n.space.lambda) + n.rho
	n.space.scale(n.scaledR, n.dualResidual)
	n.space.unscale(n.work, n.scaledR)
	n.space.adjoint(n.uR, n.work)
	floats.SubTo(n.gapRow, n.primalResidual, n.uR)
	floats.Add(n.uR, n.primalResidual)
	copy(n.uX, n.ax)
	n.schur.solve(n.shared)
	return true
}

// predict returns the affine direction: σ = 0, P = X and p = ρ. Only its scaled dX is formed.
func (n *newton) predict() *direction {
	copy(n.p, n.space.lambda)
	copy(n.uP, n.uX)
	return n.combine(n.rho, 0)
}

// correct replaces the predictor by the direction that aims at σμ and allows for its curvature.
func (n *newton) correct(predictor *direction, sigma float64) *direction {
	target := sigma * n.complementary / float64(n.space.degree+1)
	n.space.centre(n.p, predictor.scaledX, predictor.scaledS, target)
	n.space.unscale(n.work, n.p)
	n.space.adjoint(n.uP, n.work)
	n.schur.solve(n.uP)
	d := n.combine(n.rho-target+predictor.tau*predictor.rho, sigma)
	n.space.unscale(d.x, d.scaledX)
	return d
}

// combine solves the 2×2 system for δτ and δθ, and assembles the direction. One row is the gap
// equation; skew symmetry reduces the other to δθ = −(1 − σ)θ, that is κ − δτ = 1 − σ.
func (n *newton) combine(p, sigma float64) *direction {
	d, dot, lambda, r := &n.step, linalg.Dot, n.space.lambda, n.scaledR
	constant := dot(n.gapRow, n.uP) + dot(lambda, n.p) + dot(r, n.p) + p
	perTau := 2 * (dot(n.gapRow, n.uX) + n.complementary + dot(r, lambda))
	perKappa := dot(n.gapRow, n.uR) + dot(r, r) - n.complementary
	d.tau = -(constant + (1-sigma)*perKappa) / (perTau + perKappa)
	d.kappa = d.tau + 1 - sigma
	d.rho = -p - n.rho*d.tau

	floats.AddScaledTo(d.y, n.uP, 2*d.tau, n.uX)
	linalg.Axpy(d.kappa, n.uR, d.y)
	floats.ScaleTo(d.s, d.kappa, n.dualResidual)
	n.space.apply(d.s, -1, d.y)
	n.space.scale(d.scaledS, d.s)

	linalg.Axpy(d.tau, n.y, d.y)
	linalg.Axpy(d.tau, n.s, d.s)
	linalg.Axpy(d.tau, lambda, d.scaledS)
	floats.ScaleTo(d.scaledX, -1, n.p)
	linalg.Axpy(-1, d.scaledS, d.scaledX)
	return d
}

// refine removes the error that H's rounding leaves in A*(dX) = δτ·A*(X) + κb, the one equation
// that does not hold by construction. It stops once the error cannot matter, or no longer falls.
func (n *newton) refine(d *direction, tolerance float64) {
	const rounds = 8
	harmless := 1e-3 * max(norm(n.primalResidual), tolerance*(1+largest(n.b)))
	u, ds, scaled, dx := n.uP, n.p, n.scaledR, n.work // free until the next iteration
	n.space.adjoint(n.defect, d.x)
	linalg.Axpy(-d.tau, n.ax, n.defect)
	linalg.Axpy(-d.kappa, n.primalResidual, n.defect)
	for range rounds {
		before := norm(n.defect)
		if before <= harmless {
			return
		}
		copy(u, n.defect)
		n.schur.solve(u)
		clear(ds)
		n.space.apply(ds, 1, u)
		n.space.scale(scaled, ds)
		n.space.unscale(dx, scaled)
		n.space.adjoint(n.gapRow, dx)
		floats.Sub(n.defect, n.gapRow)
		after := norm(n.defect)
		if !(after < before) {
			return
		}
		floats.Sub(d.y, u)
		floats.Add(d.s, ds)
		floats.Add(d.scaledS, scaled)
		floats.Sub(d.scaledX, scaled)
		floats.Sub(d.x, dx)
		if after > before/2 {
			return
		}
	}
}
