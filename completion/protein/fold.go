package protein

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/internal/parallel"
	"github.com/edmc-go/edmc/sdpcore"
)

// Settings adjust a fold. The zero value works.
type Settings struct {
	// Models is how many to make. The default is 5.
	Models int
	// Keep is how many of the best to return. The default is all.
	Keep int
	// Tolerance is the Accuracy to reach. The default is 1e-4.
	Tolerance float64
	// Seed chooses the starts. The same problem and seed give the same result, on any number of threads.
	Seed uint64
	// Progress, if not nil, is told the share of the work that is done. Calls do not overlap.
	Progress func(done float64)
}

// A Result is an ensemble.
type Result struct {
	// Status is Solved if the best model's refinement met the tolerance, and otherwise Stopped, for
	// the Reason. That says nothing of the restraints: see each model's Excess.
	Status sdpcore.Status
	Reason sdpcore.Reason
	// Accuracy is the share of that model's energy that the last round of refinement removed.
	Accuracy float64

	// Sites names the rows of each model's Points.
	Sites []Site
	// Models has the least Energy first. They are superposed on the CA atoms of the Core.
	Models []Model
	// Core lists the residues on which the models agree best.
	Core []int
	// Spread is the RMS distance between each residue's CA in two models. It is nil for one model.
	Spread []float64
	// Groups lists the residues that bonds and distances hold together. If there are several, their
	// places relative to each other mean nothing.
	Groups [][]int
	// Floating has the stems of the stereo pairs that the distances leave open.
	Floating []Site
	// Cis lists the prolines that were made cis, because their distances ask for it.
	Cis []int
}

// Fold finds structures that meet the restraints. Cancellation yields the models so far. The error
// is for an invalid problem, such as a [*RestraintError], or is a [*sdpcore.MemoryError].
func Fold(ctx context.Context, problem Problem, settings Settings) (*Result, error) {
	count, tolerance := cmp.Or(settings.Models, 5), cmp.Or(settings.Tolerance, 1e-4)
	if count < 0 || settings.Keep < 0 || !(tolerance > 0) {
		return nil, invalid.New("protein: the number of models and the tolerance must be positive")
	}
	const atWork, kept = 40_000, 100 // numbers for each residue
	perModel := float64(kept*len(problem.Sequence) + 2*len(problem.Distances) + 2*len(problem.Torsions))
	if err := memory.Check(fmt.Sprintf("%d models", count), float64(count)*perModel+atWork*float64(len(problem.Sequence)*min(count, parallel.Workers()))); err != nil {
		return nil, err
	}
	s, err := problem.compile()
	if err != nil {
		return nil, err
	}
	cis := problem.cisProlines(ctx)
	if cis != nil {
		problem.Sequence = slices.Clone(problem.Sequence)
		for _, k := range cis {
			problem.Sequence[k].Cis = true
		}
		if s, err = problem.compile(); err != nil {
			return nil, err
		}
	}
	o := newCoarseModel(s)
	models, faults := make([]Model, count), make([]error, count)
	var reporting sync.Mutex
	done := 0.0
	parallel.For(count, func(k int) {
		if k > 0 && ctx.Err() != nil {
			return
		}
		t := trial{coarseModel: o, ctx: ctx, rng: rand.New(rand.NewPCG(settings.Seed, uint64(k))), whole: newField(s), advance: func(share float64) {
			reporting.Lock()
			defer reporting.Unlock()
			if done += share / float64(count); settings.Progress != nil {
				settings.Progress(min(done, 1))
			}
		}}
		models[k], faults[k] = t.run(tolerance)
	})
	if err := cmp.Or(faults...); err != nil {
		return nil, err
	}
	r := &Result{Models: slices.DeleteFunc(models, func(m Model) bool { return m.Points == nil }), Groups: residueGroups(s), Floating: s.stems(), Cis: cis}
	slices.SortStableFunc(r.Models, func(a, b Model) int { return cmp.Compare(a.Energy, b.Energy) })
	r.Models = slices.Clip(r.Models[:min(len(r.Models), cmp.Or(settings.Keep, count))])
	for _, a := range s.atoms {
		r.Sites = append(r.Sites, a.Site)
	}
	switch r.Accuracy = r.Models[0].gain; {
	case ctx.Err() != nil:
		r.Reason = sdpcore.Cancelled
	case r.Accuracy > tolerance:
		r.Reason = sdpcore.IterationLimit
	default:
		r.Status = sdpcore.Solved
	}
	return r, r.superpose(s)
}
