// Package psd completes and repairs covariance and correlation matrices, real or Hermitian:
//
//	minimise ‖H∘(A − P)‖²_F  subject to  P ⪰ E·I,  K(P) = b,  the fixed entries and the limits
//
// The problem is convex, so each answer comes with a lower bound. [LowRank] and [Factors] add a
// structure that is not convex, and [FromObservations] makes a problem from raw data. The symbols are those of
// Wolkowicz's "Semidefinite Programming and Matrix Completions":
//
//	A      the given entries
//	H      their weights: 0 for a missing entry, and +Inf for a fixed one
//	P      the answer
//	E      the floor on P's eigenvalues
//	K, b   the linear equalities
//	Λ      the multiplier of P ⪰ E·I
//
// A Hermitian matrix is solved as the real one of twice its order that has [Re −Im; Im Re] for each
// entry. docs/method.md describes the methods, and how [Auto] chooses.
package psd
