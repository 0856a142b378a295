package nearest

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A lagrangian is the augmented Lagrangian, as a function of the entries of P that are not fixed:
//
//	½‖H∘(P − A)‖² + (‖Λ₊‖² + ‖y₊‖²)/2σ,  where  Λ₊ = Π(C(Λ − σP))  and  y₊ = y + σ(b − K(P)).
//
// Limits add ‖M₊‖²/2σ, where M₊ is σ times the move that takes P − M/σ within them.
type lagrangian struct {
	*Problem
	*face
	sigma              float64
	lambda, next, work linalg.Matrix // Λ and Λ₊
	y, nextY           []float64
	push, nextPush     []float64 // M and M₊, if there are limits
	// drag is added to the Hessian, which missing entries leave singular.
	drag float64
}

// augment is the method of multipliers with semismooth Newton steps (Qi and Sun, 2011). It takes
// over where the splitting ended.
func (s *splitting) augment(ctx context.Context, r *record) {
	const mostRounds, mostSteps, easy = 100, 25, 10
	m := len(s.Equalities)
	f := &lagrangian{Problem: s.Problem, face: s.face, sigma: s.sigma, lambda: s.lambda, next: s.v, work: s.step, y: make([]float64, m), nextY: make([]float64, m), push: s.push, nextPush: make([]float64, len(s.push))}
	s.impose(s.p, IsFixed)
	inner := newNewton(f, s.p.Data)
	for range mostRounds {
		steps := 0
		for ; steps < mostSteps && linalg.Norm(inner.gradient) > min(f.progress()/math.Sqrt(max(1, f.sigma)), r.least/10); steps++ {
			if f.drag = 0.1 * min(0.1, linalg.Largest(inner.gradient)); !inner.advance(ctx, 0.3) {
				break
			}
		}
		// P + (Λ₊ − Λ)/σ lies in the cone.
		linalg.Combine(f.work.Data, 1/f.sigma, f.next.Data, -1/f.sigma, f.lambda.Data, 0, inner.x)
		moved := max(linalg.Largest(f.work.Data), floats.Distance(f.nextY, f.y, math.Inf(1))/f.sigma, floats.Distance(f.nextPush, f.push, math.Inf(1))/f.sigma) / max(1, linalg.Largest(inner.x))
		if floats.Add(f.work.Data, inner.x); !r.add(f.work, f.next, f.nextY, moved) || ctx.Err() != nil {
			return
		}
		f.lambda.Copy(f.next)
		copy(f.y, f.nextY)
		copy(f.push, f.nextPush)
		if steps <= easy && moved > r.tolerance { // a larger penalty saves rounds, but makes each harder
			f.sigma = min(3*f.sigma, 1e10)
		}
		inner.restart()
	}
}

// progress is how far the multipliers would move.
func (f *lagrangian) progress() float64 {
	return math.Hypot(floats.Distance(f.next.Data, f.lambda.Data, 2), math.Hypot(floats.Distance(f.nextY, f.y, 2), floats.Distance(f.nextPush, f.push, 2)))
}

func (f *lagrangian) view(v []float64) linalg.Matrix { return linalg.Shape(f.A.Rows, f.A.Rows, v) }

func (f *lagrangian) moveTo(x, gradient []float64) float64 {
	if floats.AddScaledTo(f.next.Data, f.lambda.Data, -f.sigma, x); !f.project(f.next) {
		return math.Inf(1)
	}
	for k, e := range f.Equalities {
		f.nextY[k] = f.y[k] + f.sigma*(e.Value-e.At(f.view(x)))
	}
	copy(gradient, f.next.Data)
	addAdjoint(f.view(gradient), 1, f.Equalities, f.nextY)
	for k, push := range f.push {
		shifted := x[k] - push/f.sigma
		f.nextPush[k] = f.sigma * (f.clip(k, shifted) - shifted)
	}
	linalg.Axpy(1, f.nextPush, gradient)
	value := (linalg.Dot(f.next.Data, f.next.Data) + linalg.Dot(f.nextY, f.nextY) + linalg.Dot(f.nextPush, f.nextPush)) / f.sigma
	for k, w := range f.Weight.Data {
		if IsFixed(w) {
			gradient[k] = 0
		} else {
			residual := x[k] - f.A.Data[k]
			gradient[k], value = w*residual-gradient[k], value+w*residual*residual
		}
	}
	return value / 2
}

func (f *lagrangian) curve(dst, v []float64) {
	copy(dst, v)
	f.differentiate(f.view(dst))
	for _, e := range f.Equalities {
		e.addTo(f.view(dst), e.At(f.view(v)))
	}
	for k, w := range f.Weight.Data {
		if dst[k] = f.ownCurvature(k, w)*v[k] + f.sigma*dst[k]; IsFixed(w) {
			dst[k] = 0
		}
	}
}

// ownCurvature is the part of the Hessian that belongs to entry k alone.
func (f *lagrangian) ownCurvature(k int, weight float64) float64 {
	if len(f.push) > 0 && f.nextPush[k] != 0 {
		return weight + f.sigma
	}
	return weight + f.drag
}

func (f *lagrangian) preconditioner() func(dst, v []float64) {
	f.diagonal(f.work)
	for k, w := range f.Weight.Data {
		f.work.Data[k] = 1 / (f.ownCurvature(k, w) + f.sigma*max(f.work.Data[k], 1e-4))
	}
	return func(dst, v []float64) { floats.MulTo(dst, v, f.work.Data) }
}
