// Package completion finds the closest Euclidean distance matrix to some given entries, by posing
// the problem to [sdpcore]. The problem is convex, so each answer comes with a lower bound.
//
// The symbols are those of Wolkowicz's "Semidefinite Programming and Matrix Completions":
//
//	A   the given squared distances
//	H   their weights; a pair's Weight is H²
//	D   the EDM that minimises ‖H∘(A − D)‖²_F, over both triangles, within the fixed entries and bounds
//	X   the Gram matrix of the points, with the first at the origin, so that D = K(X)
//	a   for the pair (i, j), the vector eᵢ − eⱼ, so that Dᵢⱼ = aᵀXa
//
// Subpackage locate finds points in a given dimension.
package completion
