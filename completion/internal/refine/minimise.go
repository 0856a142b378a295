package refine

import (
	"context"
	"math"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A Goal says how far to refine.
type Goal struct {
	// Tolerance is the share of the stress that a round of steps must gain for another to follow.
	Tolerance float64
	// Rounds limits the rounds, of about ten steps each.
	Rounds int
	// Observe, if not nil, is told the stress and the gain after each round.
	Observe func(stress, gain float64)
}

// An Outcome is where a refinement ended.
type Outcome struct {
	Stress float64
	// Gain is the share of the stress that the last round removed; +Inf if there was none.
	Gain float64
}

// Settle moves x downhill under the forces, by steps preconditioned with the Laplacian.
func (n *Network) Settle(ctx context.Context, x linalg.Matrix, forces Forces, goal Goal) Outcome {
	d := n.newDescent(x, forces)
	defer d.scratch.Release()
	return d.settle(ctx, goal)
}

// Minimise moves x to a local minimum of the stress. It starts as Settle does, and finishes by
// Levenberg-Marquardt unless the factor would fill in too much.
func (n *Network) Minimise(ctx context.Context, x linalg.Matrix, goal Goal) Outcome {
	d := n.newDescent(x, Forces{})
	defer d.scratch.Release()
	opening := Goal{Tolerance: max(goal.Tolerance, 0.05), Rounds: 4, Observe: goal.Observe}
	if n.crowded() { // such a network seldom has slow modes
		opening.Tolerance, opening.Rounds = goal.Tolerance, 10
	}
	outcome := d.settle(ctx, opening)
	switch {
	case ctx.Err() != nil || opening.Tolerance == goal.Tolerance && outcome.Gain <= goal.Tolerance:
		return outcome
	case n.affordsNewton(x.Cols):
		return d.marquardt(ctx, goal)
	}
	goal.Rounds *= 5
	return d.settle(ctx, goal)
}

func (d *descent) settle(ctx context.Context, goal Goal) Outcome {
	const steps = 10
	gain, floor := math.Inf(1), d.network.Negligible()
	for round := 0; round < goal.Rounds && gain > goal.Tolerance && ctx.Err() == nil; round++ {
		if d.metric == nil {
			d.restart(d.network.factorisedLaplacian())
		}
		before := d.value
		d.steps(steps, goal)
		gain = d.gainSince(before, floor, goal)
	}
	return Outcome{Stress: d.value, Gain: gain}
}

// marquardt lets each factorisation serve a round of quasi-Newton steps, which learn the curvature
// that Gauss-Newton leaves out. The round's first step tells how good the damping was.
func (d *descent) marquardt(ctx context.Context, goal Goal) Outcome {
	const steps, least, most = 8, 1e-12, 10
	gain, floor, damping := math.Inf(1), d.network.Negligible(), 1e-3
	for round := 0; round < goal.Rounds && ctx.Err() == nil; round++ {
		metric := d.network.factorisedNewton(d.x, damping)
		if metric == nil {
			damping *= 100
			continue
		}
		d.restart(metric)
		before, first := d.value, d.step()
		if first > 0 {
			d.steps(steps-1, goal)
		}
		gain = d.gainSince(before, floor, goal)
		if gain <= goal.Tolerance {
			break
		}
		if first == 1 {
			damping = max(damping/10, least)
		} else {
			damping = min(damping*min(2/first, 100), most)
		}
	}
	return Outcome{Stress: d.value, Gain: gain}
}

// steps takes up to count steps, and fewer once they gain far too little to matter.
func (d *descent) steps(count int, goal Goal) {
	for range count {
		if before := d.value; d.step() == 0 || before-d.value < 1e-3*goal.Tolerance*math.Abs(d.value) {
			return
		}
	}
}

func (d *descent) gainSince(before, floor float64, goal Goal) float64 {
	gain := (before - d.value) / (math.Abs(d.value) + floor)
	if goal.Observe != nil {
		goal.Observe(d.value, gain)
	}
	return gain
}
