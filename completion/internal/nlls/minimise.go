package nlls

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// Criteria say when to stop.
type Criteria struct {
	// Tolerance is the share of the stress that a round of steps must gain for another to follow.
	Tolerance float64
	// Rounds limits the rounds, of about ten steps each.
	Rounds int
	// Near says that the start is near the minimum, so that Levenberg-Marquardt can begin at once.
	Near bool
	// Observe, if not nil, is told the stress and the gain after each round.
	Observe func(stress, gain float64)
	// Settle, if not nil, may lower the stress between two rounds of Levenberg-Marquardt by moving x.
	// It is also given the layout from before the last round.
	Settle func(before, x linalg.Matrix)
}

// An Outcome is where a minimisation ended.
type Outcome struct {
	Stress float64
	// Gain is the share of the stress that the last round removed; +Inf if there was none.
	Gain float64
}

// A Penalty is a cost that has a gradient but no residuals. It is no part of a [Problem], since it
// could not enter the covariances.
type Penalty interface {
	// Add returns the cost at x, times the weight, and adds its gradient.
	Add(x linalg.Matrix, weight float64, gradient []float64) float64
}

// A Weighted is a penalty with its weight.
type Weighted struct {
	Penalty
	Weight float64
}

// Descend lowers the stress plus the penalties, by L-BFGS preconditioned with L. That is safe far from a minimum.
func Descend(ctx context.Context, p *Problem, x linalg.Matrix, c Criteria, penalties ...Weighted) Outcome {
	m := newMinimiser(ctx, p, x, nil, penalties)
	defer m.finish()
	return m.descend(c)
}

// Minimise moves x to a local minimum of the stress. It starts as Descend does, and finishes by
// Levenberg-Marquardt, which reaches the slow bending modes, unless the factor would fill in too much.
func Minimise(ctx context.Context, p *Problem, x linalg.Matrix, c Criteria) Outcome {
	return newMinimiser(ctx, p, x, nil, nil).minimise(c)
}

// MinimiseAll is Minimise with the problem's scalars free too. Each adds its square times its prior's precision
// to the stress, and stays as it is if that is +Inf.
func MinimiseAll(ctx context.Context, p *Problem, x linalg.Matrix, precision []float64, c Criteria) Outcome {
	if !slices.ContainsFunc(precision, func(v float64) bool { return !math.IsInf(v, 1) }) {
		precision = nil
	}
	return newMinimiser(ctx, p, x, precision, nil).minimise(c)
}

// A minimiser runs a descent in rounds, on a vector of the scalars and then the layout.
type minimiser struct {
	*descent
	ctx       context.Context
	p         *Problem
	x         linalg.Matrix
	scalars   int // how many move: none or all
	precision []float64
}

func newMinimiser(ctx context.Context, p *Problem, x linalg.Matrix, precision []float64, penalties []Weighted) *minimiser {
	head, scalars := len(p.Scalars), len(precision)
	d := newDescent(head+len(x.Data), head-scalars, head+p.Free*x.Cols)
	d.objective = func(z, gradient []float64) float64 {
		s := p.state(z, x.Cols)
		value := p.gradient(s, gradient)
		for _, penalty := range penalties {
			value += penalty.Add(s.X, penalty.Weight, gradient[head:])
		}
		for k, weight := range precision {
			if math.IsInf(weight, 1) {
				gradient[k] = 0
			} else {
				value, gradient[k] = value+weight*z[k]*z[k], gradient[k]+2*weight*z[k]
			}
		}
		return value
	}
	copy(d.z[copy(d.z, p.Scalars):], x.Data)
	copy(d.trial, d.z)
	d.value = d.objective(d.z, d.gradient)
	return &minimiser{d, ctx, p, x, scalars, precision}
}

func (m *minimiser) finish() {
	for k, precision := range m.precision {
		if !math.IsInf(precision, 1) {
			m.p.Scalars[k] = m.z[k]
		}
	}
	copy(m.x.Data, m.z[len(m.p.Scalars):m.end])
	m.scratch.Release()
}

