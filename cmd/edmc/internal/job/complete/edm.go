package complete

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job/distances"
	"github.com/edmc-go/edmc/completion"
	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/sdpcore"
	"github.com/edmc-go/edmc/viz"
)

// A closest is the inputs and the answer of edmc complete edm.
type closest struct {
	*job.Run
	given   *datasets.Distances // as in the file
	problem edm.Partial         // in plain distances, with H² for weights
	found   *completion.Result
	errors  [][]float64
	matrix  *mat.Dense // in the input's units
}

// EDM is edmc complete edm.
func EDM(ctx context.Context, r *job.Run) error {
	given, err := r.ReadDistances(ctx, r.Path)
	if err != nil {
		return err
	}
	c := &closest{Run: r, given: given}
	if err := c.pose(ctx); err != nil {
		return err
	}
	settings := completion.Settings{Tolerance: r.Tolerance, Sphere: r.Form == config.SphereForm, Progress: r.Trace(&c.errors)}
	if r.Direction != "" {
		settings.Direction = r.SearchDirection()
	}
	if err := job.WriteSDP(r, "the sum over the connected groups of the root of the objective", func() (sdpcore.Problem, float64, error) { return completion.ConicProblem(c.problem, settings) }); err != nil {
		return err
	}
	ctx, cancel := r.StartSolving(ctx)
	defer cancel()
	c.found, err = completion.ClosestEDM(ctx, c.problem, settings)
	if err != nil {
		return job.ExplainRefusal(r.Path, err)
	}
	r.Result.Components = len(c.found.Components)
	if r.Judge(ctx, c.found.Status, c.found.Reason, c.found.Accuracy); r.Result.Status == job.Infeasible {
		c.refute()
		return nil
	}
	c.fill()
	distances.FindOtherQuantity(r, c.problem)
	distances.FindMissing(r, given, func(k int) float64 { return c.matrix.At(given.Pairs[k].I, given.Pairs[k].J) })
	c.summarise()
	r.AddTable("matrix.csv", (&datasets.Matrix{IDs: given.IDs, Labelled: given.Labelled, Values: c.matrix}).Table())
	r.Draw = c.figures
	return nil
}

func (c *closest) pose(ctx context.Context) error {
	c.problem = distances.Plain(c.Run, c.given)
	c.problem.Pairs = slices.Clone(edm.Reweigh(c.problem.Pairs, distances.WeightScale(c.Run, c.given, edm.Squared), edm.Squared))
	if c.Weights != "" && c.given.Weighted {
		return fmt.Errorf("%s has weights of its own, and --weights gives others; drop one", c.Path)
	}
	weights, err := readCells(ctx, c.Run, "weights", c.Weights, c.given.IDs, c.given.Matrix)
	if err != nil {
		return err
	}
	fixed, err := readCells(ctx, c.Run, "fixed", c.Fixed, c.given.IDs, c.given.Matrix)
	if err != nil {
		return err
	}
	for k := range c.problem.Pairs {
		if err := c.weigh(&c.problem.Pairs[k], weights, fixed); err != nil {
			return err
		}
	}
	return nil
}

// weigh sets a pair's H². The objective counts a pair in both triangles, so a lone cell gets half.
func (c *closest) weigh(p *edm.Pair, weights, fixed *cells) error {
	if math.IsNaN(p.Distance) {
		return nil
	}
	if weights != nil {
		h, mirror, err := weights.weight(p.I, p.J)
		if err != nil {
			return err
		}
		if c.given.BothTriangles {
			mirror = h
		}
		p.Weight = (h*h + mirror*mirror) / 2
	}
	if c.given.BothTriangles {
		p.Weight /= 2
	}
	if marked, err := fixed.marks(p.I, p.J); err != nil {
		return err
	} else if marked {
		p.Weight = math.Inf(1)
	}
	if c.Exact && p.Weight > 0 {
		p.Weight = math.Inf(1)
	}
	return nil
}

