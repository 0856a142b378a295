package sdpcore

import (
	"slices"

	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/memory"
)

// A Direction is a way to symmetrise the Newton equation of X·S = μI in the PSD blocks.
type Direction int

// The directions. KSH stands for Kojima, Shindoh and Hara; others write HKM.
const (
	// NT is Nesterov and Todd's direction, the most accurate. Each iteration needs eigenvectors.
	NT Direction = iota
	// KSHPrimal is that of CSDP and SDPA, the fastest for large blocks.
	KSHPrimal
	// KSHDual is its mirror image. It takes several matrix products for each variable.
	KSHDual
	// ByStructure is NT where its eigenvectors add little to the time. Elsewhere it is KSHPrimal,
	// and turns to NT if the last digits come hard.
	ByStructure
	// AHO is Alizadeh, Haeberly and Overton's, whose Schur matrix is not symmetric. It is for small problems.
	AHO
	// GaussNewton solves the unsymmetric equation by least squares. It is for small problems too.
	GaussNewton
)

func (d Direction) String() string {
	switch d {
	case NT:
		return "nt"
	case KSHPrimal:
		return "ksh-primal"
	case KSHDual:
		return "ksh-dual"
	case AHO:
		return "aho"
	case GaussNewton:
		return "gauss-newton"
	default:
		return "by structure"
	}
}

// holdsTau is true of the directions without a symmetric W, on which the embedding's 2×2 system rests.
func (d Direction) holdsTau() bool { return d == AHO || d == GaussNewton }

// suit refuses settings that do not go together, or that the problem is too large for.
func (s Settings) suit(p Problem) error {
	const affordable = 2e10 // operations in an iteration
	m, length, cubes := float64(len(p.B)), p.length(), 0.0
	for _, b := range p.Blocks {
		cubes += float64(b.Size) * float64(b.cols()) * float64(b.cols())
	}
	operations := map[Direction]float64{AHO: 10*m*cubes + m*m*m, GaussNewton: 12*m*cubes + 8*m*m*length}[s.Direction]
	switch {
	case s.Direction < NT || s.Direction > GaussNewton:
		return invalid.Errorf("sdpcore: unknown direction %d", s.Direction)
	case s.Linear < Cholesky || s.Linear > AHSS:
		return invalid.Errorf("sdpcore: unknown linear solver %d", s.Linear)
	case s.Linear != Cholesky && (s.Direction != NT || slices.ContainsFunc(p.Blocks, func(b Block) bool { return b.Cone == SecondOrder })):
		return invalid.Errorf("sdpcore: %s needs the nt direction, and takes no second-order cone", s.Linear)
	case operations > affordable:
		return invalid.Errorf("the %s direction is for small problems, and would take about %.1g operations in each iteration, where the limit is %g; choose nt", s.Direction, operations, affordable)
	case s.Direction == GaussNewton:
		return memory.Check("the Gauss-Newton system", 5*m*length)
	}
	return nil
}

// chosenFor settles ByStructure, by the operations that NT adds against those of factorising H.
func (d Direction) chosenFor(p Problem) Direction {
	if d != ByStructure {
		return d
	}
	const unnoticed = 1e7
	m, added := float64(len(p.B)), 0.0
	for _, b := range p.Blocks {
		if n := float64(b.Size); b.Cone == PSD {
			added += 40 * n * n * n
		}
	}
	if added <= unnoticed+m*m*m/24 {
		return NT
	}
	return KSHPrimal
}

// needsNT recognises that KSHPrimal's products round away X's least eigenvalues: near the optimum, a
// step misses the primal equations by more than the tolerance, or is short.
func needsNT(relativeError, defectInTolerances float64, alpha stride) bool {
	return relativeError < 1e-4 && (defectInTolerances > 1 || alpha.least() < 0.7)
}
