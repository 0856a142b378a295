package smoother

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
	"github.com/edmc-go/edmc/internal/significance"
)

// tie is the χ² within which two paths fit equally.
var tie = significance.Point.ChiSquared()

// tryMirrors moves each stretch to its other side if it fits better there, or as well and nearer to the tag's rough place.
func (f *Fit) tryMirrors() {
	const rounds = 4
	for round := 0; round < rounds && f.ctx.Err() == nil; round++ {
		f.Progress("mirror images", float64(round)/rounds)
		frozen, found, images := f.freeze(), make([]map[int][]image, len(f.Groups)), make([][]image, len(f.Paths))
		parallel.For(len(found), func(k int) { found[k] = f.images(f.Groups[k], frozen, func(int, int) bool { return true }) })
		for _, group := range found {
			for v := range group {
				images[v] = group[v]
			}
		}
		if !f.flipStretches(images) && (f.tried || !f.flipAll(images)) {
			return
		}
		f.adapt()
	}
}

// flipStretches takes the sides that each tag's chain favours, and reports whether the fit bore that out.
func (f *Fit) flipStretches(images [][]image) bool {
	var e *Errors
	x, flipped, allowed := f.x.Clone(), false, -1.0
	var taus [][]estimate
	for _, path := range f.paths {
		taus = append(taus, slices.Clone(path.tau))
		own := images[path.Tag]
		extra := f.leaning(path.Tag, own)
		if !couldGain(own, extra) {
			continue
		} else if e == nil {
			if e = f.Errors(); e == nil {
				return false
			}
		}
		c := newChain(e, path.Tag, own)
		f.favourCrossings(c)
		overOwn, _ := c.margins(extra)
		for k, im := range own {
			if overOwn[k] < 0 && im.minimum {
				flipped, allowed = true, allowed-min(extra[k], 0)
			}
		}
		flip(x, path, own, func(k int) bool { return overOwn[k] < 0 })
	}
	if f.reweigh(false); flipped && f.compare(x) < allowed {
		return f.adopt()
	}
	for k, path := range f.paths {
		path.tau = taus[k]
	}
	f.reweigh(false)
	return false
}

// flipAll tries the other side of every path at once, with all the calibration free. The terms that were fitted on one side
// of nearly flat anchors make that side look right. It reports whether it took the other, and notes if the two fit alike.
func (f *Fit) flipAll(images [][]image) bool {
	const plain = 100 // times the slack, which no calibration makes up
	x, rise, slack, nearer := f.x.Clone(), 0.0, 0.0, 0.0
	count, all := 0, 0
	for _, path := range f.paths {
		own := images[path.Tag]
		for k, extra := range f.leaning(path.Tag, own) {
			if im := own[k]; im.slack > 0 {
				rise, slack, count = rise+im.rise, slack+im.slack, count+1
				if f.Site.Start != nil && f.Site.Start[path.Tag] != nil {
					nearer -= extra
				}
			}
		}
		all += len(own)
		flip(x, path, own, func(int) bool { return true })
	}
	if f.tried = true; !f.Calibration.MayFit() || 2*count < all || rise > plain*slack {
		return false
	}
	fitted, scalars, precision := f.x.Clone(), slices.Clone(f.Calibration.Values), f.Calibration.Precision
	f.Calibration.Precision = f.Calibration.Open(f.weight / (f.Unit * f.Unit))
	shift := linalg.Distance(x.Data, f.x.Data)
	loss := f.compare(x)
	apart := linalg.Distance(f.trial.Data, f.x.Data) > shift/2 // or it has slid back
	f.Calibration.Precision, f.alike = precision, apart && math.Abs(loss) < slack+tie
	better := loss < 0
	if f.alike && nearer != 0 {
		better = nearer > 0
	}
	if apart && better {
		return f.adopt()
	}
	f.x.Copy(fitted)
	copy(f.Calibration.Values, scalars)
	return false
}

// compare refines the fit and another layout, and returns the χ² that the other has more. It keeps that for adopt.
func (f *Fit) compare(other linalg.Matrix) float64 {
	const gain, steps = 1e-5, 10
	before, scalars := f.minimise(gain, steps), slices.Clone(f.Calibration.Values)
	f.x, other = other, f.x
	after := f.minimise(gain, steps)
	f.x, f.trial, f.trialScalars = other, f.x, slices.Clone(f.Calibration.Values)
	copy(f.Calibration.Values, scalars)
	return (after - before) / f.variance()
}

