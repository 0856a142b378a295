package significance

import "math"

// A Level is the chance that normal noise alone exceeds a test's threshold, on either side.
type Level float64

const (
	// Suspect (2σ) picks the points to repair. A false alarm costs only a little time.
	Suspect Level = 0.0455
	// Strained (5σ) picks further ones, beyond the usual number of repairs.
	Strained Level = 5.73e-7
	// Fold (4σ) says that large residuals crowd at a point. It is made at every point.
	Fold Level = 6.33e-5
	// Outlier (4σ) marks a measurement. It is made for each of many thousands.
	Outlier Level = 6.33e-5
	// Faulty (2σ, and one more for each tenfold in the points) says that outliers gather at a point.
	Faulty Level = 0.0455
	// Variance (3σ) says that the residuals disagree with the given sigmas. It is made once.
	Variance Level = 0.0027
	// Bias (4σ) advises an offset.
	Bias Level = 6.33e-5
	// Growth (3σ) advises errors that grow with the distance.
	Growth Level = 0.0027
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

// NormalMedian is the median size of a standard normal variable.
const NormalMedian = 0.6745
