// Package completion finds the closest Euclidean distance matrix to some given entries, by posing
// the problem to [sdpcore], for large sparse data by a method of low rank, and for dense data by Newton's
// method or ADMM. Fixed entries on a chordal pattern have a closed form. The problem is convex, so each answer
// comes with a lower bound. To fill in distances among points of a known dimension, use locate.Complete.
//
// The symbols are those of Wolkowicz's "Semidefinite Programming and Matrix Completions":
//
//	A   the given squared distances
//	H   their weights; a pair's Weight is H²
//	D   the EDM that minimises ‖H∘(A − D)‖²_F, over both triangles, within the fixed entries and bounds
//	X   the Gram matrix of the points, with the first at the origin, so that D = K_V(X) in [edm.Pinned]
//	a   for the pair (i, j), the vector Vᵀ(eᵢ − eⱼ), so that Dᵢⱼ = aᵀXa
//	E   the matrix of ones; D is an EDM of points on a sphere exactly if αE − D ⪰ 0 for some α
//
// Subpackage locate finds points in a given dimension, protein folds a protein, psd completes
// covariances and correlations, and sylvester fits that equation within limits.
package completion
