package job

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion"
	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/edm"
)

func (c *closest) summarise() {
	found := c.found
	c.result.optimised = &optimised{Objective: &found.Objective, Iterations: found.Iterations}
	c.result.completed = &completed{LowerBound: found.LowerBound, Rank: found.Rank}
	c.result.Method = string(found.Method)
	kind := "the closest Euclidean distance matrix"
	if c.result.Status != Solved {
		kind = "a Euclidean distance matrix that may not be the closest"
	}
	c.conclusion = fmt.Sprintf("Found %s. Its %s fill %s.", kind, count(len(c.given.IDs), "point"), count(found.Rank, "dimension"))
	c.note("Objective", fmt.Sprintf("%.8g, and no such matrix gets below %.8g", found.Objective, found.LowerBound))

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
		c.note("Largest change", fmt.Sprintf("%.3g, from %s to %s (given %s, now %s)",
			size, plain(c.given.IDs[worst.I]), plain(c.given.IDs[worst.J]), toward(worst.Distance, size), toward(c.matrix.At(worst.I, worst.J), size)))
	}
	gaps := -len(filled)
	for _, points := range found.Components {
		gaps += len(points) * (len(points) - 1) / 2
	}
	if gaps > 0 {
		c.note("Filled in", count(gaps, "distance")+"; other values may fit as well. For points in a set dimension, use edmc solve")
	}
	c.noteMethod(string(found.Method), found.Iterations)
	if c.Form == config.SphereForm {
		c.summariseSphere()
	}
	if len(found.Components) > 1 {
		c.warn(describeGroups(c.given.IDs, found.Components) + " The data say nothing of the distances between them, so those cells are blank.")
	}
}

func (c *closest) summariseSphere() {
	c.result.Alpha, c.result.AlphaDiverges = finite(c.found.Alpha), &c.found.AlphaDiverges
	c.note("Sphere", fmt.Sprintf("α = %.6g, for a radius of %.4g", c.found.Alpha, math.Sqrt(c.found.Alpha/2)))
	if c.found.AlphaDiverges {
		c.warn(fmt.Sprintf("α diverges: it has reached %.3g, and grows as the fit improves. The best points lie on no sphere, so this form only comes near them. Use --form gram.", c.found.Alpha))
	}
}

// noteMethod puts a completion's method in words.
func (r *run) noteMethod(method string, iterations int) {
	words := map[string]string{
		"interior-point": "interior point", "dual-step-first": "interior point, dual step first", "primal-step-first": "interior point, primal step first",
		"admm": "ADMM with Anderson acceleration", "semismooth-newton": "semismooth Newton", "determinant-newton": "Newton's method on the determinant",
	}
	if method == "chordal" {
		r.note("Method", "closed form, clique by clique")
	} else {
		r.note("Method", words[method]+", "+count(iterations, "iteration"))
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
	c.addTable("certificate.csv", c.certificateTable(c.given.IDs, proof))

	// An entry that is too long for the others has a negative multiplier.
	suspect := slices.MinFunc(proof, func(a, b edm.Pair) int {
		return cmp.Compare(a.Weight*a.Distance*a.Distance, b.Weight*b.Distance*b.Distance)
	})
	c.conclusion = "No points, in any number of dimensions, meet all the fixed distances and bounds. The certificate proves it."
	if c.found.Method == completion.Chordal {
		var points []int
		for _, p := range proof {
			points = append(points, p.I, p.J)
		}
		slices.Sort(points)
		c.result.refuted = refuted{pick(c.given.IDs, slices.Compact(points)), "clique"}
		c.note("Conflict", "within the clique of "+list(c.result.Conflict))
	}
	c.note("Most at fault", fmt.Sprintf("%s to %s (%g) is too long for the others", plain(c.given.IDs[suspect.I]), plain(c.given.IDs[suspect.J]), suspect.Distance))
	c.note("What to do", "correct the distances, or fix fewer of them; even rounding can break an exact fit")
}
