// Package violation says when a protein's restraint counts as broken, for the tables and the figures alike.
package violation

import "math"

// A restraint is violated beyond these, in Å and in degrees, as is usual in the validation of NMR structures.
const (
	Distance = 0.5
	Angle    = 10.0
)

// Listed is the severity from which a restraint is worth a mention.
const Listed = 0.2

// Severity is a restraint's excess over its limits, as a multiple of that at which it counts as violated.
func Severity(excess float64, torsion bool) float64 {
	if torsion {
		return math.Abs(excess) / Angle
	}
	return math.Abs(excess) / Distance
}
