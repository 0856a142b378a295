package lowrank

import "github.com/edmc-go/edmc/internal/linalg"

const (
	// firstPenalty is relative to a usual weight. With more, the first steps are short.
	firstPenalty = 10
	// barrierShare is the part of the gap that the barrier may leave.
	barrierShare = 0.3
	// leastBarrier keeps a bound's multiplier from 0, where its logarithm is infinite.
	leastBarrier = 1e-100
)

// augment lowers the barrier as the gap closes. It moves the constraints' multipliers once that promises more
// than another step, and then raises the penalty if their misses fall slowly.
func (s *solver) augment() {
	const mostPenalty = 1e10     // beyond it, the Newton matrix has too few digits for the costs
	const slow, growth = 0.25, 3 // the misses' squares should fall to a quarter
	const fall = 5               // of the barrier at once; after more, a step would overshoot its pole
	const near = 10              // times the ascent: steps that may gain more are the cause of slow misses, and not the penalty
	// What the steps may yet gain, with the constraints' terms as they are.
	open := max(s.promise, max(s.shift, s.damping)*linalg.Dot(s.u, s.d))
	if s.bounds > 0 {
		s.barrier = min(s.barrier, max(barrierShare*open/s.bounds, s.barrier/fall, leastBarrier))
	}
	ascent := 0.0 // of the dual; it is the penalty times the weighted squares of the misses
	for k := range s.Rows {
		if r := &s.Rows[k]; r.constrains() {
			ascent += (s.y[k] - s.centre[k]) * (s.y[k] - s.centre[k]) / (4 * s.penalty * r.Weight)
		}
	}
	if ascent == 0 || s.promise > ascent {
		return
	}
	copy(s.centre, s.y)
	misses := ascent / s.penalty
	if misses > slow*s.misses && open < near*ascent {
		s.penalty = min(growth*s.penalty, mostPenalty)
	}
	s.misses = misses
}
