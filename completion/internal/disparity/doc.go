// Package disparity fits points to dissimilarities up to a transform of them, as in Kruskal's (1964) scaling:
//
//	minimise ‖d − d̂‖²  over the points and the disparities d̂ in a cone, with ‖d̂‖ = ‖δ‖
//
// The norm is weighted. For given points the best d̂ is the projection Π(d), at that length. So the minimiser
// sees only the points, with the cost ‖d‖² − 2‖δ‖·‖Π(d)‖ + ‖δ‖².
//
// Held points may set the scale instead. The cost is then ‖d − Π(d)‖²/‖d‖^2α. With α = 0, free points would gain by
// crowding together, and with α = 1 a lone one would gain by fleeing.
//
//	α          the share of the pairs that join two free points
//	δ          the dissimilarities
//	d          the points' distances
//	d̂          the disparities: what the transform makes of δ
//	Π          the projection on the cone of transforms that the level allows
//	stress-1   ‖d − Π(d)‖/‖d‖
package disparity
