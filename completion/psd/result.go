package psd

import (
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/sdpcore"
)

// Settings adjust a completion. The zero value works.
type Settings struct {
	// Tolerance is the Accuracy to reach. The default is 1e-8.
	Tolerance float64
	// Method is Auto, DualFirst, PrimalFirst or Newton.
	Method Method
	// Progress, if not nil, is told of each iteration, for one block of the matrix after another.
	Progress func(sdpcore.Iteration)
}

// A Method is a way to the answer.
type Method string

// The methods.
const (
	// Auto chooses by the problem's size and pattern.
	Auto Method = ""
	// DualFirst is the interior-point method, with a system of the order of the given entries.
	DualFirst Method = "dual-step-first"
	// PrimalFirst is the same, of the order of the entries that are not fixed.
	PrimalFirst Method = "primal-step-first"
	// Newton is a semismooth Newton method, which needs only eigenvectors and products. If the weights
	// differ or entries are missing, ADMM goes first.
	Newton Method = "semismooth-newton"
	// ADMM is what a result says if that was enough.
	ADMM Method = "admm"
	// Chordal is the closed form for entries that all hold, on a chordal pattern.
	Chordal Method = "chordal"
	// Determinant is Newton's method for the largest determinant, on other patterns.
	Determinant Method = "determinant-newton"
	// Smoothing follows the central path by Jacobi's rotations, where variances differ too much for the others.
	Smoothing Method = "smoothing-newton"
	// Extended is the interior-point method in extended precision, for small blocks whose variances
	// differ too much for the others.
	Extended Method = "extended-precision"
	// QuasiNewton is L-BFGS on the loadings, from many starts.
	QuasiNewton Method = "quasi-newton"
)

// A Result is a completed matrix, or a proof that there is none.
type Result struct {
	// Status is Solved, Stopped, or PrimalInfeasible if no matrix meets the constraints.
	Status sdpcore.Status
	Reason sdpcore.Reason
	// Matrix has P's real parts. Imag has the imaginary ones, if the problem did. Even when Stopped, P
	// has its fixed diagonal, and respects the floor to rounding. Both are nil if infeasible.
	Matrix *mat.SymDense
	Imag   *mat.Dense

	// Objective is ‖H∘(A − P)‖²_F. No matrix within the constraints gets below LowerBound.
	Objective, LowerBound float64
	// Accuracy is the larger of the gap between the roots of those two, and the worst miss of a
	// fixed entry or an equality, each relative to the size of the data. Where variances differ over
	// a hundredfold, it is also at least the square of any entry's error at its own scale.
	Accuracy float64
	// FixedMiss is the most that a fixed entry moved, or that a limit is broken by. It is 0 unless the solve
	// stopped, or those allow only singular matrices.
	FixedMiss float64
	// Spectrum has P's eigenvalues, largest first. Rank counts those above 1e-6 of the largest;
	// where variances differ over a hundredfold, it first divides each row and column by its scale.
	Spectrum []float64
	Rank     int
	// LogDet is the logarithm of P's determinant, or −Inf if P is singular to rounding.
	LogDet float64

	// Method and Iterations are those of the block of the matrix that took most.
	Method     Method
	Iterations int

	// Loadings, from [LowRank] and [Factors], has a row for each variable. Its columns are orthogonal, longest first.
	// Starts counts the local optima that it is the best of. The Accuracy then says only how near it is to one.
	Loadings *mat.Dense
	Starts   int

	// Conflict is nil unless infeasible, and also if it takes the Equalities to make it so.
	Conflict *Conflict
}

// A Conflict is a few rows whose fixed entries and limits cannot all hold.
type Conflict struct {
	// Rows are in order along the cycle, if they make one.
	Rows  []int
	Shape Shape
	// Certificate and Imag are the parts of a matrix Z ⪰ 0 on these rows, which is 0 where no entry is
	// fixed. Every P ⪰ E·I has ⟨Z, P − E·I⟩ ≥ 0, but the fixed entries give −1. If it takes the limits,
	// Z has other entries too, and −1 is the most that those give within their limits and within ±√(PᵢᵢPⱼⱼ).
	Certificate *mat.SymDense
	Imag        *mat.Dense
}

// A Shape is the pattern of a conflict's fixed entries.
type Shape string

// The shapes.
const (
	Clique Shape = "clique"
	Cycle  Shape = "cycle"
	Group  Shape = "group" // neither
)
