package job

import (
	"context"
	"fmt"
	"math"

	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/sdpcore"
)

// judgeExactly is judge for --exact: the distances must hold, and if they do not, it says why.
func (s *survey) judgeExactly(ctx context.Context) error {
	worst := s.found.MaxViolation
	for _, p := range s.problem.Pairs {
		if p.Weight > 0 {
			worst = max(worst, math.Abs(s.distance(p.I, p.J)-p.Distance))
		}
	}
	s.result.Fit.MaxViolation = worst
	accuracy := min(worst/(s.meanFitted()+1e-300), 1)
	switch {
	case accuracy <= s.Tolerance:
		s.judge(ctx, sdpcore.Solved, "", accuracy)
		return nil
	case accuracy <= goodEnough && !s.Given("tol"):
		s.judge(ctx, sdpcore.Stopped, sdpcore.Stalled, accuracy)
		return nil
	}
	s.meter.set("proof", 0)
	why, err := locate.Explain(ctx, s.problem, s.found)
	if err != nil {
		return err
	}
	s.result.Status, s.result.Accuracy = Stopped, accuracy
	missed := fmt.Sprintf("The best fit found in %s misses a distance by %.3g", count(s.dim(), "dimension"), worst)
	switch {
	case why.Certificate != nil:
		s.result.Status, s.result.Conflict = Infeasible, pick(s.given.IDs, why.Conflict())
		s.conclusion = fmt.Sprintf("No points, in any number of dimensions, have these distances. The conflict is among %s. What follows is the least-squares fit.", list(s.result.Conflict))
		s.addTable("certificate.csv", s.certificateTable(s.given.IDs, why.Certificate))
	case why.Dim > s.dim():
		s.result.HigherDim = why.Dim
		s.warn(fmt.Sprintf("%s, but the distances can all hold in %d dimensions. That is no proof that %d are too few. Try a higher --dim, or drop --exact if the data are noisy.", missed, why.Dim, s.dim()))
	case ctx.Err() != nil:
		s.judge(ctx, sdpcore.Stopped, sdpcore.Cancelled, accuracy)
	default:
		s.warn(missed + ", and there is no proof that an exact one is impossible. Raise --tol to allow for rounding, or drop --exact.")
	}
	return nil
}

// certificateTable takes plain distances, with the multipliers for weights.
func (r *run) certificateTable(ids []string, proof []edm.Pair) datasets.Table {
	t := (&datasets.Distances{IDs: ids, Pairs: proof, Weighted: true}).Table()
	if t.Columns[3].Name = "multiplier"; r.Squared {
		t.Columns[2].Number = func(k int) float64 { return proof[k].Distance * proof[k].Distance }
	}
	return t
}
