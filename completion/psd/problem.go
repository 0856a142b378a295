package psd

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A Problem is a partial symmetric or Hermitian matrix.
type Problem struct {
	// Values has A's real parts, and NaN for a missing entry.
	Values mat.Symmetric
	// Imag, if not nil, has the imaginary parts. Only those above the diagonal are read.
	Imag mat.Matrix
	// Weights is H. Nil is 1 everywhere. The weight of a missing entry is not read.
	Weights mat.Symmetric
	// UnitDiagonal fixes the diagonal at 1, whatever Values and Weights have there.
	UnitDiagonal bool
	// MinEig is the floor E.
	MinEig     float64
	Equalities []Equality
	// Lower and Upper, if not nil, limit the entries off the diagonal, whether given or missing. NaN is no limit.
	Lower, Upper mat.Symmetric
	// KeepVariances solves for the correlations, and scales them back. The weights and the floor then apply to the
	// correlations, and the result's objective, bound, spectrum and conflict are theirs.
	KeepVariances bool
}

// An Equality says that its terms add up to Value.
type Equality struct {
	Terms []Term
	Value float64
}

// A Term is Re times the real part of P[I][J], plus Im times its imaginary part.
type Term struct {
	I, J   int
	Re, Im float64
}

// A DiagonalError refuses a problem whose diagonal entry is missing or has the weight 0. A large
// enough value there would let the whole row fit, whatever it holds.
type DiagonalError struct{ Row int }

func (e *DiagonalError) Error() string {
	return fmt.Sprintf("psd: diagonal entry %d is not given, so any entries of its row would fit", e.Row)
}

// Is matches [ErrInvalid].
func (*DiagonalError) Is(target error) bool { return target == invalid.Err }

// entry returns A's entry for i ≤ j, and H there. The entry is 0 if H is.
func (p *Problem) entry(i, j int) (re, im, h float64) {
	if i == j && p.UnitDiagonal {
		return 1, 0, math.Inf(1)
	}
	if re, h = p.Values.At(i, j), 1; p.Weights != nil {
		h = p.Weights.At(i, j)
	}
	if math.IsNaN(re) || h == 0 {
		return 0, 0, 0
	}
	if p.Imag != nil && i != j {
		im = p.Imag.At(i, j)
	}
	return re, im, h
}

// limit keeps the square of a weighted entry within float64's range.
const limit = 1e50

func inRange(v float64) bool { return math.Abs(v) <= limit }

// dropNil makes a nil pointer count as no matrix. Each function that takes a Problem starts with it.
func (p *Problem) dropNil() {
	p.Values, p.Imag, p.Weights = linalg.OrNil(p.Values), linalg.OrNil(p.Imag), linalg.OrNil(p.Weights)
	p.Lower, p.Upper = linalg.OrNil(p.Lower), linalg.OrNil(p.Upper)
}

func (p *Problem) validateShape() error {
	if p.Values == nil || p.Values.SymmetricDim() == 0 {
		return invalid.New("psd: there are no values")
	}
	n := p.Values.SymmetricDim()
	for _, m := range []mat.Matrix{p.Imag, p.Weights, p.Lower, p.Upper} {
		if m == nil {
			continue
		}
		if rows, cols := m.Dims(); rows != n || cols != n {
			return invalid.Errorf("psd: the values are %d×%d, but their limits, weights or imaginary parts %d×%d", n, n, rows, cols)
		}
	}
	if !inRange(p.MinEig) {
		return invalid.Errorf("psd: the floor %g is not a number up to %g", p.MinEig, limit)
	}
	for k, e := range p.Equalities {
		for _, t := range e.Terms {
			if min(t.I, t.J) < 0 || max(t.I, t.J) >= n || !inRange(t.Re) || !inRange(t.Im) {
				return invalid.Errorf("psd: equality %d has the term %+v, which is out of range", k, t)
			}
		}
		if !inRange(e.Value) {
			return invalid.Errorf("psd: equality %d has the value %g", k, e.Value)
		}
	}
	return nil
}

func validateEntry(i, j int, re, im, h float64) error {
	switch {
	case !inRange(re) || !inRange(im):
		return invalid.Errorf("psd: entry (%d, %d) is %g, and must be within %g", i, j, complex(re, im), limit)
	case h != 0 && !(h >= 1/limit && h <= limit) && !math.IsInf(h, 1):
		return invalid.Errorf("psd: entry (%d, %d) has the weight %g, and needs 0, +Inf or one from %g to %g", i, j, h, 1/limit, limit)
	case h == 0 && i == j:
		return &DiagonalError{i}
	}
	return nil
}
