package lmi

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
)

// homogenised poses the question whether the strict inequalities can hold. F₀ + F(y) ≻ 0 has a solution just
// if s·F₀ + F(y) ⪰ D has one with s ≥ d, for any positive d and diagonal D. So no margin has to be guessed.
// They are 1 in equilibrated units. The variable s comes last.
func (p *Program) homogenised() sdpcore.Problem {
	s := len(p.Conic.B)
	h := sdpcore.Problem{B: make([]float64, s+1), Blocks: slices.Clone(p.Conic.Blocks)}
	for k, b := range h.Blocks {
		constant := scaled(-1, linalg.CopyOf(b.C))
		switch a := b.A.(type) {
		case sdpcore.Maps:
			a.Traces = append(slices.Clip(a.Traces), sdpcore.Trace{Y: sdpcore.Variable{First: s, Rows: 1, Cols: 1}, G: scalar(1).Dense(), M: constant.Dense()})
			b.A = a
		case sdpcore.Sparse:
			a = slices.Clone(a)
			for row, v := range constant.Data {
				a = append(a, sdpcore.Entry{Variable: s, Row: row, Value: v})
			}
			b.A = a
		}
		b.C = nil
		h.Blocks[k] = b
	}
	h.Blocks = append(h.Blocks, sdpcore.Block{Cone: sdpcore.Nonnegative, Size: 1, A: sdpcore.Sparse{{Variable: s, Value: -1}}})
	for k, sizes := range h.Units() {
		if k == len(p.Relations) || p.Relations[k] == Strict {
			floats.Scale(-1, sizes)
			h.Blocks[k].C = mat.NewDiagDense(len(sizes), sizes)
		}
	}
	return h
}

// findStrictPoint also reports whether its values meet the strict inequalities.
func (p *Program) findStrictPoint(ctx context.Context, settings sdpcore.Settings) (r *Result, strict bool, err error) {
	if r, err = solveConic(ctx, p.homogenised(), settings); err != nil {
		return nil, false, err
	}
	m, blocks := len(p.Conic.B), len(p.Conic.Blocks)
	floats.Scale(1/p.divisor(r.Y), r.Y)
	if r.X, r.Y, r.S = r.X[:blocks], r.Y[:m], r.S[:blocks]; r.isRay() {
		return r, false, nil
	}
	p.meetEqualities(r.Y)
	if strict = p.holdsStrictly(r.Y); !strict {
		r.Status, r.Reason, r.Best.Error = sdpcore.Stopped, cmp.Or(r.Reason, sdpcore.Stalled), max(r.Best.Error, 1)
	} else if p.meetsAll(r.Y) { // then the values are an exact answer, however the solver stopped
		r.Status, r.Reason, r.Best.Error = sdpcore.Solved, "", 0
	}
	return r, strict, nil
}

func hasConstant(b sdpcore.Block) bool { return mat.Norm(b.C, 1) > 0 }

// scaleHomogeneous is findStrictPoint for the common case in which the constraints with a constant only set
// the answer's scale. The others are then solved alone, since a bound such as P < I can rule out the units that
// suit them. The result is nil if that settles nothing.
func (p *Program) scaleHomogeneous(ctx context.Context, settings sdpcore.Settings) (r *Result, strict bool, err error) {
	part := &Program{Conic: sdpcore.Problem{B: p.Conic.B}, variables: p.variables, Unused: p.Unused}
	var places []int
	for k, b := range p.Conic.Blocks {
		if !hasConstant(b) {
			part.Conic.Blocks, part.Relations, places = append(part.Conic.Blocks, b), append(part.Relations, p.Relations[k]), append(places, k)
		}
	}
	if !part.IsStrict() || len(places) == len(p.Relations) {
		return nil, false, nil
	}
	if r, strict, err = part.findStrictPoint(ctx, settings); err != nil || !strict && !r.isRay() {
		return nil, false, err
	}
	x, s := r.X, r.S
	r.X, r.S = nil, nil
	for k, b := range p.Conic.Blocks {
		rows, cols := b.C.Dims()
		r.X, r.S = append(r.X, mat.NewDense(rows, cols, nil)), append(r.S, mat.NewDense(rows, cols, nil))
		if own := slices.Index(places, k); own >= 0 {
			r.X[k], r.S[k] = x[own], s[own]
		}
	}
	if r.isRay() {
		return r, false, nil
	}
	const step, decades = 1e3, 60
	direction := slices.Clone(r.Y)
	for k := 0; math.Pow(step, float64(k/2)) < math.Pow(10, decades) && ctx.Err() == nil; k++ {
		floats.ScaleTo(r.Y, math.Pow(step, float64((k+1)/2*(k%2*2-1))), direction) // 1, and then larger and smaller in turn
		if p.meetsAll(r.Y) {
			r.Status, r.Reason, r.Best.Error = sdpcore.Solved, "", 0
			return r, true, nil
		}
	}
	return nil, false, nil
}

