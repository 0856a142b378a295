// Package nearest works on the weighted nearest matrix problem with whole matrices, and so without a
// Schur system:
//
//	minimise ‖H∘(A − P)‖²_F  subject to  C(P) ⪰ 0,  K(P) = b,  the fixed entries and the limits
//
// For covariances C is the identity. For distances it is the centring P ↦ JPJ, and P is minus the
// squared distances with a fixed diagonal of zeros (Qi, 2013).
//
//	Weight   H∘H: 0 for a missing entry, and +Inf for a fixed one
//	lambda   Λ = C(Λ) ⪰ 0, the multiplier of the cone
//	y        the multipliers of K(P) = b
//	G        Λ + K*(y), which at the optimum is H∘H∘(P − A) off the fixed entries
//	sigma    σ, the penalty of ADMM and of the augmented Lagrangian
//	Π        the projection on the positive semidefinite cone
//	Ω        the divided differences of max(λ, 0), which give Π's derivative
//	mu       μ, the point of the central path PΛ = μI
//	d        the roots of the rows' scales, so that entry (i, j) has the scale dᵢ·dⱼ
//	cost     H²·(dᵢ·dⱼ)², which is the squared misfit of an entry that is off by its scale
//	N        vectors that singular fixed blocks put in the null space of P
//	X, Ψ     the loadings and the unique variances of a factor model, P = X·Xᵀ + Ψ
//	Z        the inverse of a completion of largest determinant
//
// Entries and weights should be scaled to be near 1. If the variances differ widely the problem is
// graded, and each method also bounds or estimates the error of every entry at its own scale.
package nearest
