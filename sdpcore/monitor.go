package sdpcore

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A monitor decides when to stop, and keeps the best iterate.
type monitor struct {
	*embedding
	settings Settings
	xBlocks  []*mat.Dense
	scratch  []float64 // a point on the support

	inner               Inner
	iteration           int
	best                Iteration
	bestX, bestY, bestS []float64

	// records holds the least values so far of the two errors and of the two proofs' errors.
	records [4]float64
	idle    int // iterations since one of them last fell

	ray     *Result
	bounded bool // the iterates were seen to approach an optimum
	nearRay bool // X has diverged, and is nearly a proof
}

func newMonitor(e *embedding, settings Settings, scratch []float64) *monitor {
	inf := math.Inf(1)
	return &monitor{
		embedding: e, settings: settings, scratch: scratch, xBlocks: e.space.split(e.x), iteration: -1,
		bestX: e.space.point(), bestY: make([]float64, len(e.y)), bestS: e.space.point(),
		records: [4]float64{inf, inf, inf, inf},
	}
}

// judge looks at the next iterate, and returns the result if the solve is over.
func (m *monitor) judge(step float64) *Result {
	m.iteration++
	now := m.describe(step)
	if m.settings.Progress != nil {
		m.settings.Progress(now)
	}
	if m.iteration == 0 || now.rank() < m.best.rank() || now.Error <= m.settings.Tolerance {
		m.best = now
		copy(m.bestX, m.x)
		copy(m.bestY, m.y)
		m.space.support.copy(m.bestS, m.s)
	}
	noPrimal, noDual := m.primalProofError(m.scratch), m.dualProofError(m.x, m.ax)
	settled := m.weighRays(now, noPrimal, noDual)
	switch {
	case now.Error <= m.settings.Tolerance:
		return m.result(Solved, m.bestX, m.bestY, m.bestS)
	case settled:
		return m.proven()
	case m.iteration == m.settings.MaxIterations:
		return m.stop(IterationLimit)
	case m.stalled([4]float64{now.Error, now.EquilibratedError, noPrimal, noDual}, step):
		return m.stop(Stalled)
	}
	return nil
}

func (m *monitor) describe(step float64) Iteration {
	primal, dual := m.space.support.dot(m.c, m.x), linalg.Dot(m.b, m.y)
	b, r := m.primalError(m.primalResidual), m.dualError()
	gap := m.gapError(max(math.Abs(primal-dual), m.gap), math.Abs(primal)+math.Abs(dual))
	it := Iteration{
		Number: m.iteration, Step: step, PrimalObjective: primal, DualObjective: dual,
		PrimalResidual: m.worst(b), DualResidual: m.worst(r), Gap: m.worst(gap),
		EquilibratedError: max(b.equilibrated, r.equilibrated, gap.equilibrated),
	}
	it.Error = max(it.PrimalResidual, it.DualResidual, it.Gap)
	if m.settings.Error != nil {
		it.Error = m.settings.Error(m.xBlocks, m.y)
		it.EquilibratedError = it.Error
	}
	return it
}

// An iterate with an error of near is of use as an answer, and one above far is not yet converging.
const near, far = 1e-6, 1e-3

// rank orders the iterates. Above near, the error in the given units may be mere rounding.
func (it Iteration) rank() float64 {
	if it.Error <= near {
		return it.Error
	}
	return near + it.EquilibratedError
}

// weighRays keeps a ray that is a proof, and reports whether to stop with it. What looks like one may
// be the way to a very large optimum, so the iteration goes on until τ is 0 to rounding. If it stalls
// first, the ray stands, unless ρ was the one to vanish.
func (m *monitor) weighRays(it Iteration, noPrimal, noDual float64) (settled bool) {
	const beyond = 1e15 // times the objective that the data suggest
	const closing = 0.1 // a relative gap
	gain := max(it.DualObjective, -it.PrimalObjective)
	diverged := gain >= beyond*m.scale.objective.largest
	known := m.settings.Error != nil // a front end's optimum is of ordinary size
	if !known && m.rho < far*gain && it.Gap < closing {
		m.ray, m.bounded = nil, true
	}
	if wanted := diverged || m.ray == nil && !m.bounded; wanted && noPrimal <= proof {
		m.keepRay(PrimalInfeasible)
	} else if wanted && noDual <= proof {
		m.keepRay(DualInfeasible)
	}
	m.nearRay = diverged && noDual <= far
	return m.ray != nil && (diverged || known)
}

// keepRay copies the part of the iterate that proves the status.
func (m *monitor) keepRay(status Status) {
	x, y, s := m.space.point(), make([]float64, len(m.y)), m.space.point()
	if status == PrimalInfeasible {
		factor := 1 / linalg.Dot(m.b, m.y)
		m.ray = m.result(status, x, floats.ScaleTo(y, factor, m.y), floats.ScaleTo(s, factor, m.s))
	} else {
		m.ray = m.result(status, floats.ScaleTo(x, -1/linalg.Dot(m.c, m.x), m.x), y, s)
	}
}

// stalled reports whether the iterates have long come closer to neither an answer nor a proof.
// Far from both, a relative error can stay near 1 while the steps do well, so those do not count.
func (m *monitor) stalled(errors [4]float64, step float64) bool {
	const patience, lastPatience, progress, goodStep = 8, 3, 0.9, 0.1
	if m.best.EquilibratedError < far || step < goodStep {
		m.idle++
	}
	for k, v := range errors {
		if v < progress*m.records[k] && (k == 0 || m.best.Error > near) { // from there on, only the error ranks the iterates
			m.records[k], m.idle = v, 0
		}
	}
	return m.idle >= patience || m.idle >= lastPatience && m.best.Error <= near
}

// refute ends the solve at its start, with a Y that has A(Y) = 0 and ⟨B, Y⟩ = 1.
func (m *monitor) refute(y []float64) *Result {
	m.iteration = 0
	m.best = m.describe(0)
	return m.result(PrimalInfeasible, m.bestX, y, m.bestS)
}

// proven ends the solve with the ray that was kept.
func (m *monitor) proven() *Result {
	m.ray.Best, m.ray.Iterations, m.ray.Inner = m.best, m.iteration, m.inner
	return m.ray
}

func (m *monitor) stop(reason Reason) *Result {
	if m.ray != nil && reason != Cancelled {
		return m.proven()
	}
	result := m.result(Stopped, m.bestX, m.bestY, m.bestS)
	result.Reason = reason
	return result
}

func (m *monitor) result(status Status, x, y, s []float64) *Result {
	return &Result{Status: status, X: m.space.split(x), Y: y, S: m.space.split(s), Best: m.best, Iterations: m.iteration, Direction: m.space.direction, Inner: m.inner}
}
