package sdpcore

import (
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/memory"
)

// Settings adjust a solve. The zero value works.
type Settings struct {
	// Tolerance is the error to reach. The default is 1e-8.
	Tolerance float64
	// MaxIterations defaults to 100.
	MaxIterations int
	// Progress, if not nil, is told of the start and of each iteration.
	Progress func(Iteration)
	// Error, if not nil, replaces the solver's own measure of an iterate's error, so that a front
	// end can judge convergence in its user's units. The data must then be of ordinary size, as the
	// solver takes their units as given. It must not keep or change its arguments.
	Error func(x []*mat.Dense, y []float64) float64
	// Equilibrated applies the tolerance to the error in equilibrated units alone, and not to the
	// DIMACS errors too.
	Equilibrated bool
	// Direction defaults to NT, and Linear to Cholesky.
	Direction Direction
	Linear    Linear
}

// An Iteration describes one iterate. The residuals and the gap are relative.
type Iteration struct {
	Number                         int
	PrimalObjective, DualObjective float64
	PrimalResidual, DualResidual   float64
	Gap                            float64
	// Error is what the tolerance applies to.
	Error float64
	// EquilibratedError is the part of Error that no change of units alters. It can meet the tolerance
	// where rounding in the given units keeps the DIMACS errors from it.
	EquilibratedError float64
	// Step is the length of the step that led here.
	Step float64
}

// A Status is the outcome of a solve.
type Status int

// The outcomes.
const (
	// Stopped: the result is the best iterate, which misses the tolerance. See [Reason].
	Stopped Status = iota
	// Solved: the result meets the tolerance.
	Solved
	// PrimalInfeasible: no X exists. The proof is Y, with ⟨B, Y⟩ = 1 and S = −A(Y) in the cone.
	PrimalInfeasible
	// DualInfeasible: no Y exists. The proof is X in the cone, with ⟨C, X⟩ = −1 and A*(X) = 0.
	DualInfeasible
)

func (s Status) String() string {
	switch s {
	case Solved:
		return "solved"
	case PrimalInfeasible:
		return "primal-infeasible"
	case DualInfeasible:
		return "dual-infeasible"
	default:
		return "stopped"
	}
}

// A Reason says why a solve stopped short. It is empty for the other statuses.
type Reason string

// The reasons.
const (
	Cancelled      Reason = "cancelled"
	IterationLimit Reason = "iteration limit"
	Stalled        Reason = "stalled"
)

// A Result is an answer or a proof that there is none.
type Result struct {
	Status Status
	Reason Reason
	// X and S have a matrix for each block, shaped as its C.
	X, S []*mat.Dense
	Y    []float64
	// Best describes the iterate of least error, which is the one returned unless infeasible.
	Best Iteration
	// Iterations counts the steps taken.
	Iterations int
	// Direction is that of the last of them.
	Direction Direction
	Inner     Inner
}

// A MemoryError refuses a problem that cannot fit in the machine's memory or in GOMEMLIMIT.
type MemoryError = memory.Error
