package complete

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/text"
)

const (
	// correlationRounding is what a correlation that was computed in single precision can be off by.
	correlationRounding = 1e-6
	// A diagonal within these is an estimate of 1, as when n and n − 1 were mixed for ten samples.
	leastUnit, mostUnit = 0.9, 1.1
	percent             = 100
)

// checkDiagonal decides what a correlation matrix's diagonal means. Blanks and zeros are common ways to
// leave it out. Other values could be variances, or reliabilities beside true correlations, so most are refused.
func (c *repair) checkDiagonal() error {
	diagonal := make([]float64, len(c.given.IDs))
	for i := range diagonal {
		diagonal[i] = c.given.Values.At(i, i)
	}
	if slices.ContainsFunc(diagonal, func(v float64) bool { return v != 1 }) {
		c.adjustment = "its diagonal is set to 1"
	}
	if slices.Contains(diagonal, percent) && !slices.ContainsFunc(diagonal, func(v float64) bool { return v != percent && !math.IsNaN(v) }) {
		c.adjustment = "it is divided by 100"
		c.Warn("The diagonal is 100, so the entries were taken as percentages and divided by 100.")
		for _, m := range []*mat.Dense{c.given.Values, c.given.Imag} {
			if m != nil {
				m.Apply(func(_, _ int, v float64) float64 { return v / percent }, m)
			}
		}
		return nil
	}
	if i := slices.IndexFunc(diagonal, func(v float64) bool { return v != 0 && (v < leastUnit || v > mostUnit) }); i >= 0 && !c.approximates(diagonal) {
		return c.given.Fault(i, i, fmt.Sprintf("the diagonal has %g for %s, but that of a correlation matrix is 1. If these are covariances, use edmc complete psd, "+
			"or divide each by its two standard deviations first. If the other cells are correlations, write 1 on the diagonal", diagonal[i], text.Plain(c.given.IDs[i])))
	}
	if i := slices.IndexFunc(diagonal, func(v float64) bool { return math.Abs(v-1) > correlationRounding }); i >= 0 {
		c.Warn(fmt.Sprintf("The diagonal has %g for %s, and was taken as all 1. If these are covariances, use edmc complete psd, or divide by the standard deviations first.", diagonal[i], text.Plain(c.given.IDs[i])))
	}
	return nil
}

// approximates reports whether the matrix is better taken as a rough correlation matrix than as covariances:
// no variance is negative, and Higham's test matrix has one number above 1 beside entries of at most 1.
func (c *repair) approximates(diagonal []float64) bool {
	for k, v := range c.given.Values.RawMatrix().Data {
		if i, j := k/len(diagonal), k%len(diagonal); i == j && (v != diagonal[0] || v < 1) || i != j && math.Abs(v) > 1 {
			return slices.ContainsFunc(diagonal, func(v float64) bool { return v < 0 })
		}
	}
	return true
}
