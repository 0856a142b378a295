package complete

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job/solve"
	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/sdpcore"
	"github.com/edmc-go/edmc/viz"
)

// A fit is the answer of edmc complete edm --dim.
type fit struct {
	*filling
	found *locate.Completion
	// misread says that the values seem not to be distances, so that no cell has an error.
	misread bool
}

func fillFromFit(ctx context.Context, f *filling) (err error) {
	weighed, c := *f.given, &fit{filling: f}
	weighed.Pairs = slices.Clone(weighed.Pairs)
	if err := cmp.Or(f.weigh(weighed.Pairs), f.checkSize()); err != nil {
		return err
	}
	limited, cancel := f.StartSolving(ctx)
	defer cancel()
	if c.found, c.misread, err = solve.Complete(limited, f.Run, &weighed); err != nil {
		return err
	}
	squared := func(i, j int) float64 { d := c.found.Distance(i, j); return d * d }
	f.fill(weighed.Pairs, func(k int) bool { return c.meets(weighed.Pairs[k]) }, squared)
	if err := c.addTables(limited); err != nil {
		return job.ExplainRefusal(f.Path, err)
	}
	if limited.Err() != nil && f.Result.Status == job.Solved { // some errors may be blank for that
		f.Judge(limited, sdpcore.Stopped, sdpcore.Cancelled, f.Result.Accuracy)
	}
	if slices.ContainsFunc(weighed.Pairs, func(p edm.Pair) bool { return p.Fixed() && !c.meets(p) }) && f.Result.Status == job.Solved {
		f.Result.Status = job.Stopped
		f.Warn(fmt.Sprintf("No fit was found in %s that keeps the fixed entries. Without --dim, edmc tells whether any points can.", text.Count(f.Dim, "dimension")))
	}
	c.summarise()
	ofPoints := f.Draw
	f.Draw = func() ([]viz.Figure, error) {
		figures, err := ofPoints()
		return append(c.figures(ctx), figures...), err
	}
	return nil
}

// meets reports whether the fit has a fixed pair's distance, to the accuracy that counts as solved.
func (c *fit) meets(p edm.Pair) bool {
	fitted := c.found.Distance(p.I, p.J)
	if c.Squared {
		fitted *= fitted
	}
	return math.Abs(fitted-p.Distance) <= max(job.GoodEnough, c.Tolerance)*cmp.Or(p.Distance, 1)
}

// cellError turns the error of a distance into that of its cell.
func (c *fit) cellError(i, j int, sigma float64) float64 {
	switch {
	case c.misread:
		return math.NaN()
	case c.Squared: // for a normal error, the root of the mean square
		return sigma * math.Hypot(2*c.found.Distance(i, j), math.Sqrt(3)*sigma)
	}
	return sigma
}

func (c *fit) addTables(ctx context.Context) error {
	if c.wanted != nil {
		sigmas := c.found.Sigmas(ctx, c.wanted)
		c.Lead(func() {
			c.addDistances(datasets.Column{Name: "sigma", Number: func(k int) float64 { return c.cellError(c.wanted[k][0], c.wanted[k][1], sigmas[k]) }})
		})
		return nil
	}
	if c.Out == "" { // only the main table is printed
		c.Lead(func() { c.addDistances() })
		return nil
	}
	_, sigmas, err := c.found.Matrices(ctx)
	if err == nil {
		c.Lead(func() {
			c.addDistances()
			c.AddTable("sigma.csv", c.matrixTable(func(i, j int) float64 { return c.cellError(i, j, sigmas.At(i, j)) }))
		})
	}
	return err
}

