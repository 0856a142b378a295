package smoother

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/calibration"
	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/uncertainty"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/significance"
)

// A band has the blocks of a covariance between each free row and itself, the next row and the one after.
type band struct {
	dim  int
	data []float64
}

func (b band) block(row, ahead int) []float64 {
	return b.data[(3*row+ahead)*b.dim*b.dim:][:b.dim*b.dim]
}

// bandOf inverts the points' information matrix there.
func (f *Fit) bandOf(info *nlls.Information) band {
	dim, inverse := f.x.Cols, info.Inverse()
	b := band{dim, make([]float64, 3*f.problem.Free*dim*dim)}
	for row := range f.problem.Free {
		copy(b.block(row, 0), inverse.Vertices[row*dim*dim:])
	}
	for k, e := range f.problem.Couplings() {
		if e.J-e.I < 3 {
			copy(b.block(e.I, e.J-e.I), inverse.Edges[k*dim*dim:])
		}
	}
	return b
}

// of sets dst to the covariance of a blend.
func (b band) of(blend *factor.Blend, dst []float64) {
	clear(dst)
	for i, left := range blend.Shares {
		for ahead, right := range blend.Shares[i:] {
			share, block := left*right, b.block(int(blend.First)+i, ahead)
			if ahead == 0 {
				share /= 2
			}
			for r := range b.dim {
				for c := range b.dim {
					dst[r*b.dim+c] += share * (block[r*b.dim+c] + block[c*b.dim+r])
				}
			}
		}
	}
}

// variances sets dst to its diagonal.
func (b band) variances(blend *factor.Blend, dst []float64) {
	var covariance [9]float64
	b.of(blend, covariance[:b.dim*b.dim])
	for axis := range dst {
		dst[axis] = covariance[axis*(b.dim+1)]
	}
}

// addProducts adds RᵀR, for R with a column for each coordinate.
func (b band) addProducts(r linalg.Matrix) {
	for s := range r.Rows {
		for row, values := 0, r.Row(s); row*b.dim < len(values); row++ {
			for ahead := 0; ahead < 3 && (row+ahead)*b.dim < len(values); ahead++ {
				block := b.block(row, ahead)
				for i, left := range values[row*b.dim:][:b.dim] {
					for j, right := range values[(row+ahead)*b.dim:][:b.dim] {
						block[i*b.dim+j] += left * right
					}
				}
			}
		}
	}
}

// findGauge pins the frame to the points that stand still, if no anchor is there to do so.
func (f *Fit) findGauge() {
	if slices.ContainsFunc(f.Site.Given, func(position []float64) bool { return position != nil }) {
		return
	}
	base := slices.DeleteFunc(slices.Clone(f.row), func(row int) bool { return row < 0 })
	f.gauge = uncertainty.Pins(f.x, base)
}

// Errors has the covariances of a fit.
type Errors struct {
	// Scalars has those of the calibration's fitted scalars, at a noise of 1.
	Scalars linalg.Matrix
	// Noise is σ as the error bars take it, and Inflation is v over the usual time of smoothing.
	Noise, Inflation float64

	fit  *Fit
	band band
}

