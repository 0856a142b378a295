package fold

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/completion/protein"
	"github.com/edmc-go/edmc/datasets/structure"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/text"
)

// readTruth finds the backbone of --truth in the sequence. A single chain may have any name.
func readTruth(ctx context.Context, f *folding) error {
	const fewest = 3 // atoms, to fix a rotation
	if f.Truth == "" {
		return nil
	}
	content, name, err := f.Open(ctx, "truth", f.Truth)
	if err != nil {
		return err
	}
	atoms, err := structure.Read(content, name)
	if err != nil {
		return err
	}
	sequence, places := f.problem.Sequence, map[structure.Atom]int{}
	for k, m := range sequence {
		places[structure.Atom{Chain: m.Chain, Number: m.Number, Insertion: m.Insertion}] = k
	}
	own := sequence[0].Chain
	renamed := own == sequence[len(sequence)-1].Chain && !slices.ContainsFunc(atoms, func(a structure.Atom) bool { return a.Chain == own })
	f.truth = map[protein.Site][3]float64{}
	unlike := 0
	for _, a := range atoms {
		if renamed && a.Chain == atoms[0].Chain {
			a.Chain = own
		}
		k, known := places[structure.Atom{Chain: a.Chain, Number: a.Number, Insertion: a.Insertion}]
		if !known || a.Name != "N" && a.Name != "CA" && a.Name != "C" {
			continue
		}
		if f.truth[protein.Site{Residue: k, Name: a.Name}] = a.Position; a.Name == "CA" && a.Residue != sequence[k].Name {
			unlike++
		}
	}
	if residues := len(f.truth) / 3; len(f.truth) < fewest || 2*unlike > residues {
		return fmt.Errorf("%s: its backbone matches too few of the residues from %v to %v; give a structure with the sequence's numbers", name, sequence[0], sequence[len(sequence)-1])
	}
	return nil
}

// compare superposes the best model's core on the truth, without reflection.
func compare(f *folding) {
	if f.truth == nil {
		return
	}
	var ours, theirs []float64
	residues := 0
	for v, site := range f.found.Sites {
		at, known := f.truth[site]
		if _, inCore := slices.BinarySearch(f.found.Core, site.Residue); !known || !inCore {
			continue
		}
		if ours, theirs = append(ours, f.found.Models[0].Points.RawRowView(v)...), append(theirs, at[:]...); site.Name == "CA" {
			residues++
		}
	}
	if residues == 0 {
		f.Warn("The truth has no residue of the core, so there is nothing to compare.")
		return
	}
	if _, rmsd, err := edm.Procrustes(mat.NewDense(len(ours)/3, 3, ours), mat.NewDense(len(ours)/3, 3, theirs), edm.SameHand); err == nil {
		f.Result.Truth = &job.Comparison{RMSD: rmsd}
		f.Note("Truth", fmt.Sprintf("RMSD %.2f Å, over the N, CA and C of %s in the core", rmsd, text.Count(residues, "residue")))
	}
}
