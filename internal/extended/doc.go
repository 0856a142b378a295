// Package extended has the few matrix operations that an interior-point method needs, on numbers of
// any precision.
package extended
