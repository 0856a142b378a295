// Package uncertainty judges a fit by its residuals: it estimates the noise, tests for outliers and
// for a wrong error model, and finds the covariances. It changes nothing that it is given.
//
//	nu    ν, the redundancy: the measurements beyond the unknowns
//	link  a pair, with all its readings taken as one measurement
//	h     a measurement's leverage, J·(JᵀJ)⁻¹·Jᵀ for its rows of J. Its redundancy number is 1 − h.
package uncertainty
