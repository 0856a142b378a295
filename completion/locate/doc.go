// Package locate recovers points from some of their distances.
//
// It minimises the stress, the sum of weight × (fitted − measured)², with anchors held. That has
// many local minima, so the work is in the start: a semidefinite relaxation finds the shape in any
// number of dimensions, and a local fit finishes it in the asked one. docs/method.md has the details.
//
//	x       a layout: a row of coordinates for each point, the free points before the anchors
//	d, w    a pair's measured distance and its weight
//	Z       the relaxation's Gram matrix, of the anchors' axes and the free points
//	a       the vector for which a pair's squared distance is aᵀZa
//	lambda  λ, the strength of the term that spreads the points out
package locate
