package complete

import (
	"fmt"
	"math"
	"slices"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job/distances"
	"github.com/edmc-go/edmc/completion"
	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/viz"
)

func (c *closest) summarise() {
	found := c.found
	c.Result.Optimised = &job.Optimised{Objective: &found.Objective, Iterations: found.Iterations}
	c.Result.Completed = &job.Completed{LowerBound: found.LowerBound, Rank: found.Rank}
	c.Result.Method = string(found.Method)
	kind := "the closest Euclidean distance matrix"
	if c.Result.Status != job.Solved {
		kind = "a Euclidean distance matrix that may not be the closest"
	}
	c.Conclusion = fmt.Sprintf("Found %s. Its %s fill %s.", kind, text.Count(len(c.given.IDs), "point"), text.Count(found.Rank, "dimension"))
	c.Note("Objective", fmt.Sprintf("%.8g, and no such matrix gets below %.8g", found.Objective, found.LowerBound))

	var worst edm.Pair
	size, filled := -1.0, make(map[[2]int]bool)
	for k, p := range c.given.Pairs {
		if c.problem.Pairs[k].Weight == 0 {
			continue
		}
		filled[key(p.I, p.J)] = true
		if change := math.Abs(c.at(p.I, p.J) - p.Distance); change > size {
			worst, size = p, change
		}
	}
	if size >= 0 {
		c.Note("Largest change", fmt.Sprintf("%.3g, from %s to %s (given %s, now %s)",
			size, text.Plain(c.given.IDs[worst.I]), text.Plain(c.given.IDs[worst.J]), job.Toward(worst.Distance, size), job.Toward(c.at(worst.I, worst.J), size)))
	}
	gaps := -len(filled)
	for _, points := range found.Components {
		gaps += len(points) * (len(points) - 1) / 2
	}
	if gaps > 0 {
		c.Note("Filled in", text.Count(gaps, "distance")+"; other values may fit as well. For points in a set dimension, pass --dim")
		c.findHighRank(len(filled))
	}
	noteMethod(c.Run, string(found.Method), found.Iterations)
	if c.Form == config.SphereForm {
		c.summariseSphere()
	}
	if len(found.Components) > 1 {
		c.Warn(distances.DescribeGroups(c.given.IDs, found.Components) + " The data say nothing of the distances between them, so those cells are blank.")
	}
}

func (c *closest) summariseSphere() {
	c.Result.Alpha, c.Result.AlphaDiverges = job.Finite(c.found.Alpha), &c.found.AlphaDiverges
	c.Note("Sphere", fmt.Sprintf("α = %.6g, for a radius of %.4g", c.found.Alpha, math.Sqrt(c.found.Alpha/2)))
	if c.found.AlphaDiverges {
		c.Warn(fmt.Sprintf("α diverges: it has reached %.3g, and grows as the fit improves. The best points lie on no sphere, so this form only comes near them. Use --form gram.", c.found.Alpha))
	}
}

// noteMethod puts a completion's method in words.
func noteMethod(r *job.Run, method string, iterations int) {
	words := map[string]string{
		"interior-point": "interior point", "dual-step-first": "interior point, dual step first", "primal-step-first": "interior point, primal step first",
		"admm": "ADMM with Anderson acceleration", "semismooth-newton": "semismooth Newton", "determinant-newton": "Newton's method on the determinant",
		"smoothing-newton": "smoothing Newton", "extended-precision": "interior point in extended precision",
		"low-rank": "Newton's method on a factor of low rank", "quasi-newton": "L-BFGS on the loadings",
	}
	if method == "chordal" {
		r.Note("Method", "closed form, clique by clique")
	} else {
		r.Note("Method", words[method]+", "+text.Count(iterations, "iteration"))
	}
}

// findHighRank warns that a fit with about as many unknowns as data spends its dimensions on the noise. It
// then meets the given distances by crumpling, and the filled ones come out too short.
func (c *closest) findHighRank(measured int) {
	const space = 3
	share := 3                   // of the unknowns to the data, inverted; noise raises the rank until the two are near
	if c.found.LowerBound == 0 { // exact data may truly have many dimensions
		share = 1
	}
	n, rank := len(c.found.Components[0]), c.found.Rank
	if unknowns := n*rank - rank*(rank+1)/2; rank > space && share*unknowns >= measured {
		c.Find("high-rank", nil, fmt.Sprintf("The gaps were filled from a fit in %d dimensions, more than these distances determine, so the filled cells can be far off. "+
			"If the points lie in a plane or in space, pass --dim 2 or --dim 3, which also gives each cell's error.", rank))
	} else if c.found.Method == completion.LowRank && // it keeps any low rank that fits
		(unknowns > measured || rank <= space && distances.HasOtherShapes(c.problem, c.found.Components[0], max(rank, 1))) {
		c.Warn(fmt.Sprintf("The distances do not determine all the gaps, even in %s, so some filled cells are one choice of many, and can be far off. With --dim, sigma.csv shows which are open.", text.Count(rank, "dimension")))
	}
}

// drawn has the first component's points, in their widest two dimensions.
func (c *closest) drawn() *datasets.Points {
	points := c.found.Components[0]
	return &datasets.Points{IDs: job.Pick(c.given.IDs, points), Positions: linalg.Of(c.points()).Pick(points).Resized(2).Dense()}
}

func (c *closest) figures() ([]viz.Figure, error) {
	points := c.found.Components[0]
	title := "The completed distances as points"
	if c.found.Rank > 2 {
		title += fmt.Sprintf(", in the widest 2 of %d dimensions", c.found.Rank)
	}
	drawn := c.drawn()
	figures, err := viz.Configuration{IDs: drawn.IDs, Points: drawn.Positions, Pairs: distances.Among(points, c.problem)}.Figures("points", title)
	if err != nil {
		return nil, err
	}
	fitted := make([]float64, len(c.given.Pairs))
	for k, p := range c.given.Pairs {
		fitted[k] = c.at(p.I, p.J)
	}
	return slices.Concat(figures, c.heatMaps(), distances.FitFigures(c.given, fitted, make([]bool, len(fitted))),
		[]viz.Figure{distances.SpectrumFigure(c.found.Spectrum, c.found.Rank)}, job.Convergence(c.errors, c.found.Iterations)), nil
}
