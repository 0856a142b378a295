package smoother

import (
	"math"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/internal/linalg"
)

// The limits of τ, in steps of a spline. At the first, the prior decides only what the ranges leave open. At the
// second, the normal matrix loses seven digits.
const roughest, smoothest = 0.02, 50

// An estimate is a positive number that is corrected again and again. Variance components converge slowly, so
// each correction in the same direction as the last counts for more.
type estimate struct{ value, boost float64 }

// correct takes the logarithm of the factor that the data ask for, and returns the size of the change that the limits allow.
func (e *estimate) correct(step, least, most float64) (change float64) {
	const growth, highest = 1.6, 6.0 // of the boost
	const longest = 0.7              // step
	if math.IsNaN(step) {
		return 0
	}
	boost, before := 1.0, e.value
	if step*e.boost > 0 {
		boost = min(growth*math.Abs(e.boost), highest)
	}
	e.value, e.boost = min(max(before*math.Exp(min(max(boost*step, -longest), longest)), least), most), math.Copysign(boost, step)
	return min(math.Abs(step), math.Abs(math.Log(e.value/before)))
}

// motion returns the prior, in the unit of the ranges' stress. Each interval's change of velocity has the weight
// σ²/(q·h) = w·τ⁴/h. The first velocity of each path gets a faint one too, so that a path of one moment has one.
func (f *Fit) motion() *factor.Motion {
	const faint = 1e-5 // the miss of a range that costs as much as a speed of one range in a step
	prior := &factor.Motion{List: make([]factor.Blend, 0, f.x.Rows), Scaled: f.Ranges.Scaled}
	for _, path := range f.paths {
		for j, tau := range path.tau {
			prior.List = append(prior.List, path.Change(j, tau.value*tau.value*math.Sqrt(path.rate/path.Width(j))))
			if f.x.Cols == 3 {
				prior.Upright = append(prior.Upright, math.Pow(min(path.level.value, smoothest*path.Step/tau.value), 2))
			}
		}
		first := path.Velocity(0, path.Knots[0])
		for k := range first.Shares {
			first.Shares[k] *= faint * path.Step * math.Sqrt(f.weight)
		}
		if prior.List = append(prior.List, first); f.x.Cols == 3 {
			prior.Upright = append(prior.Upright, 1)
		}
	}
	return prior
}

// A balance has the sums that variance component estimation (Förstner, 1979) compares: a variance is right where the
// squares of its whitened residuals add up to their redundancy.
type balance struct{ squares, redundancy float64 }

// estimateMotion corrects τ along each path, and how much longer it is for the height. If asked, it lets no τ fall.
// It counts the unknowns too, and returns the mean change of log τ.
func (f *Fit) estimateMotion(b band, onlyRise bool) (moved float64) {
	prior, dim, count := f.problem.Terms[motionTerm].Factor.(*factor.Motion), f.x.Cols, 0.0
	f.Unknowns = float64(f.problem.Free*dim-f.problem.Terms[heldTerm].Len()) + f.Calibration.Unknowns
	var residuals, leverages [3]float64
	next := 0
	for _, path := range f.paths {
		// sums has the level axes' sums up to each interval, with the squares over τ⁴.
		sums, upright := make([]balance, len(path.tau)+1), balance{}
		for j := range len(path.tau) + 1 {
			prior.List[next].Of(f.x, residuals[:dim])
			b.variances(&prior.List[next], leverages[:dim])
			var own [2]balance // level, and upright
			for axis := range dim {
				weight := math.Pow(f.scale()*prior.Factor(next, axis), 2)
				own[axis/2].squares += weight * residuals[axis] * residuals[axis] / (f.Sigma * f.Sigma)
				own[axis/2].redundancy += max(1-weight*leverages[axis], 0)
				f.Unknowns -= weight * leverages[axis]
			}
			if next++; j < len(path.tau) && path.blind[j] { // a gap has a q of its own
				sums[j+1] = sums[j]
			} else if j < len(path.tau) {
				sums[j+1] = balance{sums[j].squares + own[0].squares/math.Pow(path.tau[j].value, 4), sums[j].redundancy + own[0].redundancy}
				upright = balance{upright.squares + own[1].squares, upright.redundancy + own[1].redundancy}
			}
		}
		if f.Density > 0 {
			continue
		}
		moved, count = moved+path.correct(sums, onlyRise), count+sums[len(path.tau)].redundancy
		if f.loosenGaps(path); f.Site.Axes(path.Tag) == 3 { // most tags stay about level, and a prior that knows it steadies the other axes too
			const flattest = 20 // times τ
			moved += upright.redundancy * path.level.correct(math.Log(upright.redundancy/upright.squares)/4, 1, flattest)
			count += upright.redundancy
		}
	}
	return moved / max(count, 1)
}

