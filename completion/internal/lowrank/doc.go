// Package lowrank minimises a convex cost of some squared distances, over points in any number of dimensions,
// and proves a lower bound at every iterate. It writes the Gram matrix as XXᵀ with few columns (Burer and
// Monteiro, 2003), takes damped Newton steps on X, and adds columns while the proof needs them. Constraints
// enter by the augmented Lagrangian.
//
// The symbols are:
//
//	X     the factor, with a row for each point; the last points are held
//	z     for a row of the problem, the difference of its two points
//	D     its squared distance ‖z‖², which is K_V(XXᵀ)
//	φ     its cost, with the weight w and the target a
//	y     its multiplier, which is φ′(D) at the optimum
//	L(y)  the Laplacian with the weights y, so that Σ y·D = ⟨L(y), XXᵀ⟩
//	u, t  positive weights, and the least multiple of them that makes L(y + t·u) positive definite
//	μ     the multiple of u that damps a step; it exceeds t
//
// The bound is weak duality: Σ φ(D) ≥ Σ min(φ − y·D) + min Σ y·D, and the last term is finite if L(y) ⪰ 0.
package lowrank
