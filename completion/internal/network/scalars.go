package network

import (
	"context"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/calibration"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/pairs"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A Joint is the components that have measurements as one problem, since they share their scalars.
type Joint struct {
	components []*Component
	problem    *nlls.Problem
	x          linalg.Matrix
	rows       [][]int // where the points of each went
}

// Join puts the components side by side, at their fits.
func Join(components []*Component) *Joint {
	j := &Joint{components: slices.DeleteFunc(slices.Clone(components), func(c *Component) bool { return !c.Measured })}
	if len(j.components) == 1 {
		j.problem, j.x = j.components[0].Problem, j.components[0].Fit.X
	}
	if len(j.components) <= 1 {
		return j
	}
	free := 0
	for _, c := range j.components {
		free += c.Free
	}
	var terms []nlls.Term
	nextFree, nextHeld := 0, free
	for _, c := range j.components {
		row := make([]int, c.Points)
		for v := range row {
			if row[v] = nextFree + v; v >= c.Free {
				row[v] = nextHeld + v - c.Free
			}
		}
		for _, t := range c.Terms {
			all := make([]int32, t.Len())
			for k := range all {
				all[k] = int32(k)
			}
			t.Factor = t.Select(all, func(v int32) int32 { return int32(row[v]) })
			terms = append(terms, t)
		}
		j.rows, nextFree, nextHeld = append(j.rows, row), nextFree+c.Free, nextHeld+c.Anchors.Rows
	}
	j.problem, j.x = nlls.New(nextHeld, free, j.components[0].Scalars, terms...), linalg.New(nextHeld, j.components[0].Fit.X.Cols)
	for k, c := range j.components {
		j.x.Place(j.rows[k], c.Fit.X)
	}
	return j
}

// Fit minimises over the scalars, with priors of these precisions, and over all the points. It returns the last round's gain.
func (j *Joint) Fit(ctx context.Context, precision []float64, criteria nlls.Criteria) float64 {
	if j.problem == nil {
		return 0
	}
	outcome := nlls.MinimiseAll(ctx, j.problem, j.x, precision, criteria)
	for k, c := range j.components {
		if j.rows != nil {
			c.Fit.X = j.x.Pick(j.rows[k])
		}
		c.Fit.Stress = c.Stress(c.Fit.X)
	}
	return outcome.Gain
}

// Evidence returns what the fit tells of the scalars, unless the information matrix is beyond the machine.
// A pair's readings share their error, and so count as one measurement.
func (j *Joint) Evidence() (e calibration.Evidence, found bool) {
	const discounted = 0.26 // the robust weight of an outlier
	if j.problem == nil {
		return e, false
	}
	info := nlls.NewInformation(j.problem, j.x, linalg.Matrix{})
	if info == nil || !info.Factorise(nil) {
		return e, false
	}
	e.Information, e.Score = info.Marginal, info.Score
	info.Release()
	var l nlls.Linearisation
	for _, c := range j.components {
		links := map[[2]int]bool{}
		for ref := range c.Refs() {
			if c.Terms[ref.Term].Constraint {
				continue
			}
			c.Linearise(ref, c.Fit.X, &l)
			if l.Weight < discounted*c.Terms[ref.Term].Weight {
				continue
			} else if e.Stress += l.Weight * l.Squared; c.IsRange(ref) {
				links[pairs.Key(int(l.Points[0]), int(l.Points[1]))] = true
			} else {
				e.Nu++
			}
		}
		e.Nu += float64(len(links) - c.Unknowns(j.x.Cols))
		e.Least += c.LeastNoise() * c.LeastNoise() * float64(c.Size)
		e.Weight = max(e.Weight, c.MeanWeight/(c.Unit*c.Unit)*float64(c.RangeCount)/float64(max(len(links), 1)))
	}
	e.Nu = max(e.Nu, 1)
	return e, true
}
