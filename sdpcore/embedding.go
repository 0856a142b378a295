package sdpcore

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// An embedding is the self-dual problem and its current iterate, divided by τ.
type embedding struct {
	space    *space
	b, c     []float64
	costs    []int // the places where c is not 0
	largestC float64
	scale    *scaling
	units    units
	// pattern is nil if H is dense.
	pattern *schurPattern
	// These say which errors count. The equilibrated ones are 0 if a front end judges the iterates.
	dimacs, equilibrated bool

	x, y, s []float64
	rho     float64
	// held says that δτ is 0. X and S can then take steps of different lengths, which halves the
	// iterations on hard problems.
	held bool

	ax             []float64 // A*(X)
	primalResidual []float64 // b
	dualResidual   []float64 // R
	gap            float64   // ⟨X, S⟩
	leastGap       float64   // no step aims at a smaller one
}

func embed(p Problem, settings Settings) (*embedding, error) {
	var space *space
	var scale *scaling
	tasks := [2]func(){
		func() { space = newSpace(p, settings.Direction.chosenFor(p)) },
		func() { scale = scalingFor(p, settings) },
	}
	parallel.For(len(tasks), func(k int) { tasks[k]() })
	vector := func() []float64 { return make([]float64, len(p.B)) }
	e := &embedding{
		dimacs: !settings.Equilibrated || settings.Error != nil, equilibrated: settings.Error == nil,
		space: space, scale: scale, b: p.B, c: space.point(),
		x: space.point(), y: vector(), s: space.point(),
		ax: vector(), primalResidual: vector(), dualResidual: space.point(),
	}
	for k, block := range space.blocks {
		c := linalg.Shape(block.rows, block.cols, block.of(e.c))
		if p.Blocks[k].eachCost(c.Set); p.Blocks[k].Cone == PSD {
			c.MirrorUpper()
		}
	}
	for _, t := range space.support {
		for k, v := range t.of(e.c) {
			if v != 0 {
				e.costs, e.largestC = append(e.costs, t.first+k), max(e.largestC, math.Abs(v))
			}
		}
	}
	if !finite(e.largestC) {
		return nil, invalid.New("an entry of C is not finite")
	}
	e.units = units{make([]float64, len(e.scale.factors)), math.Inf(1)}
	if p.Start != nil {
		return e, e.startAt(p.Start)
	}
	if !e.startFeasible() {
		e.startAtIdentity()
	}
	return e, nil
}

func scalingFor(p Problem, settings Settings) *scaling {
	if settings.Error != nil { // the front end has chosen the units
		return givenUnits(p).ruiz(p)
	}
	return equilibrate(p)
}

func (e *embedding) measureResiduals() {
	e.space.adjoint(e.ax, e.x)
	floats.SubTo(e.primalResidual, e.b, e.ax)
	e.space.support.combine(e.dualResidual, 1, e.c, -1, e.s)
	e.space.apply(e.dualResidual, -1, e.y)
	e.gap = e.space.support.dot(e.x, e.s)
	if e.equilibrated {
		e.measureUnits()
	}
}

// ease leaves alone the part of each residual that is too small to matter, both for itself and in
// the gap. Where no feasible point is interior, chasing that part drives the iterates to infinity.
// It also puts a floor under the gap, since a smaller one makes H singular before the residuals are met.
func (e *embedding) ease(tolerance float64) {
	gap := e.gapTolerance(tolerance)
	leave := func(on support, residual, multiplier []float64, relativeError float64) {
		const nearlyAll = 0.95 // a residual of exactly 0 spares its products
		if kept := min(1, 0.5*tolerance/relativeError, 0.2*gap/math.Abs(on.dot(residual, multiplier))); kept > nearlyAll {
			on.clear(residual)
		} else if kept > 0 {
			on.combine(residual, 1-kept, residual, 0, residual)
		}
	}
	leave(support{{0, len(e.y)}}, e.primalResidual, e.y, e.worst(e.primalError(e.primalResidual)))
	leave(e.space.support, e.dualResidual, e.x, e.worst(e.dualError()))
	const gapShare = 0.3 // of the tolerance; the two residuals may each add 0.2 to the gap
	e.leastGap = min(e.gap, gapShare*gap)
}

// gapTolerance is the largest duality gap that meets a relative tolerance.
func (e *embedding) gapTolerance(tolerance float64) float64 {
	return tolerance / e.worst(e.gapError(1, 2*math.Abs(linalg.Dot(e.b, e.y))))
}

// startAtIdentity is the start of section 1.1 for the scaled problem. The iteration depends on a
// scaling in no other way, so the data stay as they are.
func (e *embedding) startAtIdentity() {
	// From far out the residuals vanish before the gap does, which problems without an interior need.
	const farX, farS = 100, 1000
	sizeX, sizeS := farX*e.scale.sizeB.largest, farS*e.scale.sizeC.largest
	e.setIdentity(e.x, e.scale.factors, sizeX)
	e.setIdentity(e.s, e.scale.inverses, sizeS)
	e.rho, e.held = sizeX*sizeS, true
}

// startFeasible starts at a multiple of the identity that meets A*(X) = B, if there is one, as in
// relaxations of graph problems. There is then an interior, and steps from far out would only shrink the point.
func (e *embedding) startFeasible() bool {
	const rounding = 1e-12
	for _, b := range e.space.blocks {
		b.identity(b.of(e.s))
	}
	e.space.adjoint(e.ax, e.s)
	sizeX := linalg.Norm(e.b) / linalg.Norm(e.ax)
	sizeS := math.Sqrt(e.space.support.dot(e.c, e.c)) // beyond C's eigenvalues, so that the first step is long
	for k, v := range e.b {
		if !(math.Abs(sizeX*e.ax[k]-v) <= rounding*math.Abs(v)) {
			return false
		}
	}
	if e.rho, e.held = sizeX*sizeS, true; e.rho == 0 || !finite(e.rho) {
		return false
	}
	e.space.support.combine(e.x, sizeX, e.s, 0, e.s)
	e.space.support.combine(e.s, sizeS, e.s, 0, e.s)
	return true
}

// setIdentity sets a point to size·I, with each cell times the factors of its row and column.
func (e *embedding) setIdentity(point, factors []float64, size float64) {
	for k, b := range e.space.blocks {
		v := b.of(point)
		b.identity(v)
		for i := range b.rows {
			v[i*b.cols+i%b.cols] *= size * e.scale.cell(factors, k, i, i)
		}
	}
}

// startAt starts on the central path at a dual feasible y, with a μ that makes A*(X) larger than B.
func (e *embedding) startAt(y []float64) error {
	copy(e.y, y)
	copy(e.s, e.c)
	e.space.apply(e.s, -1, y)
	for _, block := range e.space.blocks {
		if !block.invert(block.of(e.x), block.of(e.s)) {
			return invalid.New("the start's C − A(Y) is not strictly inside the cone")
		}
	}
	const far = 16 // from nearer, the first steps are short
	e.space.adjoint(e.ax, e.x)
	if e.rho = far * linalg.Norm(e.b) / linalg.Norm(e.ax); e.rho == 0 || !finite(e.rho) {
		e.rho = 1
	}
	floats.Scale(e.rho, e.x)
	e.held = e.space.direction.holdsTau()
	return nil
}