func (c *fit) summarise() {
	c.Result.Optimised = &job.Optimised{Objective: &c.found.Stress, Iterations: max(len(c.found.Descent)-1, 0)}
	c.Result.Completed, c.Result.Method = &job.Completed{Rank: c.Dim}, "least-squares"
	cells, open := 0, 0
	count := func(i, j int) {
		if cells++; c.found.Open(i, j) {
			open++
		}
	}
	for _, pair := range c.wanted {
		count(pair[0], pair[1])
	}
	for i := 0; i < len(c.given.IDs) && c.wanted == nil; i++ {
		for j := range i {
			count(i, j)
		}
	}
	if c.Result.Status != job.Infeasible {
		_, quality, _ := strings.Cut(c.Conclusion, ". ")
		c.Conclusion = strings.TrimSpace(fmt.Sprintf("Took %s from the best fit found of %s in %s. %s", text.Count(cells, "distance"), text.Count(len(c.given.IDs), "point"), text.Count(c.Dim, "dimension"), quality))
	}
	if open > 0 {
		c.Warn(fmt.Sprintf("The data leave %d of the %s open. Each has one value of several that may fit, or none between groups, and its sigma is blank.", open, text.Count(cells, "distance")))
	}
	if !c.given.Weighted && math.IsNaN(c.found.Noise) && slices.ContainsFunc(c.given.Pairs, func(p edm.Pair) bool { return p.Weight > 0 && !p.Fixed() }) {
		c.Warn("Neither sigmas nor spare distances tell the noise, so the errors are blank even where a cell is not open. Give a sigma column.")
	}
	if slices.ContainsFunc(c.Result.Warnings, func(w string) bool {
		return slices.ContainsFunc([]string{"--robust", "--bias", "--calibrate", "--noise"}, func(flag string) bool { return strings.Contains(w, flag) })
	}) {
		c.Warn("The options for errors that these warnings name belong to edmc solve, which takes the same file.")
	}
}

// figures draws the cells and their errors, and lists some in the report.
func (c *fit) figures(ctx context.Context) []viz.Figure {
	points, _ := c.shown()
	var pairs [][2]int
	for _, i := range points {
		for _, j := range points {
			pairs = append(pairs, [2]int{i, j})
		}
	}
	sigmas := linalg.Shape(len(points), len(points), c.found.Sigmas(ctx, pairs))
	for k, pair := range pairs {
		sigmas.Data[k] = c.cellError(pair[0], pair[1], sigmas.Data[k])
	}
	c.Tables = append(c.Tables, c.tabulate(points, sigmas))
	errors := viz.HeatMap{
		Name: "sigma", Title: "Predicted error of each cell", Caption: "A grey cell has none: the data leave it open, or do not tell their noise.", IDs: job.Pick(c.given.IDs, points), At: sigmas.At,
	}
	return append(c.heatMaps(), errors.Figure(errors.Reach()))
}

// tabulate lists the given and the filled cells of some points that are the least certain.
func (c *fit) tabulate(points []int, sigmas linalg.Matrix) viz.Table {
	const most = 15 // of each kind
	given, t := c.givenAmong(points), viz.Table{Title: "The least certain cells, given and filled", Header: []string{"a", "b", "given", "completed", "error"}, Labels: 2}
	if len(points) < len(c.given.IDs) {
		t.Title += fmt.Sprintf(", among %d evenly chosen points", len(points))
	}
	var kinds [2][][2]int
	for i := range points {
		for j := i + 1; j < len(points); j++ {
			if math.IsNaN(given.At(i, j)) {
				kinds[1] = append(kinds[1], [2]int{i, j})
			} else {
				kinds[0] = append(kinds[0], [2]int{i, j})
			}
		}
	}
	number := func(value float64, digits int, blank string) string {
		if math.IsNaN(value) {
			return blank
		}
		return fmt.Sprintf("%.*g", digits, value)
	}
	for _, cells := range kinds {
		slices.SortStableFunc(cells, func(a, b [2]int) int { return cmp.Compare(-sigmas.At(a[0], a[1]), -sigmas.At(b[0], b[1])) }) // NaN comes first
		for _, cell := range cells[:min(len(cells), most)] {
			i, j, none := points[cell[0]], points[cell[1]], "unknown"
			if c.found.Open(i, j) {
				none = "open"
			}
			t.Rows = append(t.Rows, []string{
				c.given.IDs[i], c.given.IDs[j], number(given.At(cell[0], cell[1]), 6, ""), number(c.at(i, j), 6, ""), number(sigmas.At(cell[0], cell[1]), 2, none),
			})
		}
	}
	return t
}
