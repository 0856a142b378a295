// Package initial finds layouts to start from, by a network's ranges alone: from cliques, from a
// semidefinite relaxation, and by classical scaling. Each is in a frame of its own.
//
//	d, w    a range's distance and its weight
//	Z       the relaxation's Gram matrix, of the anchors' axes and the free points
//	a       the vector for which a pair's squared distance is aᵀZa
//	lambda  λ, the strength of the term that spreads the points out
package initial
