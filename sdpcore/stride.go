package sdpcore

import (
	"math"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A stride is how far to follow a step: α for X, and α for Y and S. They differ only if τ is held.
type stride struct{ primal, dual float64 }

func (a stride) least() float64 { return min(a.primal, a.dual) }

// reach is the stride, up to 1, that goes the given share of the way to the cone's edge.
func (e *embedding) reach(d *step, share float64) stride {
	if !d.measured {
		tolerance := (1 - share) / 4 // of the part of the way that the step leaves
		if share == 1 {              // no such step is taken; it only sets σ
			tolerance = 2e-2
		}
		d.shrinkage.primal, d.shrinkage.dual = e.space.shrinkage(d.x, d.s, tolerance)
		d.measured = true
	}
	primal, dual := d.shrinkage.primal, d.shrinkage.dual
	if !e.held {
		primal = max(primal, dual, -d.tau, -d.rho/e.rho)
		dual = primal
	}
	return stride{share / max(share, primal), share / max(share, dual)}
}

// centring is Mehrotra's σ = (μ_aff/μ)³, for a predictor d of this reach.
func (e *embedding) centring(d *step, affine stride) float64 {
	if !e.held { // skew symmetry makes μ linear in α
		left := 1 - affine.primal
		return left * left * left
	}
	p, q := affine.primal, affine.dual
	dot := e.space.support.dot
	gap := e.gap + p*dot(d.x, e.s) + q*dot(e.x, d.s) + p*q*dot(d.x, d.s)
	return math.Pow(min(1, max(0, gap/e.gap)), 3)
}

// stepShare is how far to go towards the cone's edge: further when the predictor went well. After a nearly
// full one, as far from the optimum, the share alone limits the fall in μ, so it rises to 0.999.
func stepShare(affine stride) float64 {
	return 0.9 + 0.09*affine.least() + 0.009*math.Pow(affine.least(), 16)
}

// advance takes the step, and returns its lesser length. If that ends outside the cone, because of
// rounding or because Lanczos's estimate missed, it draws back.
func (e *embedding) advance(alpha stride, d *step) (length float64, inside bool) {
	const retreats, kept = 4, 0.75
	var taken stride
	for try := 0; try <= retreats && alpha.least() > 0 && !inside; try++ {
		e.move(stride{(alpha.primal - taken.primal) / (1 + taken.primal*d.tau), (alpha.dual - taken.dual) / (1 + taken.dual*d.tau)}, d)
		taken, alpha = alpha, stride{kept * alpha.primal, kept * alpha.dual}
		inside = e.space.moveTo(e.x, e.s)
	}
	if e.held {
		const blocked = 0.1 // so short a step suggests that there is no solution to head for
		e.rho, e.held = e.space.support.dot(e.x, e.s)/float64(e.space.degree), taken.least() >= blocked || e.space.direction.holdsTau()
	}
	return taken.least(), inside
}

// move adds a multiple of the step, and divides by the new τ.
func (e *embedding) move(alpha stride, d *step) {
	tau := 1 + alpha.primal*d.tau
	linalg.Combine(e.x, 1/tau, e.x, alpha.primal/tau, d.x, 0, d.x)
	linalg.Combine(e.y, 1/tau, e.y, alpha.dual/tau, d.y, 0, d.y)
	e.space.support.combine(e.s, 1/tau, e.s, alpha.dual/tau, d.s)
	e.rho = (e.rho + alpha.primal*d.rho) / tau
}
