package nearest

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/admm"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/memory"
)

// A splitting is ADMM in Douglas and Rachford's form. Its one variable is V = P − Λ/σ, and a step
// is X − P, where X minimises ½‖H∘(X − A)‖² + σ/2·‖X − P − Λ/σ‖² with the fixed entries and the limits.
type splitting struct {
	*Problem
	face               *face
	sigma              float64
	v, p, lambda, step linalg.Matrix
	push               []float64 // the multipliers of the limits, if there are any

	ctx    context.Context
	record *record
	mark   float64 // the step's length when the pace was last checked
}

func newSplitting(ctx context.Context, p *Problem, r *record) *splitting {
	n := p.A.Rows
	return &splitting{p, newFace(ctx, p), 1, p.A.Clone(), p.A.Clone(), linalg.New(n, n), linalg.New(n, n), make([]float64, len(p.Lower.Data)), ctx, r, math.Inf(1)}
}

// run takes accelerated steps, and reports whether they became too slow before the end. There must
// be no equalities.
func (s *splitting) run() (slow bool) {
	const period = 20
	depth := 10
	for depth > 1 && memory.Check("", float64(Copies+2*depth)*float64(len(s.v.Data))) != nil {
		depth--
	}
	admm.Run(s, s.v.Data, s.step.Data, depth, period)
	return s.ctx.Err() == nil && s.record.least > s.record.tolerance
}

// Continue judges only the iterates that may be the last, since that costs as much as a step.
func (s *splitting) Continue(k int, length float64) bool {
	const stretch, leastFall = 40, 2
	slow := false
	if k%stretch == 0 {
		slow, s.mark = !(length < s.mark/leastFall), length
	}
	residual := max(1, s.sigma) * linalg.Largest(s.step.Data) / max(1, linalg.Largest(s.p.Data))
	if over := slow || s.ctx.Err() != nil; over || !(residual > s.record.tolerance) {
		return s.record.add(s.p, s.lambda, nil, residual) && !over
	}
	s.record.pass(residual)
	return true
}

// Evaluate splits V, and returns the length of the step.
func (s *splitting) Evaluate() float64 {
	if floats.ScaleTo(s.lambda.Data, -s.sigma, s.v.Data); !s.face.project(s.lambda) {
		return math.NaN()
	}
	floats.AddScaledTo(s.p.Data, s.v.Data, 1/s.sigma, s.lambda.Data)
	for k, w := range s.Weight.Data {
		if s.step.Data[k] = s.A.Data[k] - s.p.Data[k]; !IsFixed(w) {
			s.step.Data[k] = (w*s.step.Data[k] + s.lambda.Data[k]) / (w + s.sigma)
		}
	}
	for k := 0; k < len(s.push); k++ {
		if x, w := s.p.Data[k]+s.step.Data[k], s.Weight.Data[k]; !IsFixed(w) {
			s.step.Data[k], s.push[k] = s.step.Data[k]+(s.clip(k, x)-x), (w+s.sigma)*(s.clip(k, x)-x)
		}
	}
	return linalg.Norm(s.step.Data)
}

// Balance moves σ towards the weight that the entries which changed have, if that is far off.
func (s *splitting) Balance() bool {
	const far = 3
	var force, change float64
	for k, w := range s.Weight.Data {
		if residual := s.p.Data[k] - s.A.Data[k]; w > 0 && !IsFixed(w) {
			force, change = force+w*w*residual*residual, change+residual*residual
		}
	}
	weight := math.Sqrt(force / change)
	if !(weight > far*s.sigma || weight < s.sigma/far) {
		return false
	}
	s.sigma, s.mark = math.Sqrt(weight*s.sigma), math.Inf(1)
	floats.AddScaledTo(s.v.Data, s.p.Data, -1/s.sigma, s.lambda.Data)
	return true
}
