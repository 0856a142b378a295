// Package uncertainty judges a fit by its residuals: it estimates the noise, tests for outliers and
// for a wrong error model, and finds the covariances. It changes nothing that it is given.
//
//	nu  ν, the redundancy: the measurements beyond the unknowns
package uncertainty
