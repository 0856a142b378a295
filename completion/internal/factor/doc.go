// Package factor has the kinds of measurement, one in each file, and the robust losses. Each kind
// is an [nlls.Factor].
//
//	d, w    a pair's measured distance, and its weight 1/σ²
//	length  ‖xᵢ − xⱼ‖
//	b       the bias, measured − true, which is scalar 0 of a problem
//	s       the error of scale, measured/true − 1, which is scalar 1
package factor
