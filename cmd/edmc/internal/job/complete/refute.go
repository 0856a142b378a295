package complete

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job/distances"
	"github.com/edmc-go/edmc/completion"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/text"
)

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
