package nearest

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/krylov"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A convex function has a gradient, and a Hessian at least in Clarke's sense.
type convex interface {
	// moveTo returns the value at x, or +Inf outside the domain, and sets the gradient.
	moveTo(x, gradient []float64) float64
	// curve sets dst to the Hessian there, times v.
	curve(dst, v []float64)
	// preconditioner returns a map near the Hessian's inverse.
	preconditioner() func(dst, v []float64)
}

// newton minimises a convex function by Newton's method, with conjugate gradients for the steps.
type newton struct {
	f           convex
	x, gradient []float64
	value       float64

	cg             krylov.CG
	step, residual []float64
}

func newNewton(f convex, x []float64) *newton {
	vector := func() []float64 { return make([]float64, len(x)) }
	n := &newton{f: f, x: x, gradient: vector(), step: vector(), residual: vector(), cg: krylov.CG{Multiply: f.curve}}
	n.restart()
	return n
}

// restart follows a change of the function.
func (n *newton) restart() { n.value = n.f.moveTo(n.x, n.gradient) }

// advance takes a step that solves its system to the given share of the gradient. If no step helps,
// it stays where it is and returns false.
func (n *newton) advance(ctx context.Context, share float64) bool {
	const mostSteps, halvings, armijo, rounding = 300, 20, 1e-4, 1e-13
	size := linalg.Norm(n.gradient)
	clear(n.step)
	n.cg.Precondition = n.f.preconditioner()
	n.cg.Solve(n.step, floats.ScaleTo(n.residual, -1, n.gradient), func(steps int, _ float64) bool {
		return steps < mostSteps && linalg.Norm(n.residual) > share*size && ctx.Err() == nil
	})
	slope, trial := linalg.Dot(n.gradient, n.step), n.residual
	if !(slope < 0) {
		return false
	}
	for k, length := 0, 1.0; k <= halvings && ctx.Err() == nil; k, length = k+1, length/2 {
		value := n.f.moveTo(floats.AddScaledTo(trial, n.x, length, n.step), n.gradient)
		// Near the minimum the values differ only by rounding, and the gradient must decide.
		blurred := -length*slope <= rounding*math.Abs(n.value)
		if !blurred && value <= n.value+armijo*length*slope || blurred && value < math.Inf(1) && linalg.Norm(n.gradient) < size {
			copy(n.x, trial)
			n.value = value
			return true
		}
		if blurred && k >= 2 {
			break
		}
	}
	n.restart()
	return false
}
