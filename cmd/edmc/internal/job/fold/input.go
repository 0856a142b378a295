package fold

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/completion/protein"
	"github.com/edmc-go/edmc/datasets/restraints"
	"github.com/edmc-go/edmc/internal/text"
)

func read(ctx context.Context, f *folding) error {
	contents, names := make([][]byte, len(f.Paths)), make([]string, len(f.Paths))
	for k, path := range f.Paths {
		content, name, err := f.Open(ctx, "restraints", path)
		if err != nil {
			return err
		}
		names[k] = name
		contents[k], _ = io.ReadAll(content) // it is in memory
	}
	if err := readSequence(ctx, f, contents, names); err != nil {
		return err
	}
	var files []file
	for k, name := range names {
		set, err := f.options().Read(bytes.NewReader(contents[k]), name, f.problem.Sequence)
		if err != nil {
			return err
		}
		files = append(files, file{name, set})
	}
	if f.Secondary != "" {
		content, name, err := f.Open(ctx, "secondary", f.Secondary)
		if err != nil {
			return err
		}
		set, err := restraints.ReadSecondary(content, name, f.problem.Sequence)
		if err != nil {
			return err
		}
		files = append(files, file{name, set})
	}
	if err := gather(f, files); err != nil {
		return err
	}
	return gatherDisulfides(f)
}

func (f *folding) options() restraints.Options { return restraints.Options{SkipUnknown: f.SkipUnknown} }

// A file is the restraints of one input.
type file struct {
	name string
	*restraints.Set
}

// gather joins the files' restraints into the problem.
func gather(f *folding, files []file) error {
	p := &f.problem
	var origins [3][]origin
	chain, media := "", 0
	for _, in := range files {
		if chain = cmp.Or(chain, in.Chain); in.Chain != "" && in.Chain != chain {
			return fmt.Errorf("%s: this names the chain %q and an earlier file %q, but the sequence has one; give it both chains, or use one name", in.name, in.Chain, chain)
		}
		p.Distances, p.Torsions, p.Disulfides = append(p.Distances, in.Distances...), append(p.Torsions, in.Torsions...), append(p.Disulfides, in.Disulfides...)
		first := media
		for _, c := range in.Couplings {
			c.Medium += first
			p.Couplings, media = append(p.Couplings, c), max(media, c.Medium+1)
		}
		for kind, list := range [][]restraints.Origin{in.DistanceOrigins, in.TorsionOrigins, in.CouplingOrigins} {
			for _, o := range list {
				origins[kind] = append(origins[kind], origin{in.name, o})
			}
		}
		counts := text.Count(len(in.Distances), "distance") + " and " + text.Count(len(in.Torsions), "torsion")
		if in.Couplings != nil {
			counts = strings.Replace(counts, " and", ",", 1) + " and " + text.Count(len(in.Couplings), "dipolar coupling")
		}
		f.Note("Read", fmt.Sprintf("%s as %s: %s", in.name, in.Format, counts))
		if f.Result.Warnings = append(f.Result.Warnings, in.Warnings...); len(in.Distances)+len(in.Torsions)+len(in.Couplings) == 0 {
			f.Warn(in.name + " has no restraint.")
		}
		f.skip(in.name, in.Skipped)
	}
	if f.origins = slices.Concat(origins[:]...); len(p.Distances)+len(p.Torsions) == 0 {
		if f.skipped != nil {
			f.Warn(fmt.Sprintf("All were skipped, the first on line %d of %s, where %s.", f.skipped[0].Line, f.skipped[0].file, f.skipped[0].Reason))
		}
		return fmt.Errorf("there is no distance or torsion to fold by; give a file with some. %s", strings.Join(f.Result.Warnings, " "))
	}
	return nil
}

func (f *folding) skip(name string, lines []restraints.Skipped) {
	for _, line := range lines {
		f.skipped = append(f.skipped, skipped{name, line})
	}
}

// readSequence takes that of --sequence, or else of the first input that has one.
func readSequence(ctx context.Context, f *folding, contents [][]byte, names []string) (err error) {
	var molecule restraints.Molecule
	var name string
	if f.Sequence != "" {
		var content io.Reader
		if content, name, err = f.Open(ctx, "sequence", f.Sequence); err != nil {
			return err
		}
		if molecule, err = f.options().ReadSequence(content, name); err == nil && molecule.Sequence == nil {
			return fmt.Errorf("%s: there is no sequence here; give FASTA, a CYANA .seq, or a PDB or NEF file", name)
		}
	}
	for k := 0; k < len(names) && molecule.Sequence == nil && err == nil; k++ {
		if name = names[k]; restraints.HasSequence(bytes.NewReader(contents[k]), name) {
			molecule, err = f.options().ReadSequence(bytes.NewReader(contents[k]), name)
		}
	}
	sequence := molecule.Sequence
	switch {
	case err != nil:
		return err
	case sequence == nil:
		return errors.New("these restraints come without their sequence; name a FASTA, .seq, PDB or NEF file with --sequence")
	case f.Given("first-residue") && f.Sequence == "":
		return fmt.Errorf("%s: its restraints go by its own numbers, so --first-residue does not apply; drop it", name)
	}
	if chains := chainsOf(sequence); len(chains) > len(chainLetters) {
		return fmt.Errorf("%s: there are %d chains, and a PDB file has room for %d; give fewer", name, len(chains), len(chainLetters))
	}
	for k, shift := 0, f.FirstResidue-sequence[0].Number; k < len(sequence); k++ {
		if f.Given("first-residue") {
			sequence[k].Number += shift
		}
		if m := sequence[k]; m.Number < -999 || m.Number > 9999 {
			return fmt.Errorf("%s: %s does not fit a PDB file; give residues numbers from -999 to 9999", name, text.Plain(m.String()))
		}
	}
	f.problem.Sequence, f.problem.Disulfides, f.oxidised = sequence, molecule.Disulfides, molecule.Oxidised
	f.Result.Warnings = append(f.Result.Warnings, molecule.Warnings...)
	f.skip(name, molecule.Skipped)
	f.Note("Sequence", fmt.Sprintf("%s: %s, from %v to %v", name, text.Count(len(sequence), "residue"), sequence[0], sequence[len(sequence)-1]))
	var gaps []string
	for k := 1; k < len(sequence); k++ {
		if !sequence.Joined(k) && sequence[k].Chain == sequence[k-1].Chain && sequence[k].Link == protein.ByNumbers {
			gaps = append(gaps, sequence[k-1].String())
		}
	}
	if gaps != nil {
		f.Warn(fmt.Sprintf("The numbers jump after %s, so the chain is broken there. If it is whole, give a sequence without gaps.", text.List(gaps)))
	}
	return nil
}
