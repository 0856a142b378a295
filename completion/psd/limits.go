package psd

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/nearest"
	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
)

// A LimitError refuses an entry whose limits leave it no value: they cross, or it is fixed outside them.
type LimitError struct {
	I, J         int
	Lower, Upper float64
}

func (e *LimitError) Error() string {
	return fmt.Sprintf("psd: the limits %g and %g leave entry (%d, %d) no value", e.Lower, e.Upper, e.I, e.J)
}

// Is matches [ErrInvalid].
func (*LimitError) Is(target error) bool { return target == invalid.Err }

// ErrUnlikeVariances refuses limits on covariances in mixed units, unless the variances are kept.
var ErrUnlikeVariances = invalid.New("psd: with limits, the variances must be kept, or differ at most a hundredfold")

func (p *Problem) limited() bool { return p.Lower != nil || p.Upper != nil }

// limitAt is the open side if there is no limit.
func limitAt(limits mat.Symmetric, i, j int, open float64) float64 {
	if limits == nil || i == j || math.IsNaN(limits.At(i, j)) {
		return open
	}
	return limits.At(i, j)
}

// addLimits follows the choice of the unit.
func (f *realForm) addLimits() error {
	p, n := f.given, f.A.Rows
	if p.Imag != nil {
		return invalid.New("psd: complex entries have no order, and so no limits")
	} else if f.Graded() {
		return ErrUnlikeVariances
	}
	f.Lower, f.Upper = linalg.New(n, n), linalg.New(n, n)
	for k := range f.Lower.Data {
		i, j := min(k/n, k%n), max(k/n, k%n)
		lower, upper := limitAt(p.Lower, i, j, math.Inf(-1)), limitAt(p.Upper, i, j, math.Inf(1))
		if value, _, h := p.entry(i, j); lower > min(upper, limit) || upper < -limit || math.IsInf(h, 1) && (value < lower || value > upper) {
			return &LimitError{i, j, lower, upper}
		}
		f.Lower.Data[k], f.Upper.Data[k] = lower/f.unit, upper/f.unit
	}
	return nil
}

// solveLimited is solveBlock with limits, which only ADMM and the augmented Lagrangian take.
func (s solver) solveLimited(p *nearest.Problem) (o outcome) {
	if o = s.keepFixed(p); o.refuted {
		return o
	}
	rows := slices.DeleteFunc(p.Rows(), func(i int) bool { return !nearest.IsFixed(p.Weight.At(i, i)) })
	inside := linalg.Matrix{}
	if len(rows) > 0 {
		var z linalg.Matrix
		if inside, z = nearest.FindInside(s.ctx, restrict(p, rows)); z.Rows > 0 {
			return outcome{refuted: true, method: ADMM, proof: proof{rows: rows, z: z, limited: true}}
		}
	}
	if s.inside = inside; len(rows) < p.A.Rows && inside.Rows == len(rows) {
		s.inside = nearest.Widen(p, inside, rows)
	}
	if o = s.keepAll(p, false); !o.refuted && len(p.Equalities) == 0 && p.Violation(o.P) <= s.Tolerance {
		if o = s.finish(p, o); s.suffices(p, o) {
			return o
		}
	}
	const room = 100 // for the move that makes the limits exact
	strict := s
	strict.Tolerance /= room
	o, _ = strict.optimise(p, Newton) // only the interior-point methods have errors
	return s.finish(p, o)
}

// refuteLimits is keepAll for a proof that needs the limits.
func (s solver) refuteLimits(p *nearest.Problem) outcome {
	_, z := nearest.FindInside(s.ctx, p)
	return outcome{refuted: z.Rows > 0, proof: proof{rows: p.Rows(), z: z, limited: true}}
}

// withLimits adds an equation and a slack for each limit to the problem that [DualFirst] poses.
func withLimits(conic sdpcore.Problem, p *nearest.Problem) sdpcore.Problem {
	matrix, slacks := conic.Blocks[0].A.(sdpcore.Sparse), sdpcore.Sparse{}
	for k := range p.Lower.Data {
		for side, value := range [2]float64{p.Lower.Data[k], p.Upper.Data[k]} {
			if i, j := k/p.A.Rows, k%p.A.Rows; i < j && !math.IsInf(value, 0) && !nearest.IsFixed(p.Weight.Data[k]) {
				matrix = appendTerms(matrix, len(conic.B), 1, []nearest.Term{{I: i, J: j, Value: 1}})
				slacks, conic.B = append(slacks, sdpcore.Entry{Variable: len(conic.B), Row: len(slacks), Value: float64(2*side - 1)}), append(conic.B, value)
			}
		}
	}
	if len(slacks) > 0 {
		conic.Blocks[0].A, conic.Start = matrix, nil
		conic.Blocks = append(conic.Blocks, sdpcore.Block{Cone: sdpcore.Nonnegative, Size: len(slacks), A: slacks})
	}
	return conic
}
