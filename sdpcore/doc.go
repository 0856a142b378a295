// Package sdpcore solves semidefinite, second-order and linear cone programs by a primal-dual
// interior-point method.
//
// # The problem
//
//	primal:  minimise ⟨C, X⟩  subject to  A*(X) = B,     X in the cone
//	dual:    maximise ⟨B, Y⟩  subject to  A(Y) + S = C,  S in the cone
//
// The cone is a product of blocks. The symbols follow section 1 of de Oliveira's notes on
// semidefinite programming, but "primal" names the problem in X, as it does in CSDP.
//
// # The method
//
// Both problems are embedded in one self-dual problem, which always has an interior point:
//
//	A*(X) − τB + θB̄ = 0
//	−A(Y) + τC − θC̄ − S = 0
//	⟨B, Y⟩ − ⟨C, X⟩ + θz̄ − ρ = 0
//	⟨X, S⟩ + τρ = θβ
//
// As θ falls to 0, either τ stays positive and (X, Y, S)/τ is optimal, or ρ does and X or Y proves
// infeasibility. After each step the iterate is divided by τ, and θB̄ and θC̄ are measured again as
// its residuals, so that rounding errors shrink with θ and do not pile up.
//
// Each iteration computes the scaling of its [Direction], factorises one Schur matrix, and takes
// Mehrotra's predictor and corrector, the second with iterative refinement. Without a Start, τ is
// held at 1 for as long as the steps are long. docs/method.md derives the equations.
//
// # Structure
//
// The solver finds what a [Sparse] operator offers: blocks that are diagonal or fall apart, matrices
// of low rank, and the cheapest formula for each row of the Schur matrix. Without a Start it also
// sets aside empty and dependent constraints. The result has the given shape.
//
// # Symbols
//
//	tau, rho   τ and ρ, the embedding's complementary pair
//	mu         μ = (⟨X, S⟩ + τρ)/(ν + 1), where ν is the cone's degree
//	sigma      σ, the share of μ that a step aims to keep
//	alpha      α, the step length
//	W          the scaling, a map with W(S) = X; most often W(V) = (EVF + FVE)/2
//	G          for Nesterov and Todd's scaling, E = F = G·Gᵀ
//	lambda     Λ = Gᵀ·S·G = G⁻¹·X·G⁻ᵀ, the point as seen in the scaled space
//	H          the Schur matrix, H·y = A*(W(A(y)))
//	P, p       the right-hand sides of the linearised X∘S = σμI and τρ = σμ
//	b, R       the residuals θB̄ = B − A*(X) and θC̄ = C − A(Y) − S
//
// # Stopping
//
// The DIMACS errors are ‖b‖/(1 + max|B|), ‖R‖/(1 + max|C|), and both |⟨C, X⟩ − ⟨B, Y⟩| and ⟨X, S⟩ over
// 1 + |⟨C, X⟩| + |⟨B, Y⟩|; X and S stay inside the cone. Small data make them small for any answer. So
// the same quantities must also be small in equilibrated units, which do not change if B, C, a
// constraint, a block, or a row and its column are scaled. Rays are judged in those units alone.
// [Problem.Errors] and [Problem.EquilibratedRayError] check a result without the iteration's help.
package sdpcore
