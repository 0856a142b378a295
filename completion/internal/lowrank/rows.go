package lowrank

import "math"

// A Kind is the form of a row's cost φ(D).
type Kind uint8

// The kinds. The last three are constraints, whose Weight only gives their scale.
const (
	Square  Kind = iota // w·(D − a)²
	Stress              // w·(√(D + rise²) − √a)²
	Equal               // D = a
	AtLeast             // D ≥ a
	AtMost              // D ≤ a
)

// A Row is a convex cost of the squared distance between two points, of which at least one is free.
type Row struct {
	I, J int32
	Kind Kind
	// Weight is w, and Target is a, a squared distance.
	Weight, Target float64
	// Rise is, for the stress, how far the ends lie apart across all of the factor's columns.
	Rise float64
}

func (r *Row) constrains() bool { return r.Kind >= Equal }

// leastLength keeps the stress's derivatives finite where two points coincide, as a share of their distance.
const leastLength = 1e-3

// An augmentation makes a cost of the constraints: the augmented Lagrangian's, with a barrier on a bound's slack.
// Without the barrier, steps would cross the kinks of many bounds that the Newton matrix does not see.
type augmentation struct{ penalty, barrier float64 }

// side is the sign of a bound's multiplier, and 0 for other rows.
func (r *Row) side() float64 { return [...]float64{AtLeast: -1, AtMost: 1}[r.Kind] }

// cost returns φ and its two derivatives. A constraint's is augmented about a multiplier.
func (r *Row) cost(d, centre float64, a augmentation) (value, slope, curvature float64) {
	switch r.Kind {
	case Square:
		return r.Weight * (d - r.Target) * (d - r.Target), 2 * r.Weight * (d - r.Target), 2 * r.Weight
	case Stress:
		length, given := math.Sqrt(max(d, 0)+r.Rise*r.Rise), math.Sqrt(r.Target)
		if given == 0 {
			return r.Weight * length * length, r.Weight, 0
		}
		safe := max(length, leastLength*given)
		return r.Weight * (length - given) * (length - given), r.Weight * (1 - given/safe), r.Weight * given / (2 * safe * safe * safe)
	}
	stiff := 2 * a.penalty * r.Weight
	if slope = centre + stiff*(d-r.Target); r.Kind == Equal {
		return (d - r.Target) * (centre + slope) / 2, slope, stiff
	}
	// At the best slack s, the multiplier's size is v + stiff·s, and also barrier/s.
	v := r.side() * slope
	root := math.Sqrt(v*v + 4*stiff*a.barrier)
	size := (v + root) / 2
	if v < 0 { // the same, without cancellation
		size = 2 * stiff * a.barrier / (root - v)
	}
	return (size*size-centre*centre)/(2*stiff) + a.barrier*math.Log(size), r.side() * size, stiff * size / root
}

// usualCurvature is φ″ at the target.
func (r *Row) usualCurvature(a augmentation) float64 {
	_, _, curvature := r.cost(r.Target-r.Rise*r.Rise, 0, a)
	return curvature
}

// admit returns the nearest multiplier at which the dual is finite.
func (r *Row) admit(y float64) float64 {
	switch r.Kind {
	case Stress:
		if r.Target == 0 {
			return min(y, r.Weight)
		}
		return min(y, r.Weight*(1-leastLength))
	case AtLeast:
		return min(y, 0)
	case AtMost:
		return max(y, 0)
	default:
		return y
	}
}

// dual is the least of φ(D) − y·D, for an admitted y.
func (r *Row) dual(y float64) float64 {
	switch {
	case r.Kind == Square:
		return -y * (r.Target + y/(4*r.Weight))
	case r.Kind == Stress && r.Target == 0:
		return y * r.Rise * r.Rise
	case r.Kind == Stress:
		return y * (r.Rise*r.Rise - r.Target*r.Weight/(r.Weight-y))
	default:
		return -y * r.Target
	}
}

// shift is u, the row's share of a shift of the multipliers. It has the size of a multiplier whose misfit is usual.
func (r *Row) shift() float64 {
	switch r.Kind {
	case AtLeast: // whose multiplier must not turn positive
		return 0
	case Stress:
		return r.Weight
	default:
		return math.Sqrt(r.Weight)
	}
}
