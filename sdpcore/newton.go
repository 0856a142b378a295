package sdpcore

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A step solves the linearised central path, (1.2.2) to (1.2.5).
type step struct {
	x, y, s  []float64
	tau, rho float64
	// kappa is δτ − δθ/θ: the multiple of the residuals that the step's remainder removes.
	kappa float64
	// shrinkage is that of X and of S. Whatever changes the step must clear measured.
	shrinkage stride
	measured  bool
}

// A stepper computes an iteration's step: a predictor, and then its corrections.
type stepper interface {
	factorise() bool
	predict() *step
	correct(d *step, sigma float64)
	correctAgain(d *step, sigma, share float64)
	refine(d *step, tolerance float64) float64
}

// stepper fits the direction and the linear solver in.
func (n *newton) stepper(settings Settings, inner *Inner) stepper {
	switch {
	case settings.Direction == GaussNewton:
		return newGaussNewton(n)
	case settings.Direction == AHO:
		n.linear = &unsymmetric{n.schur, n.schur.dense(), make([]int, len(n.b))}
	case settings.Linear != Cholesky:
		n.linear = &alternation{schur: n.schur, embedding: n.embedding, accelerated: settings.Linear == AHSS, inner: inner}
	}
	return n
}

// newton computes steps as δτ times the iterate plus a remainder (dX′, u, dS′):
//
//	dS′ = κR − A(u)
//	dX′ = −P − 2δτ·X − W(dS′)
//	H·u = A*(P) + 2δτ·A*(X) + κ(b + A*(W(R)))
//
// These are the three right-hand sides of section 1.3 in another basis. It never forms W(C),
// whose entries grow as 1/μ and would have to cancel.
type newton struct {
	*embedding
	schur  *schur
	linear linearSolver // that, or another in its memory
	// The correction lends its x and s as scratch until the refinement.
	step, correction step

	uP, uX, uR []float64 // H⁻¹ of the three right-hand sides
	shared     []float64 // uX and uR, end to end
	// How u, δτ and κ enter the gap equation.
	perU             []float64
	perTau, perKappa float64

	defect []float64

	correctorShare float64 // of an iteration's time
	previous       step
}

func newNewton(e *embedding) *newton {
	m, point := len(e.b), e.space.point
	vector := func() []float64 { return make([]float64, m) }
	shared, schur := make([]float64, 2*m), newSchur(e.space, m, e.pattern)
	return &newton{
		embedding: e, schur: schur, linear: schur,
		step: step{x: point(), y: vector(), s: point()}, correction: step{x: point(), y: vector(), s: point()},
		uP: vector(), shared: shared, uX: shared[:m], uR: shared[m:], perU: vector(), defect: vector(),
		correctorShare: correctorShare(e.space, schur),
	}
}

// factorise does the work that the predictor and the corrector share.
func (n *newton) factorise() bool {
	if !n.linear.factorise() {
		return false
	}
	r, weighedR := n.dualResidual, n.correction.x
	var alongX, alongR float64 // ⟨R, X⟩ and ⟨R, W(R)⟩
	if clear(n.uR); !n.space.support.isZero(r) {
		n.space.weigh(weighedR, r)
		n.space.adjoint(n.uR, weighedR)
		alongX, alongR = n.space.support.dot(r, n.x), n.space.support.dot(r, weighedR)
	}
	floats.SubTo(n.perU, n.primalResidual, n.uR)
	floats.Add(n.uR, n.primalResidual)
	copy(n.uX, n.ax)
	n.linear.solve(n.shared)
	n.perTau = 2 * (linalg.Dot(n.perU, n.uX) + n.gap + n.rho + alongX)
	n.perKappa = linalg.Dot(n.perU, n.uR) + alongR - n.gap - n.rho
	return true
}

// predict returns the affine step: σ = 0, P = X and p = ρ.
func (n *newton) predict() *step {
	n.combine(&n.step, n.uX, n.x, n.rho, 1)
	return &n.step
}