// fill puts the answer in the input's units. Fixed entries that were met keep their very digits.
func (c *closest) fill() {
	c.matrix = mat.DenseCopyOf(c.found.Matrix)
	if !c.Squared {
		c.matrix.Apply(func(_, _ int, v float64) float64 { return math.Sqrt(v) }, c.matrix)
	}
	for k, p := range c.given.Pairs {
		if c.problem.Pairs[k].Fixed() && c.Result.Status == job.Solved {
			c.matrix.Set(p.I, p.J, p.Distance)
			c.matrix.Set(p.J, p.I, p.Distance)
		}
	}
}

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
		filled[[2]int{min(p.I, p.J), max(p.I, p.J)}] = true
		if change := math.Abs(c.matrix.At(p.I, p.J) - p.Distance); change > size {
			worst, size = p, change
		}
	}
	if size >= 0 {
		c.Note("Largest change", fmt.Sprintf("%.3g, from %s to %s (given %s, now %s)",
			size, text.Plain(c.given.IDs[worst.I]), text.Plain(c.given.IDs[worst.J]), job.Toward(worst.Distance, size), job.Toward(c.matrix.At(worst.I, worst.J), size)))
	}
	gaps := -len(filled)
	for _, points := range found.Components {
		gaps += len(points) * (len(points) - 1) / 2
	}
	if gaps > 0 {
		c.Note("Filled in", text.Count(gaps, "distance")+"; other values may fit as well. For points in a set dimension, use edmc solve")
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
	}
	if method == "chordal" {
		r.Note("Method", "closed form, clique by clique")
	} else {
		r.Note("Method", words[method]+", "+text.Count(iterations, "iteration"))
	}
}

// refute reports the proof that the fixed entries admit no matrix.
func (c *closest) refute() {
	var proof []edm.Pair
	for k, multiplier := range c.found.Certificate {
		row := k % len(c.problem.Pairs) // the bounds follow the pairs, one for each
		p := c.problem.Pairs[row]
		if p.Weight = multiplier; k > row && multiplier > 0 {
			p.Distance = c.problem.Bounds[row].Upper
		} else if k > row {
			p.Distance = c.problem.Bounds[row].Lower
		}
		if multiplier != 0 {
			proof = append(proof, p)
		}
	}
	c.AddTable("certificate.csv", distances.CertificateTable(c.Run, c.given.IDs, proof))

	// An entry that is too long for the others has a negative multiplier.
	suspect := slices.MinFunc(proof, func(a, b edm.Pair) int {
		return cmp.Compare(a.Weight*a.Distance*a.Distance, b.Weight*b.Distance*b.Distance)
	})
	c.Conclusion = "No points, in any number of dimensions, meet all the fixed distances and bounds. The certificate proves it."
	if c.found.Method == completion.Chordal {
		var points []int
		for _, p := range proof {
			points = append(points, p.I, p.J)
		}
		slices.Sort(points)
		c.Result.Refuted = job.Refuted{Conflict: job.Pick(c.given.IDs, slices.Compact(points)), ConflictShape: "clique"}
		c.Note("Conflict", "within the clique of "+text.List(c.Result.Conflict))
	}
	c.Note("Most at fault", fmt.Sprintf("%s to %s (%g) is too long for the others", text.Plain(c.given.IDs[suspect.I]), text.Plain(c.given.IDs[suspect.J]), suspect.Distance))
	c.Note("What to do", "correct the distances, or fix fewer of them; even rounding can break an exact fit")
}

func (c *closest) figures() ([]viz.Figure, error) {
	points := c.found.Components[0]
	var largest mat.SymDense
	largest.SubsetSym(c.found.Matrix, points)
	x, _, err := edm.Embed(&largest, 2)
	if err != nil {
		return nil, err
	}
	title := "The completed distances as points"
	if c.found.Rank > 2 {
		title += fmt.Sprintf(", in the widest 2 of %d dimensions", c.found.Rank)
	}
	figures, err := viz.Configuration{IDs: job.Pick(c.given.IDs, points), Points: x, Pairs: distances.Among(points, c.problem)}.Figures("points", title)
	if err != nil {
		return nil, err
	}
	fitted := make([]float64, len(c.given.Pairs))
	for k, p := range c.given.Pairs {
		fitted[k] = c.matrix.At(p.I, p.J)
	}
	return slices.Concat(figures, distances.FitFigures(c.given, fitted, make([]bool, len(fitted))),
		[]viz.Figure{distances.SpectrumFigure(c.found.Spectrum, c.found.Rank)}, job.Convergence(c.errors, c.found.Iterations)), nil
}
