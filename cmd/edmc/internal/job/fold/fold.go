package fold

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/completion/protein"
	"github.com/edmc-go/edmc/datasets/restraints"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/internal/violation"
	"github.com/edmc-go/edmc/viz"
)

// A folding is the input and the answer of edmc fold.
type folding struct {
	*job.Run
	problem protein.Problem
	// origins has an entry for each distance, each torsion and then each coupling.
	origins  []origin
	skipped  []skipped
	truth    map[protein.Site][3]float64
	oxidised []int
	found    *protein.Result
}

type origin struct {
	file string
	restraints.Origin
}

type skipped struct {
	file string
	restraints.Skipped
}

// Fold is edmc fold.
func Fold(ctx context.Context, r *job.Run) (err error) {
	f := &folding{Run: r}
	if err := read(ctx, f); err != nil {
		return err
	}
	if err := readTruth(ctx, f); err != nil {
		return err
	}
	ctx, cancel := r.StartSolving(ctx)
	defer cancel()
	f.found, err = protein.Fold(ctx, f.problem, protein.Settings{Models: r.Models, Keep: r.Keep, Tolerance: r.Tolerance, Seed: r.Seed, Progress: func(done float64) {
		r.Meter.Step("folding", done, 0)
	}})
	if fault, placed := errors.AsType[*protein.RestraintError](err); placed {
		return fmt.Errorf("%s, line %d: this restraint %s; correct it or take it out", f.origins[fault.Index].file, f.origins[fault.Index].Line, fault.Problem)
	} else if err != nil {
		return fmt.Errorf("%w; ask for fewer --models", err)
	}
	r.Judge(ctx, f.found.Status, f.found.Reason, f.found.Accuracy)
	if err := f.addModels(); err != nil {
		return err
	}
	summarise(f)
	compare(f)
	r.Draw = func() ([]viz.Figure, error) { return viz.Ensemble(f.problem, f.found), nil }
	r.List = f.listing
	return nil
}

// severity is a restraint's excess, over that at which it counts as violated.
func (f *folding) severity(m protein.Model, k int) float64 {
	return violation.Severity(m.Excess[k], k >= len(f.problem.Distances))
}

// stretches writes residues, which are in order, as ranges.
func (f *folding) stretches(residues []int) string {
	var ranges []string
	sequence := f.problem.Sequence
	for i, k := range residues {
		switch m := sequence[k]; {
		case i > 0 && residues[i-1] == k-1 && sequence.Joined(k):
			first, _, _ := strings.Cut(ranges[len(ranges)-1], "–")
			ranges[len(ranges)-1] = fmt.Sprint(first, "–", m.Number, m.Insertion)
		case sequence[0].Chain == sequence[len(sequence)-1].Chain:
			ranges = append(ranges, fmt.Sprint(m.Number, m.Insertion))
		default:
			ranges = append(ranges, fmt.Sprint(m.Chain, ":", m.Number, m.Insertion))
		}
	}
	return text.Plain(strings.Join(ranges, ", "))
}

// limits returns those of restraint k. Of a torsion's ranges, the first stands for all.
func (f *folding) limits(k int) (kind string, lower, upper float64) {
	if k < len(f.problem.Distances) {
		return "distance", f.problem.Distances[k].Lower, f.problem.Distances[k].Upper
	}
	first := f.problem.Torsions[k-len(f.problem.Distances)].Ranges[0]
	return "torsion", first[0], first[1]
}