// correct sets each τ from the sums over a window around it, so that q follows a tag that stops and starts. It returns
// the sum of the changes of log τ, each times its redundancy.
func (p *Path) correct(sums []balance, onlyRise bool) (moved float64) {
	const reach = 15 // the redundancy on each side, for a q to 25%
	first, end := 0, 0
	for j := range p.tau {
		for sums[first+1].redundancy < sums[j].redundancy-reach {
			first++
		}
		for end = max(end, j+1); end < len(p.tau) && sums[end].redundancy < sums[j+1].redundancy+reach; {
			end++
		}
		tau, least := &p.tau[j], roughest*p.Step
		if onlyRise {
			least = tau.value
		}
		step := math.Log((sums[end].redundancy-sums[first].redundancy)/(sums[end].squares-sums[first].squares))/4 - math.Log(tau.value)
		moved += tau.correct(step, least, smoothest*p.Step) * (sums[j+1].redundancy - sums[j].redundancy)
	}
	return moved
}

// loosenGaps gives each gap the largest q that its tag shows over any time up to half the gap's. A tag that rested before
// may have done in it what it does elsewhere, and an acceleration that lasts adds up faster than a white one.
func (f *Fit) loosenGaps(path *Path) {
	densities := []float64{f.MeanDensity(path) / (f.Unit * f.Unit)} // over 1, 2, 4, … steps
	for first, end := range runs(len(path.blind), func(j int) bool { return path.blind[j] }) {
		level := int(max(math.Log2((path.Knots[end]-path.Knots[first])/(2*path.Step)), 0))
		for k := len(densities); k <= level; k++ {
			densities = append(densities, max(densities[k-1], f.densityOver(path, math.Ldexp(path.Step, k))))
		}
		tau := math.Pow(f.density(path, 1)/densities[level], 0.25)
		for _, beside := range [2]int{first - 1, end} {
			if beside >= 0 && beside < len(path.tau) {
				tau = min(tau, path.tau[beside].value)
			}
		}
		for j := first; j < end; j++ {
			path.tau[j].value = tau
		}
	}
}

// densityOver is the q that the fitted path's changes of velocity over some time stand for, or 0 if it has no two ranges so far apart.
func (f *Fit) densityOver(path *Path, lag float64) float64 {
	const sample = 1000
	var place, before, after [3]float64
	dim, squares, count := f.x.Cols, 0.0, 0.0
	for j := 0; j < len(path.blind); j += 1 + len(path.blind)/sample {
		if t := path.Knots[j] + lag; !path.blind[j] && t < path.Knots[len(path.blind)] && !path.blind[path.Find(t)] {
			f.At(path, path.Knots[j], place[:dim], before[:dim])
			f.At(path, t, place[:dim], after[:dim])
			squares, count = squares+math.Pow(linalg.Distance(before[:2], after[:2]), 2), count+float64(min(dim, 2))
		}
	}
	return squares / (lag * max(count, 1))
}

// fixDensity sets τ from a q that was given.
func (f *Fit) fixDensity() {
	for _, path := range f.paths {
		tau := math.Pow(f.density(path, 1)*f.Unit*f.Unit/f.Density, 0.25)
		for j := 0; j < len(path.tau) && f.Density > 0; j++ {
			path.tau[j].value = min(max(tau, roughest*path.Step), smoothest*path.Step)
		}
	}
}

// usualTau is the median over some paths.
func usualTau(paths ...*Path) float64 {
	const sample = 200 // of each
	var all []float64
	for _, path := range paths {
		for j := 0; j < len(path.tau); j += 1 + len(path.tau)/sample {
			all = append(all, path.tau[j].value)
		}
	}
	return linalg.Median(all)
}

// density is the q that a τ stands for.
func (f *Fit) density(path *Path, tau float64) float64 {
	return f.Sigma * f.Sigma / (f.scale() * f.scale() * path.rate * tau * tau * tau * tau)
}

// MeanDensity returns a path's mean q, in the user's units.
func (f *Fit) MeanDensity(path *Path) (q float64) {
	seen := 0.0
	for j, tau := range path.tau {
		if !path.blind[j] {
			q, seen = q+f.density(path, tau.value), seen+1
		}
	}
	return f.Unit * f.Unit * q / seen
}
