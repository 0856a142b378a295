// Package factor has the kinds of measurement, one in each file, and the robust losses. Each kind
// is an [nlls.Factor].
//
//	d, w    a pair's measured distance, and its weight 1/σ²
//	length  ‖xᵢ − xⱼ‖, unless a [Geometry] says otherwise
//	b       the bias, measured − true, that all ranges share
//	bᵢ      the further bias of the device at point i
//	s       the error of scale, measured/true − 1
package factor
