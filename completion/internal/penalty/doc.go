// Package penalty has the costs that are no measurements, each an [nlls.Penalty]: those that unfold
// a layout in spare dimensions, and a molecule's energy terms, which take three dimensions or four.
package penalty