// correct replaces d by the step that aims at σμ and allows for d's curvature.
func (n *newton) correct(d *step, sigma float64) { n.correctFrom(d, d, sigma) }

// correctFrom allows for the curvature of another step, and keeps that.
func (n *newton) correctFrom(d, from *step, sigma float64) {
	target, centring := max(sigma*(n.gap+n.rho), n.leastGap)/float64(n.space.degree+1), n.correction.x
	n.space.centre(centring, from.x, from.s, target)
	n.space.adjoint(n.uP, centring)
	n.linear.solve(n.uP)
	fall := 1 - sigma
	if n.held {
		fall = 1
	}
	n.combine(d, n.uP, centring, n.rho-target+from.tau*from.rho, fall)
}

// combine solves the 2×2 system for δτ and δθ, and assembles the step for P, which may be nil, and
// p. One row is the gap equation; skew symmetry reduces the other to κ − δτ = 1 − σ, the fall in θ.
func (n *newton) combine(d *step, uP, centring []float64, p, fall float64) {
	share, dual := 1.0, n.space.support
	if centring == nil {
		centring, share = n.x, 0
	}
	if d.tau = 0; !n.held {
		constant := linalg.Dot(n.perU, uP) + p + share*(dual.dot(n.s, centring)+dual.dot(n.dualResidual, centring))
		d.tau = -(constant + fall*n.perKappa) / (n.perTau + n.perKappa)
	}
	d.kappa, d.measured = d.tau+fall, false
	d.rho = -p - n.rho*d.tau

	linalg.Combine(d.y, 1, uP, 2*d.tau, n.uX, d.kappa, n.uR)
	dual.combine(d.s, d.kappa, n.dualResidual, 0, n.dualResidual)
	n.space.apply(d.s, -1, d.y)
	n.space.weigh(d.x, d.s)

	linalg.Combine(d.x, -1, d.x, -share, centring, -d.tau, n.x)
	if !n.held {
		linalg.Axpy(d.tau, n.y, d.y)
		dual.combine(d.s, 1, d.s, d.tau, n.s)
	}
}

// refine is the block Gauss-Seidel iteration of section 2, on the error that rounding leaves in
// A*(dX) = δτ·A*(X) + κb. A sweep solves with H for dY, and then with the 2×2 system for δτ and δθ.
// It stops once the error no longer falls, or matters neither in the residual b nor in the duality
// gap, which includes ⟨b, Y⟩. It returns the error's relative size at first.
func (n *newton) refine(d *step, tolerance float64) float64 {
	const sweeps = 8
	size := func(residual []float64) float64 { return n.worst(n.primalError(residual)) }
	inResidual, inGap := max(1e-3*size(n.primalResidual), 0.1*tolerance), max(1e-3*n.gap, 0.1*n.gapTolerance(tolerance))
	c, change := &n.correction, n.uP
	n.primalDefect(n.defect, d)
	first := size(n.defect)
	for sweep, before := 0, first; sweep < sweeps && (before > inResidual || math.Abs(linalg.Dot(n.defect, n.y)) > inGap); sweep++ {
		floats.ScaleTo(change, -1, n.defect)
		n.linear.solve(change)
		n.combine(c, change, nil, 0, 0)
		n.primalDefect(change, c)
		floats.Add(n.defect, change)
		after := size(n.defect)
		if after < before {
			d.add(c, n.space.support)
		}
		if !(after <= before/2) {
			break
		}
		before = after
	}
	return first
}

func (n *newton) primalDefect(dst []float64, d *step) {
	n.space.adjoint(dst, d.x)
	linalg.Combine(dst, 1, dst, -d.tau, n.ax, -d.kappa, n.primalResidual)
}

func (d *step) add(other *step, dual support) {
	floats.Add(d.x, other.x)
	floats.Add(d.y, other.y)
	dual.combine(d.s, 1, d.s, 1, other.s)
	d.tau, d.rho, d.kappa, d.measured = d.tau+other.tau, d.rho+other.rho, d.kappa+other.kappa, false
}
