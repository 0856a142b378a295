// Package disparity fits points to dissimilarities up to a transform of them, as in Kruskal's (1964) scaling:
//
//	minimise ‖d − d̂‖²  over the points and the disparities d̂ in a cone, with ‖d̂‖ = ‖δ‖
//
// The norm is weighted. For given points the best d̂ is the projection Π(d), at that length. So the minimiser
// sees only the points, with the cost ‖d‖² − 2‖δ‖·‖Π(d)‖ + ‖δ‖².
//
//	δ          the dissimilarities
//	d          the points' distances
//	d̂          the disparities: what the transform makes of δ
//	Π          the projection on the cone of transforms that the level allows
//	stress-1   ‖d − Π(d)‖/‖d‖
package disparity
