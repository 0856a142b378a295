package significance

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// A Level is the chance that normal noise alone exceeds a test's threshold, on either side.
type Level float64

const (
	// Suspect (2σ) picks the points to repair. A false alarm costs only a little time.
	Suspect Level = 0.0455
	// Strained (5σ) picks further ones, beyond the usual number of repairs, and says that a long search is worth its time.
	Strained Level = 5.73e-7
	// Fold (4σ) says that large residuals crowd at a point. It is made at every point.
	Fold Level = 6.33e-5
	// Outlier (4σ) marks a measurement. It is made for each of many thousands.
	Outlier Level = 6.33e-5
	// Faulty (2σ, and one more for each tenfold in the points) says that outliers gather at a point.
	Faulty Level = 0.0455
	// Variance (3σ) says that the residuals disagree with the given sigmas. It is made once.
	Variance Level = 0.0027
	// Fault (3.3σ) names a swap, a moved anchor, a scale or an offset. All the tests of one kind share it.
	Fault Level = 1e-3
	// Exchange (2.3σ) names latitudes taken for longitudes. It is made once, and often with one spare range.
	Exchange Level = 0.02
	// Interval (95%) is the coverage that error bars keep when few residuals tell the noise.
	Interval Level = 0.05
	// Growth (3σ) advises errors that grow with the distance.
	Growth Level = 0.0027
	// Drift (3σ) says that a point moved between readings. The drift must also be large.
	Drift Level = 0.0027
	// Similarity (3σ) says that larger values mean closer points.
	Similarity Level = 0.0027
	// Distinct (3σ) says that two solutions put a point in different places.
	Distinct Level = 0.0027
	// Point (χ² of 25) rules out a point's other place. It is strict since the test holds the
	// neighbours still, where they would give way.
	Point Level = 5.73e-7
	// Cluster (χ² of 50) does so for a cluster, around which more would give way.
	Cluster Level = 1.54e-12
	// Hand (2σ) says that a molecule has more natural residues than mirrored ones.
	Hand Level = 0.0455
)

// Sigmas is the threshold for a standard normal variable.
func (l Level) Sigmas() float64 { return math.Sqrt2 * math.Erfcinv(float64(l)) }

// ChiSquared is the threshold for χ² with one degree of freedom.
func (l Level) ChiSquared() float64 { return l.Sigmas() * l.Sigmas() }

// F is the threshold for a χ² of q degrees of freedom, when the variance that divides it was estimated
// with nu: q times the quantile of Fisher's F.
func (l Level) F(q, nu int) float64 {
	const certain = 100_000 // degrees of freedom, beyond which the threshold hardly changes
	const least = 1e-100    // a level that the inverses still resolve
	level := max(float64(l), least)
	if nu >= certain {
		return 2 * mathext.GammaIncRegCompInv(float64(q)/2, level)
	}
	return float64(nu) * (1/mathext.InvRegIncBeta(float64(nu)/2, float64(q)/2, level) - 1)
}

// Exceeded is the F test of a gain in a sum of squares by q more unknowns, which leave the rest with nu degrees
// of freedom. If the variance is known to be 1, it is a χ² test, unless the rest belies that.
func (l Level) Exceeded(gain, rest float64, q, nu int, known bool) bool {
	if nu <= 0 {
		return false
	}
	variance := max(rest, 0) / float64(nu)
	if known && rest <= Variance.F(nu, math.MaxInt) {
		variance, nu = max(variance, 1), math.MaxInt
	}
	return gain > variance*l.F(max(q, 1), nu)
}

// Student is how much wider an interval must be if its sigma was estimated with nu degrees of freedom.
func (l Level) Student(nu int) float64 { return math.Sqrt(l.F(1, nu) / l.ChiSquared()) }

// NormalMedian is the median size of a standard normal variable.
const NormalMedian = 0.6745
