package psd

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/invalid"
)

// A VarianceError refuses to keep a variance that is not positive, since its row has no correlations.
type VarianceError struct{ Row int }

func (e *VarianceError) Error() string {
	return fmt.Sprintf("psd: variance %d is not positive, so its row has no correlations", e.Row)
}

// Is matches [ErrInvalid].
func (*VarianceError) Is(target error) bool { return target == invalid.Err }

// asCorrelations returns the problem that KeepVariances stands for, and the standard deviations.
func (p *Problem) asCorrelations() (q Problem, deviations []float64, err error) {
	if err := p.validateShape(); err != nil {
		return q, nil, err
	} else if p.UnitDiagonal {
		return q, nil, invalid.New("psd: a unit diagonal leaves no variances to keep")
	}
	n := p.Values.SymmetricDim()
	for i := range n {
		if deviations = append(deviations, math.Sqrt(p.Values.At(i, i))); !(deviations[i] > 0 && inRange(p.Values.At(i, i))) {
			return q, nil, &VarianceError{i}
		}
	}
	divided := func(m mat.Matrix) mat.Symmetric {
		if m == nil {
			return nil
		}
		quotients := mat.NewSymDense(n, nil)
		for i := range n {
			for j := i; j < n; j++ {
				quotients.SetSym(i, j, m.At(i, j)/(deviations[i]*deviations[j]))
			}
		}
		return quotients
	}
	q = Problem{Values: divided(p.Values), Imag: divided(p.Imag), Weights: p.Weights, Lower: divided(p.Lower), Upper: divided(p.Upper), UnitDiagonal: true, MinEig: p.MinEig}
	for _, e := range p.Equalities {
		e.Terms = slices.Clone(e.Terms)
		for k, t := range e.Terms {
			size := deviations[t.I] * deviations[t.J]
			e.Terms[k].Re, e.Terms[k].Im = size*t.Re, size*t.Im
		}
		q.Equalities = append(q.Equalities, e)
	}
	return q, deviations, nil
}

// keepingVariances solves a problem, by way of its correlations if it asks for that.
func keepingVariances(p Problem, solve func(p *Problem) (*Result, error)) (*Result, error) {
	p.dropNil()
	if !p.KeepVariances {
		return solve(&p)
	}
	q, deviations, err := p.asCorrelations()
	if err != nil {
		return nil, err
	}
	r, err := solve(&q)
	if fault, crossed := errors.AsType[*LimitError](err); crossed {
		fault.Lower, fault.Upper = limitAt(p.Lower, fault.I, fault.J, fault.Lower), limitAt(p.Upper, fault.I, fault.J, fault.Upper)
	}
	if err != nil || r.Matrix == nil {
		return r, err
	}
	for i, own := range deviations {
		for j := i; j < len(deviations); j++ {
			value := r.Matrix.At(i, j) * own * deviations[j]
			// There and back could change the last digit of an entry that is kept, or that lies on a limit.
			for _, pair := range [3][2]mat.Symmetric{{q.Values, p.Values}, {q.Lower, p.Lower}, {q.Upper, p.Upper}} {
				if pair[0] != nil && r.Matrix.At(i, j) == pair[0].At(i, j) {
					value = pair[1].At(i, j)
				}
			}
			r.Matrix.SetSym(i, j, value)
		}
		r.Matrix.SetSym(i, i, p.Values.At(i, i))
		r.LogDet += 2 * math.Log(own)
	}
	if r.Imag != nil {
		r.Imag.Apply(func(i, j int, v float64) float64 {
			if i < j && v == q.Imag.At(i, j) {
				return p.Imag.At(i, j)
			} else if j < i && -v == q.Imag.At(j, i) {
				return -p.Imag.At(j, i)
			}
			return v * (deviations[i] * deviations[j])
		}, r.Imag)
	}
	if r.Loadings != nil {
		r.Loadings.Apply(func(i, _ int, v float64) float64 { return v * deviations[i] }, r.Loadings)
	}
	return r, nil
}
