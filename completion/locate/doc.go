// Package locate recovers points from some of their distances, and says how far to trust them.
//
// It minimises the stress, the sum of weight × (fitted − measured)², with anchors held. That has
// many local minima, so the work is in the start: a semidefinite relaxation finds the shape in any
// number of dimensions, and a local fit finishes it in the asked one. docs/method.md has the details.
//
// [Complete] gives the distances between all the points, with their errors, and [Result.Bound] says how good a fit is.
package locate
