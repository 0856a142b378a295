// Package calibration decides which of the ranges' systematic errors to fit, and how firmly to hold them near 0.
//
// The terms come in groups: the offset, the scale, the anchors' own offsets and those of the other devices. Each
// group has a normal prior whose variance is estimated from the data, and is fitted only if that raises the
// marginal likelihood enough (MacKay, 1992). A term that the geometry hardly determines cannot do that.
//
//	z       the scalars, in the order of package factor
//	S, g    their information matrix and their score, with the points eliminated
//	Λ       the diagonal of their priors' precisions, in the units of the stress; +Inf holds a scalar at 0
//	nu      ν, the redundancy with the scalars held, in independent measurements
package calibration
