// Package spline has the quadratic B-splines that paths are made of. The acceleration is constant between two
// knots, as in the discrete model of white acceleration (Bar-Shalom, Li and Kirubarajan, 2001).
//
//	hⱼ  the width of interval j, whose control points are j, j + 1 and j + 2
//	vⱼ  the velocity at its start
package spline
