// Package smoother fits paths to ranges that were measured at any times.
//
// Each path is a spline under a prior of white acceleration, and all of them, the points that stand still and the
// calibration are one least-squares problem. start.go finds where to begin, adapt.go and prior.go estimate
// the noise and the prior's strength, flip.go tries each stretch on its other side, covariance.go gives the error bars, and sides.go the verdicts.
//
//	tag     a point that moves
//	link    two points, with all the ranges between them
//	cycle   the usual time between two ranges of one link
//	moment  a span of a cycle or two, which is taken as one time where a start needs that
//	sigma   σ, the noise of a range of weight 1
//	q       the spectral density of a tag's acceleration: the variance that each second adds to its velocity
//	tau     τ = (σ²/(q·w))^¼, the time over which a path is smoothed, for w the ranges' weight in a second on one axis
//	v       the inflation: the factor by which errors that persist raise the variance of a link's mean over some time
package smoother