// meetsAll allows no tolerance. It tries the constraints with a constant first, as those are the ones that a wrong scale breaks.
func (p *Program) meetsAll(y []float64) bool {
	for _, constant := range []bool{true, false} {
		for k, b := range p.Conic.Blocks {
			if hasConstant(b) != constant {
				continue
			}
			if least := margin(b, y); !(least > 0) && (least != 0 || p.Relations[k] == Strict) {
				return false
			}
		}
	}
	return true
}

// solveStrictly finds a point that meets the strict inequalities strictly. With an objective it then solves
// the problem with <= for <, and moves that answer towards the first point just far enough.
func (p *Program) solveStrictly(ctx context.Context, settings sdpcore.Settings) (*Result, error) {
	inner, strict, err := p.scaleHomogeneous(ctx, settings)
	if err == nil && inner == nil {
		inner, strict, err = p.findStrictPoint(ctx, settings)
	}
	if err != nil || !strict || linalg.Largest(p.Conic.B) == 0 {
		return inner, err
	}
	r, err := solveConic(ctx, p.Conic, settings)
	if err != nil || r.isRay() {
		return r, err
	}
	r.Iterations += inner.Iterations
	p.meetEqualities(r.Y)
	r.Trivial = p.trivial(r)
	p.blend(r, inner.Y, settings.Tolerance)
	return r, nil
}

// divisor takes an answer of the homogenised problem to one of the given. It is s, unless no constraint has a
// constant. Then any multiple does, and the largest entry becomes 1.
func (p *Program) divisor(y []float64) float64 {
	divisor := y[len(y)-1]
	if !slices.ContainsFunc(p.Conic.Blocks, hasConstant) {
		divisor = 0
		for name, v := range p.variables {
			if !slices.Contains(p.Unused, name) {
				divisor = max(divisor, linalg.Largest(v.Of(y).RawMatrix().Data))
			}
		}
	}
	if !(divisor > 0) { // the solve has stopped at its start
		return 1
	}
	return divisor
}

// blend moves the optimum towards a strict point. The first share that it tries costs the objective half the tolerance.
func (p *Program) blend(r *Result, strict []float64, tolerance float64) {
	const growth, least = 4, 1e-14 // a smaller share would be lost in rounding
	optimum := slices.Clone(r.Y)
	value := linalg.Dot(p.Conic.B, optimum)
	// An optimum of 0 has no size of its own, and the solver's gap tells what counts as small.
	loss, size := math.Abs(linalg.Dot(p.Conic.B, strict)-value), max(math.Abs(value), r.gap()/tolerance)
	for share := max(least, tolerance/2*size/max(loss, size, math.SmallestNonzeroFloat64)); ; share *= growth {
		share = min(share, 1)
		if linalg.Combine(r.Y, 1-share, optimum, share, strict, 0, strict); share == 1 || p.holdsStrictly(r.Y) {
			if share*loss > r.Best.Error*size {
				r.Best.Error = min(1, share*loss/size)
			}
			break
		}
	}
	if r.Status == sdpcore.Solved && r.Best.Error > tolerance {
		r.Status, r.Reason = sdpcore.Stopped, sdpcore.Stalled
	}
}

func (p *Program) holdsStrictly(y []float64) bool {
	for k, b := range p.Conic.Blocks {
		if p.Relations[k] == Strict && !(margin(b, y) > 0) {
			return false
		}
	}
	return true
}