func (m *minimiser) minimise(c Criteria) Outcome {
	const openingGain, openingRounds = 0.05, 4 // while steps gain this much, the linear model is poor
	const denseRounds, slowdown = 10, 5        // without the Gauss-Newton matrix, more rounds are needed
	defer m.finish()
	if c.Near && m.p.affords(m.x.Cols, informationBudget) {
		return m.marquardt(c)
	}
	opening := Criteria{Tolerance: max(c.Tolerance, openingGain), Rounds: openingRounds, Observe: c.Observe}
	if m.p.nearlyComplete() { // such a graph seldom has slow modes
		opening.Tolerance, opening.Rounds = c.Tolerance, denseRounds
	}
	outcome := m.descend(opening)
	switch {
	case m.ctx.Err() != nil || opening.Tolerance == c.Tolerance && outcome.Gain <= c.Tolerance:
		return outcome
	case m.p.affords(m.x.Cols, newtonBudget):
		return m.marquardt(c)
	}
	c.Rounds *= slowdown
	return m.descend(c)
}

func (m *minimiser) descend(c Criteria) Outcome {
	const steps = 10
	gain := math.Inf(1)
	for round := 0; round < c.Rounds && gain > c.Tolerance && m.ctx.Err() == nil; round++ {
		if m.solve == nil {
			m.restart(m.laplacianSolver())
		}
		gain = m.round(m.value, steps, c)
	}
	return Outcome{Stress: m.value, Gain: gain}
}

// laplacianSolver solves with L for the points, and with the diagonal of JᵀWJ for the scalars.
func (m *minimiser) laplacianSolver() func(v []float64) {
	laplacian, curvature := m.p.laplacian(), make([]float64, m.scalars)
	if m.scalars > 0 {
		e := &normalEquations{dim: m.x.Cols}
		e.a.Vertices = make([]float64, len(m.x.Data)*m.x.Cols)
		e.sizeBorder(m.p.Points, m.scalars)
		e.assemble(m.p, m.p.state(m.z, m.x.Cols), true)
		for s := range curvature {
			curvature[s] = e.corner.At(s, s) + m.precision[s] + tiny
		}
	}
	return func(v []float64) {
		floats.Div(v[:m.scalars], curvature)
		laplacian.Solve(v[m.scalars:])
	}
}

// marquardt lets each factorisation serve a round of quasi-Newton steps, which learn the curvature
// that Gauss-Newton leaves out. The round's first step tells how good the damping was.
func (m *minimiser) marquardt(c Criteria) Outcome {
	const steps, firstDamping, leastDamping, mostDamping, fall, mostRise = 8, 1e-3, 1e-12, 10, 10, 100
	e := newNormalEquations(m.p.Graph, m.x.Cols, m.scalars, false)
	e.precision = m.precision
	defer e.release(m.p.Graph)
	gain, damping := math.Inf(1), firstDamping
	var earlier linalg.Matrix
	for round := 0; round < c.Rounds && gain > c.Tolerance && m.ctx.Err() == nil; round++ {
		if x := m.p.state(m.z, m.x.Cols).X; c.Settle != nil {
			if earlier.Rows > 0 {
				c.Settle(earlier, x)
				m.value = m.objective(m.z, m.gradient)
			}
			earlier = x.Clone()
		}
		if !e.factoriseDamped(m.p, m.p.state(m.z, m.x.Cols), damping) {
			damping *= mostRise
			continue
		}
		m.restart(e.solve)
		before, first, rest := m.value, m.step(), steps-1
		switch first {
		case 0:
			rest = 0
		case 1:
			damping = max(damping/fall, leastDamping)
		default:
			damping = min(damping*min(2/first, mostRise), mostDamping)
		}
		gain = m.round(before, rest, c)
	}
	return Outcome{Stress: m.value, Gain: gain}
}

// round takes up to so many steps, and returns the share of the stress gained since it was at start.
func (m *minimiser) round(start float64, steps int, c Criteria) float64 {
	const trifle = 1e-3 // of the tolerance: a step that gains less ends the round
	for range steps {
		if before := m.value; m.step() == 0 || before-m.value < trifle*c.Tolerance*math.Abs(m.value) {
			break
		}
	}
	gain := (start - m.value) / (math.Abs(m.value) + m.p.Negligible())
	if c.Observe != nil {
		c.Observe(m.value, gain)
	}
	return gain
}
