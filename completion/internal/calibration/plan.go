package calibration

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/internal/linalg"
)

// Terms name what to fit. Package locate explains the fields.
type Terms struct{ Offset, Scale, Devices, Auto bool }

// MostDevices is how many offsets are fitted. Each costs a solve with the sparse factor, and all of them a dense one.
const MostDevices = 500

// A Plan has the scalars of a problem, and which of them are fitted.
type Plan struct {
	// Values has z, and Precision has Λ.
	Values, Precision []float64
	// Device has the scalar of each point's offset, or 0. It is nil if no point has one.
	Device []int32
	// Unknowns counts the fitted scalars, less what their priors hold.
	Unknowns float64
	// Crowded says that some devices have no offset, since there are too many.
	Crowded bool

	groups []group
}

// A group is scalars with one prior.
type group struct {
	scalars []int
	// named says that it is fitted whatever the evidence. Otherwise it must gain the penalty, a χ².
	named   bool
	penalty float64
}

func (g group) isDevices() bool { return g.scalars[0] >= factor.FirstDevice }

// NewPlan takes the points that have ranges, as two groups, and whether the anchors could tell a scale.
func NewPlan(terms Terms, scalable bool, points int, anchors, others []int) *Plan {
	// Clean data gain the first two once in 250 times. Few anchors hardly tell a scale from an offset, which is far commoner.
	const offsetPenalty, devicePenalty, scalePenalty = 5, 7, 12
	p := &Plan{Values: []float64{0}}
	if terms.Offset || terms.Auto {
		p.groups = append(p.groups, group{[]int{factor.Bias}, terms.Offset, offsetPenalty})
	}
	if terms.Scale || terms.Devices || terms.Auto {
		p.Values = append(p.Values, 0)
	}
	if scalable && (terms.Scale || terms.Auto) {
		p.groups = append(p.groups, group{[]int{factor.Scale}, terms.Scale, scalePenalty})
	}
	for _, devices := range [][]int{anchors, others} {
		switch {
		case len(devices) == 0 || !terms.Devices && !terms.Auto:
			continue
		case len(p.Values)-factor.FirstDevice+len(devices) > MostDevices:
			p.Crowded = true
			continue
		case p.Device == nil:
			p.Device = make([]int32, points)
		}
		g := group{named: terms.Devices, penalty: devicePenalty}
		for _, v := range devices {
			p.Device[v], g.scalars, p.Values = int32(len(p.Values)), append(g.scalars, len(p.Values)), append(p.Values, 0)
		}
		p.groups = append(p.groups, g)
	}
	p.Precision = slices.Repeat([]float64{math.Inf(1)}, len(p.Values))
	for _, g := range p.groups {
		if g.named && !g.isDevices() {
			p.Precision[g.scalars[0]], p.Unknowns = 0, p.Unknowns+1
		}
	}
	return p
}

// Apply makes ranges depend on the scalars. Their I and J must be the plan's points. Absolute ranges
// depend on the bias even if it is held, so that it can be tested for.
func (p *Plan) Apply(f *factor.Ranges) {
	if f.Scaled = slices.ContainsFunc(p.groups, func(g group) bool { return g.scalars[0] == factor.Scale }); !f.Relative || p.MayFit() {
		f.BiasUnit = 1
	}
	if p.Device != nil {
		f.Devices = make([][2]int32, len(f.List))
		for k, r := range f.List {
			f.Devices[k] = [2]int32{p.Device[r.I], p.Device[r.J]}
		}
	}
}

// Try frees the offset or the scale until the next choice, and reports whether it may be fitted at all.
func (p *Plan) Try(scalar int) bool {
	if p == nil || !slices.ContainsFunc(p.groups, func(g group) bool { return g.scalars[0] == scalar }) {
		return false
	}
	if p.Precision[scalar] > 0 {
		p.Precision[scalar], p.Unknowns = 0, p.Unknowns+1
	}
	return true
}

// Open returns precisions that free every term that could be chosen. Each prior weighs as one range, whose weight it takes.
func (p *Plan) Open(weight float64) []float64 {
	precision := slices.Clone(p.Precision)
	for _, g := range p.groups {
		g.set(precision, weight)
	}
	return precision
}

// MayFit reports whether any scalar is fitted, or could be chosen. A nil plan fits none.
func (p *Plan) MayFit() bool { return p != nil && len(p.groups) > 0 }

// Chooses reports whether the priors depend on the data.
func (p *Plan) Chooses() bool {
	return p != nil && slices.ContainsFunc(p.groups, func(g group) bool { return !g.named || g.isDevices() })
}

// Fitted lists the scalars that are not held.
func (p *Plan) Fitted() []int {
	if p == nil {
		return nil
	}
	return finite(p.Precision)
}

func finite(precision []float64) (scalars []int) {
	for s, lambda := range precision {
		if !math.IsInf(lambda, 1) {
			scalars = append(scalars, s)
		}
	}
	return scalars
}

// Count is Unknowns to the nearest whole number.
func (p *Plan) Count() int {
	if p == nil {
		return 0
	}
	return int(math.Round(p.Unknowns))
}

// Covariance returns (S + Λ)⁻¹, with 0 for the held scalars. It is +Inf if the data cannot tell the fitted
// ones, and empty if there are none.
func Covariance(information linalg.Matrix, precision []float64) linalg.Matrix {
	fitted := finite(precision)
	if len(fitted) == 0 {
		return linalg.Matrix{}
	}
	size := fitted[len(fitted)-1] + 1
	inverse, covariance := linalg.New(len(fitted), len(fitted)), linalg.New(size, size)
	if u, definite := posterior(information, precision, fitted); definite {
		linalg.InvertCholesky(inverse, u, linalg.New(u.Rows, u.Rows))
	} else {
		floats.AddConst(math.Inf(1), inverse.Data)
	}
	for i, s := range fitted {
		for j, t := range fitted {
			covariance.Set(s, t, inverse.At(i, j))
		}
	}
	return covariance
}

// Spread returns T with TᵀT = Rᵀ(S + Λ)⁻¹R, for R with a row for each scalar, which it overwrites.
// If the data cannot tell the fitted ones, it is +Inf.
func Spread(information linalg.Matrix, precision []float64, response linalg.Matrix) linalg.Matrix {
	fitted := finite(precision)
	for k, s := range fitted {
		copy(response.Row(k), response.Row(s))
	}
	spread := response.View(0, 0, len(fitted), response.Cols)
	if len(fitted) == 0 {
		return spread
	} else if u, definite := posterior(information, precision, fitted); definite {
		linalg.SolveTriangular(linalg.Transposed, u, spread)
	} else {
		floats.AddConst(math.Inf(1), response.Data)
	}
	return spread
}

// posterior returns the Cholesky factor of S + Λ on some scalars.
func posterior(information linalg.Matrix, precision []float64, scalars []int) (u linalg.Matrix, definite bool) {
	u = information.Select(scalars, scalars)
	for k, s := range scalars {
		u.Add(k, k, precision[s])
	}
	return u, linalg.Cholesky(u)
}
