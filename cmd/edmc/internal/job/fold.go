package job

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/completion/protein"
	"github.com/edmc-go/edmc/datasets/restraints"
	"github.com/edmc-go/edmc/datasets/structure"
	"github.com/edmc-go/edmc/viz"
)

// A folding is the input and the answer of edmc fold.
type folding struct {
	*run
	problem protein.Problem
	// origins has an entry for each distance, and then each torsion.
	origins  []origin
	oxidised []int
	found    *protein.Result
}

type origin struct {
	file string
	restraints.Origin
}

func (r *run) fold(ctx context.Context) (err error) {
	f := &folding{run: r}
	if err := f.read(ctx); err != nil {
		return err
	}
	ctx, cancel := r.startSolving(ctx)
	defer cancel()
	f.found, err = protein.Fold(ctx, f.problem, protein.Settings{Models: r.Models, Tolerance: r.Tolerance, Seed: r.Seed, Progress: func(done float64) {
		r.meter.step(locate.Step{Stage: "folding", Done: done})
	}})
	if fault, placed := errors.AsType[*protein.RestraintError](err); placed {
		return fmt.Errorf("%s, line %d: this restraint %s; correct it or take it out", f.origins[fault.Index].file, f.origins[fault.Index].Line, fault.Problem)
	} else if err != nil {
		return fmt.Errorf("%w; ask for fewer --models", err)
	}
	r.judge(ctx, f.found.Status, f.found.Reason, f.found.Accuracy)
	if err := f.addModels(); err != nil {
		return err
	}
	f.summarise()
	r.draw = func() ([]viz.Figure, error) { return viz.Ensemble(f.problem, f.found), nil }
	return nil
}

// addModels adds models.pdb, which is also what a pipe gets.
func (f *folding) addModels() error {
	models := make([][]structure.Atom, len(f.found.Models))
	for k, model := range f.found.Models {
		for v, site := range f.found.Sites {
			m := f.problem.Sequence[site.Residue]
			models[k] = append(models[k], structure.Atom{
				Name: site.Name, Element: structure.ElementOf(site.Name), Residue: m.Name, Chain: m.Chain, Number: m.Number, Insertion: m.Insertion,
				Position: [3]float64(model.Points.RawRowView(v)),
			})
		}
	}
	var pdb bytes.Buffer
	if err := structure.WriteModels(&pdb, models); err != nil {
		return fmt.Errorf("%w, since the chain spans over 1,000 Å; leave out the residues that nothing restrains", err)
	}
	file := bytesOutput("models.pdb", pdb.Bytes())
	f.outputs, f.print = append(f.outputs, file), file.write
	return nil
}
