// Package edm is the algebra of Euclidean distance matrices, in the notation of Wolkowicz's
// "Semidefinite Programming and Matrix Completions".
//
//	D    a matrix of squared distances; it is an EDM if some points have them
//	B    a Gram matrix: B = P·Pᵀ for points in the rows of P
//	e    the vector of ones
//	J    I − eeᵀ/n, which moves the centroid to the origin
//	V    an n×(n−1) matrix whose columns span all vectors together with e; a [Basis] chooses it
//	W    the one with WᵀV = I and Wᵀe = 0; for the orthonormal V it is V, and VVᵀ = J
//	K    B ↦ diag(B)eᵀ + e·diag(B)ᵀ − 2B, from inner products to squared distances
//	T    D ↦ −JDJ/2, its inverse between hollow and centred matrices
//	KV   X ↦ K(VXVᵀ), which maps the PSD cone of order n−1 onto the EDMs
//	TV   D ↦ −WᵀDW/2, its inverse
//
// Matrices hold squared distances; a [Pair] holds a plain one. A result of order 0 is gonum's
// empty matrix.
package edm
