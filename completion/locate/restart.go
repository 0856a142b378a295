package locate

import (
	"math"
	"math/rand/v2"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// restart tries other starts, as many as a small piece can afford, and returns the best fit.
func (s *search) restart(p *piece, best fit) fit {
	const batch, most, budget = 8, 256, 100_000 // the budget is in springs, summed over the starts
	starts := min(batch*p.Free, most, budget/len(p.Springs))
	if p.anchors.Rows > 0 {
		// Anchors nearly in a plane leave the mirror image nearly as good.
		x := best.x.Clone()
		reflect(x.View(0, 0, p.Free, s.dim), p.anchors)
		best = better(best, s.polish(p, x).after(best, "restarts"))
	}
	for first := 0; first+batch <= starts && best.stress > p.Negligible() && !s.stopped(); first += batch {
		s.report(p, Step{Stage: "restarts", Done: float64(first) / float64(starts)})
		var fits [batch]fit
		p.Twin() // factorises what the twins share
		parallel.ForIf(len(p.Springs) >= 30, batch, func(k int) { fits[k] = s.attempt(p.twin(), best.x, first+k) })
		for _, f := range fits {
			best = better(best, f.after(best, "restarts"))
		}
	}
	return best
}

// attempt is one restart. The kinds take turns: anywhere or near the best fit, and with or without
// spare dimensions.
func (s *search) attempt(p *piece, best linalg.Matrix, number int) fit {
	rng := rand.New(rand.NewPCG(s.seed, uint64(number)))
	fresh, lifted := number%4 == 0, number%4 < 2
	if number%8 == 4 {
		lifted = false
	}
	x, centre, scatter := best.Clone(), best.ColumnMeans(), extent(best)/math.Sqrt(float64(s.dim))
	if lifted {
		x = best.Resized(s.dim + spareDims)
	}
	if !fresh {
		scatter *= 0.2 + 0.8*rng.Float64()
	}
	for v := range p.Free {
		if fresh {
			copy(x.Row(v), centre)
		}
		for c := range x.Cols {
			x.Add(v, c, scatter*rng.NormFloat64())
		}
	}
	if lifted {
		return s.squeeze(p, x)
	}
	return s.polish(p, x)
}
