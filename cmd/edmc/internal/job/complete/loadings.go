package complete

import (
	"fmt"
	"math"
	"strconv"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/text"
)

// addLoadings writes them, and says what a search without a certificate can claim.
func (c *repair) addLoadings() {
	loadings, ids := linalg.Of(c.found.Loadings), c.given.IDs
	t := datasets.Table{Rows: len(ids), Columns: []datasets.Column{{Name: "id", Text: func(i int) string { return ids[i] }}}}
	for k := range loadings.Cols {
		t.Columns = append(t.Columns, datasets.Column{Name: "f" + strconv.Itoa(k+1), Number: func(i int) float64 { return loadings.At(i, k) }})
	}
	unique := func(i int) float64 {
		return max(0, c.found.Matrix.At(i, i)-linalg.Dot(loadings.Row(i), loadings.Row(i)))
	}
	structure := fmt.Sprintf("of rank at most %d", c.Rank)
	if c.Factors > 0 {
		t.Columns, structure = append(t.Columns, datasets.Column{Name: "uniqueness", Number: unique}), "with "+text.Count(c.Factors, "factor")
	}
	c.AddTable("loadings.csv", t)

	const tie, negligible = 1e-7, 1e-6 // of the misfit's root; of a variance
	certified := math.Sqrt(c.found.Objective)-math.Sqrt(c.found.LowerBound) <= tie*(c.found.Spectrum[0]+math.Sqrt(c.found.Objective))
	switch {
	case c.Result.Status != job.Solved:
		c.Conclusion = fmt.Sprintf("Found a valid %s %s, but it may not be the closest.", c.kind(), structure)
	case certified:
		c.Conclusion = fmt.Sprintf("Found the closest %s %s. No %[1]s of any rank is closer.", c.kind(), structure)
	default:
		c.Conclusion = fmt.Sprintf("Found a %s %s, as the best of %d starts. The problem is not convex, so a closer one may exist.", c.kind(), structure, c.found.Starts)
	}
	var shares, heywood []string
	for k := range loadings.Cols {
		share := 0.0
		for i := range ids {
			if variance := c.found.Matrix.At(i, i); variance > 0 {
				share += loadings.At(i, k) * loadings.At(i, k) / variance / float64(len(ids))
			}
		}
		shares = append(shares, fmt.Sprintf("%.1f%%", 100*share))
	}
	c.Note("Loadings", fmt.Sprintf("their columns explain %s of a mean variable's variance", text.List(shares)))
	for i := 0; i < len(ids) && c.Factors > 0; i++ {
		if unique(i) < negligible*c.found.Matrix.At(i, i) {
			heywood = append(heywood, ids[i])
		}
	}
	if heywood != nil {
		c.Warn(fmt.Sprintf("The factors take all the variance of %s (%s), which is known as a Heywood case. It often means too many factors, or data that do not suit them.", text.Count(len(heywood), "variable"), text.List(heywood)))
	}
	if n, k := len(ids), c.Factors; k > 0 && (n-k)*(n-k) < n+k { // Ledermann's bound
		c.Warn(fmt.Sprintf("%s of %s have more unknowns than there are entries, so other loadings fit as well. Use fewer factors.", text.Count(k, "factor"), text.Count(n, "variable")))
	}
}
