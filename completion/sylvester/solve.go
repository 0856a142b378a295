package sylvester

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/sdpcore"
)

// A Problem has square matrices of one order.
type Problem struct {
	A, B, C mat.Matrix
	// Lower and Upper may be nil, and have infinite or NaN entries for no bound. Both triangles count.
	Lower, Upper mat.Matrix
	// MinEig, if not nil, is the floor ε.
	MinEig *float64
}

// A Method is a way to the answer.
type Method string

// The methods. All but Auto are the paper's, with α = n, a start from 0, and matrix LSQR inside.
const (
	// Auto is ADMM with an adaptive α, Anderson's acceleration, and a few warm steps of preconditioned
	// conjugate gradients inside. It does not depend on the data's scale.
	Auto   Method = "auto"
	ADMM   Method = "admm"
	MSADMM Method = "msadmm"
	ACADMM Method = "acadmm"
)

// Methods lists them.
func Methods() []Method { return []Method{Auto, ADMM, MSADMM, ACADMM} }

// Settings adjust a solve. The zero value works.
type Settings struct {
	Method Method
	// Tolerance is the Accuracy to reach. The default is 1e-8. The paper's methods also go on until a
	// step is shorter than a tenth of it.
	Tolerance float64
	// Gamma is MSADMM's factor, by default 1.5, and Depth is how many steps Anderson's method mixes, by default 10.
	Gamma float64
	Depth int
	// Progress, if not nil, is told each iteration's Number, PrimalObjective and Error.
	Progress func(sdpcore.Iteration)
}

// A Result is the best X, or a proof that the limits leave none.
type Result struct {
	// Status is Solved, Stopped or PrimalInfeasible.
	Status sdpcore.Status
	Reason sdpcore.Reason
	// X meets the bounds exactly, and the floor to the Accuracy. It is nil if infeasible.
	X                   *mat.SymDense
	Objective, Accuracy float64
	// BoundPrice and FloorPrice are M and N. The first is Λ₁ − Λ₂ of Theorem 2.1, and the second Λ₃.
	BoundPrice, FloorPrice *mat.SymDense
	// Iterations counts the outer steps, and InnerIterations those of LSQR or conjugate gradients.
	Iterations, InnerIterations int

	// Conflict, if infeasible, lists the rows at fault. If a lower bound is above an upper one, they
	// are that cell's row and column, and the Certificate is nil.
	Conflict []int
	// Certificate is a PSD matrix D, so that the floor needs ⟨D, X − εI⟩ ≥ 0. That is −1 or less for
	// all X within the bounds and within |Xᵢⱼ|² ≤ (Uᵢᵢ − ε)(Uⱼⱼ − ε), which the floor implies.
	Certificate *mat.SymDense
}

const mostIterations = 5000

// Solve solves the problem. Infeasibility, a stall and cancellation are results; the error is for a
// malformed problem, or a [*sdpcore.MemoryError].
func Solve(ctx context.Context, p Problem, settings Settings) (*Result, error) {
	s := settings
	s.Method, s.Tolerance, s.Gamma, s.Depth = cmp.Or(s.Method, Auto), cmp.Or(s.Tolerance, 1e-8), cmp.Or(s.Gamma, 1.5), cmp.Or(s.Depth, 10)
	if !slices.Contains(Methods(), s.Method) || !(s.Tolerance > 0) || !(s.Gamma > 0 && s.Gamma < 2) || s.Depth < 0 {
		return nil, invalid.New("sylvester: the method must be known, the tolerance and the depth positive, and γ between 0 and 2")
	}
	p.Lower, p.Upper = linalg.OrNil(p.Lower), linalg.OrNil(p.Upper)
	n, err := p.order()
	if err != nil {
		return nil, fmt.Errorf("sylvester: %w", err)
	}
	if err := memory.Check(fmt.Sprintf("a problem of order %d", n), (40+8*float64(s.Depth))*float64(n)*float64(n)); err != nil {
		return nil, err
	}
	limits := newLimits(p, n)
	if proof := limits.refute(ctx); proof != nil {
		return proof, nil
	}
	j := newJudge(ctx, newEquation(p), limits, s)
	if s.Method == Auto {
		newAuto(j).run()
	} else {
		newPublished(j).run()
	}
	return j.result(), nil
}

func (p Problem) order() (int, error) {
	if linalg.Absent(p.A) || linalg.Absent(p.B) || linalg.Absent(p.C) {
		return 0, invalid.New("all of A, B and C must be given")
	}
	n, _ := p.A.Dims()
	for k, m := range []mat.Matrix{p.A, p.B, p.C, p.Lower, p.Upper} {
		if m == nil {
			continue
		}
		name := []string{"A", "B", "C", "Lower", "Upper"}[k]
		if rows, cols := m.Dims(); rows != n || cols != n || n == 0 {
			return 0, invalid.Errorf("%s is %d×%d, but a symmetric X needs every matrix to be %d×%d", name, rows, cols, n, n)
		} else if k < 3 && !(mat.Norm(m, 2) < 1e60) {
			return 0, invalid.Errorf("%s has an entry that is not finite, or is too large", name)
		}
	}
	if p.MinEig != nil && !(math.Abs(*p.MinEig) < math.Inf(1)) {
		return 0, invalid.New("the floor is not finite")
	}
	return n, nil
}
