package sdpcore

import "math"

// correctorShare is the time of one more corrector over that of an iteration without it.
func correctorShare(s *space, h schurMatrix) float64 {
	const perCorrector, perIteration = 3, 9 // calls of a cone's methods, or their like
	iteration, corrector := h.work()
	for _, b := range s.blocks {
		iteration, corrector = iteration+float64(b.schurWork()+perIteration*b.work()), corrector+perCorrector*float64(b.work())
	}
	return corrector / iteration
}

// correctAgain allows for the corrector's own curvature, for as long as that seems worth its time.
func (n *newton) correctAgain(d *step, sigma, share float64) {
	if n.space.direction.holdsTau() { // these are for study, as their papers state them
		return
	}
	const most = 4
	// What a full step would gain, and what the last corrector did gain, must be so much of a corrector's cost.
	// Both are below 1, since a corrected step also ends nearer the central path, which lengthens the next.
	const possible, proven = 0.7, 0.15
	// progress is about the logarithm of the fall in μ.
	progress := func(a stride) float64 {
		return -math.Log(1 - min(share, (a.primal+a.dual)/2)*(1-sigma))
	}
	before, previous := progress(n.reach(d, share)), &n.previous
	for k := 0; k < most && progress(stride{1, 1}) > (1+possible*n.correctorShare)*before; k++ {
		if previous.x == nil {
			*previous = step{x: n.space.point(), y: make([]float64, len(n.y)), s: n.space.point()}
		}
		*d, *previous = *previous, *d
		n.correctFrom(d, previous, sigma)
		after := progress(n.reach(d, share))
		if !(after >= before) {
			*d, *previous = *previous, *d
		}
		if !(after >= (1+proven*n.correctorShare)*before) {
			return
		}
		before = after
	}
}