// Errors returns them, or nil if the information matrix is beyond the machine.
//
// An error that persists for the time of smoothing does not average out, so each range's weight falls by v there.
// What the whole log tells, the calibration and the places of still points, gains only as v over the whole log allows.
func (f *Fit) Errors() *Errors {
	const window = 2.83   // the smoother's equivalent width, over τ
	const fewest = 3      // redundant ranges
	const power = 4.0 / 3 // a smoother's variance grows as the noise's to the power ¾
	e := &Errors{fit: f, Noise: f.Sigma, Inflation: f.inflation.at(window * usualTau(f.paths...))}
	if f.KnownSigmas {
		e.Noise = max(f.Sigma, 1)
	} else if nu := f.Redundancy(); nu >= fewest {
		e.Noise *= significance.Interval.Student(int(nu))
	} else { // so few residuals may all be small by chance
		e.Noise = max(f.Sigma, roughNoise*math.Sqrt(f.weight))
	}
	deflated, loss, residuals := *f.Ranges, f.loss(false), f.Residuals()
	deflated.List = slices.Clone(deflated.List)
	for k, r := range deflated.List {
		tau, robust := 0.0, 1.0
		for side, v := range [2]int32{r.I, r.J} {
			if path := f.Paths[v]; path != nil {
				tau = max(tau, path.tau[f.ranges.Ends[k][side].First-path.First].value)
			}
		}
		if loss != nil {
			_, robust = loss.At(residuals[k] * residuals[k])
		}
		deflated.List[k].Weight *= robust / math.Pow(f.inflation.at(window*tau), power)
	}
	local := math.Pow(e.Inflation, power)
	lasting := max(f.inflation.lasting()/local, 1)
	p := f.problem.Adjusted(func(t *nlls.Term) {
		if _, isRanges := t.Factor.(factor.PathRanges); isRanges {
			t.Factor, t.Loss = factor.PathRanges{Ranges: &deflated, Ends: f.ranges.Ends}, nil
		} else if kind, is := t.Factor.(*factor.Coordinates); is && !kind.Held {
			t.Weight = e.Noise * e.Noise * lasting
		}
	})
	info := nlls.NewInformation(p, f.x, linalg.Matrix{})
	if info == nil || !info.Factorise(f.gauge) {
		return nil
	}
	e.band = f.bandOf(info)
	precision := floats.ScaleTo(make([]float64, len(f.Calibration.Precision)), 1/local, f.Calibration.Precision)
	if e.Scalars = calibration.Covariance(info.Marginal, precision); e.Scalars.Rows > 0 {
		floats.Scale(lasting, e.Scalars.Data)
	}
	if e.Scalars.Rows > 0 || f.inflation.lasting() > 1 { // such radios may also have the terms that the data could not show
		for s, lambda := range f.Calibration.Open(lasting * f.weight / (f.Unit * f.Unit)) {
			if math.IsInf(precision[s], 1) && s != factor.Scale {
				precision[s] = lambda
			}
		}
	}
	shared := calibration.Spread(info.Marginal, precision, info.Response)
	spread := band{e.band.dim, make([]float64, len(e.band.data))}
	spread.addProducts(shared)
	info.Release()
	if pins := f.pinStill(); len(pins) > 0 && lasting > 1 {
		if info = nlls.NewInformation(p, f.x, linalg.Matrix{}); info != nil && info.Factorise(pins) {
			linalg.Combine(e.band.data, lasting, e.band.data, 1-lasting, f.bandOf(info).data, 0, e.band.data)
			info.Release()
		}
	}
	linalg.Axpy(lasting, spread.data, e.band.data)
	floats.Scale(e.Noise*e.Noise, e.band.data)
	return e
}

// pinStill holds each still point that is free.
func (f *Fit) pinStill() (pins []nlls.Pin) {
	firm := linalg.New(f.x.Cols, f.x.Cols)
	firm.SetIdentity()
	floats.Scale(factor.Stiffness, firm.Data)
	for _, row := range f.row {
		if row >= 0 && row < f.problem.Free {
			pins = append(pins, nlls.Pin{Point: row, Projection: firm})
		}
	}
	return pins
}

// At sets dst to the covariance of a point at a time, in the user's units. It returns the RMS error in typical ranges.
func (e *Errors) At(v int, t float64, dst []float64) float64 {
	switch end := e.fit.end(v, t); {
	case end.Moves():
		e.band.of(&end.Blend, dst)
	case int(end.First) < e.fit.problem.Free:
		copy(dst, e.band.block(int(end.First), 0))
	default:
		clear(dst)
	}
	floats.Scale(e.fit.Unit*e.fit.Unit, dst)
	return math.Sqrt(linalg.Shape(e.band.dim, e.band.dim, dst).Trace()) / e.fit.Unit
}