func (f *Fit) adopt() bool {
	f.x = f.trial
	copy(f.Calibration.Values, f.trialScalars)
	return true
}

// leaning returns each image's extra cost, which is negative if it is nearer to the tag's rough place, and adds up to what
// still fits equally. Without a rough place, a trifle keeps equal sides as they are.
func (f *Fit) leaning(v int, images []image) []float64 {
	extra := slices.Repeat([]float64{1 / float64(len(images))}, len(images))
	if f.Site.Start == nil || f.Site.Start[v] == nil {
		return extra
	}
	rough, place := f.Scaled(f.Site.Start[v]), make([]float64, f.x.Cols)
	for k, im := range images {
		f.place(v, im.time, place)
		farther := 0.0
		for axis, value := range rough {
			if !math.IsNaN(value) {
				farther += im.shift[axis] * (2*(place[axis]-value) + im.shift[axis])
			}
		}
		if im.minimum {
			extra[k] = math.Copysign(tie*extra[k]+im.slack, farther)
		}
	}
	return extra
}

// couldGain reports whether some stretch might be better on its other side. That is quicker to tell than the error bars.
func couldGain(images []image, extra []float64) bool {
	sum := 0.0
	for k, im := range images {
		if sum = min(sum, 0) + im.rise + extra[k]; im.flat || im.minimum && sum < 0 {
			return true
		}
	}
	return false
}

// favourCrossings looks at each time that a path comes to a plane in which all its partners lie. The ranges cannot tell there
// whether it passes or turns back, but the prior can. One crossing in each such stretch gains what the prior would.
// A sharp turn has weakened the prior there, so that gets the path's usual strength back.
func (f *Fit) favourCrossings(c chain) {
	path, dim := f.Paths[c.tag], f.x.Cols
	place, velocity, tau := make([]float64, dim), make([]float64, dim), usualTau(path)
	q, crossing := f.density(path, tau), slices.Clone(c.crossing)
	defer copy(c.crossing, crossing)
	for first, end := range runs(len(c.images), func(k int) bool { return c.crossing[k] < tie }) {
		if first == 0 || end == len(c.images) || !c.images[first-1].flat || !c.images[end].flat {
			continue
		}
		// A path that wrongly turns back slows down well before, so its states are taken as far out again.
		left, right := first-1, end
		for left > max(2*first-end, 0) && c.images[left-1].flat && c.crossing[left] >= tie {
			left--
		}
		for right < min(2*end-first, len(c.images)-1) && c.images[right+1].flat && c.crossing[right+1] >= tie {
			right++
		}
		from, to := c.images[left], c.images[right]
		// The heights over the plane, and the speeds away from it, on the side that the path comes from.
		var heights, speeds [2]float64
		for k, im := range [2]image{from, to} {
			f.At(path, im.time, place, velocity)
			length := linalg.Norm(from.shift[:])
			heights[k], speeds[k] = linalg.Dot(im.shift[:], from.shift[:])/(2*length), -linalg.Dot(velocity, from.shift[:])/length
		}
		// The prior's χ² between two states is that of a cubic.
		span := to.time - from.time
		bridge := func(sign float64) float64 {
			miss, change := sign*heights[1]-heights[0]-(speeds[0]+sign*speeds[1])*span/2, sign*speeds[1]-speeds[0]
			return (12*miss*miss/(span*span) + change*change) / (q * span)
		}
		easiest := first + slices.Index(c.crossing[first:end], slices.Min(c.crossing[first:end]))
		for k := first; k < end; k++ {
			crossing[k] = tie
		}
		crossing[easiest] = bridge(-1) - bridge(1)
		for j := path.Find(from.time); j <= path.Find(to.time) && crossing[easiest] < 0; j++ {
			path.tau[j].value = max(path.tau[j].value, tau)
		}
	}
}

// flip moves the control points at the chosen images to those.
func flip(x linalg.Matrix, path *Path, images []image, chosen func(k int) bool) {
	for point, k := 0, 0; point < path.Points(); point++ {
		for k+1 < len(images) && path.Time(point) > (images[k].time+images[k+1].time)/2 {
			k++
		}
		if chosen(k) {
			linalg.Axpy(1, images[k].shift[:x.Cols], x.Row(int(path.First)+point))
		}
	}
}
