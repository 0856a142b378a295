package fold

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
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
	p := &f.problem
	var torsions []origin
	chain := ""
	for k, name := range names {
		set, err := restraints.Read(bytes.NewReader(contents[k]), name, p.Sequence)
		if err != nil {
			return err
		}
		if chain = cmp.Or(chain, set.Chain); set.Chain != "" && set.Chain != chain {
			return fmt.Errorf("%s: this names the chain %q and an earlier file %q, but the sequence has one; give it both chains, or use one name", name, set.Chain, chain)
		}
		p.Distances, p.Torsions, p.Disulfides = append(p.Distances, set.Distances...), append(p.Torsions, set.Torsions...), append(p.Disulfides, set.Disulfides...)
		for _, o := range set.DistanceOrigins {
			f.origins = append(f.origins, origin{name, o})
		}
		for _, o := range set.TorsionOrigins {
			torsions = append(torsions, origin{name, o})
		}
		f.Note("Read", fmt.Sprintf("%s as %s: %s and %s", name, set.Format, text.Count(len(set.Distances), "distance"), text.Count(len(set.Torsions), "torsion")))
		if f.Result.Warnings = append(f.Result.Warnings, set.Warnings...); len(set.Distances)+len(set.Torsions) == 0 {
			f.Warn(name + " has no restraint.")
		}
	}
	if f.origins = append(f.origins, torsions...); f.origins == nil {
		return fmt.Errorf("there is no distance or torsion to fold by; give a file with some. %s", strings.Join(f.Result.Warnings, " "))
	}
	return gatherDisulfides(f)
}

// readSequence takes that of --sequence, or else of the first NEF file that has one.
func readSequence(ctx context.Context, f *folding, contents [][]byte, names []string) (err error) {
	var molecule restraints.Molecule
	var name string
	if f.Sequence != "" {
		var content io.Reader
		if content, name, err = f.Open(ctx, "sequence", f.Sequence); err != nil {
			return err
		}
		if molecule, err = restraints.ReadSequence(content, name); err == nil && molecule.Sequence == nil {
			return fmt.Errorf("%s: there is no sequence here; give FASTA, a CYANA .seq, or a PDB or NEF file", name)
		}
	}
	for k := 0; k < len(names) && molecule.Sequence == nil && err == nil; k++ {
		if name = names[k]; bytes.Contains(bytes.ReplaceAll(contents[k], []byte{0}, nil), []byte("_nef_")) { // also in UTF-16
			molecule, err = restraints.ReadSequence(bytes.NewReader(contents[k]), name)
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
	for k, shift := 0, f.FirstResidue-sequence[0].Number; k < len(sequence); k++ {
		if f.Given("first-residue") {
			sequence[k].Number += shift
		}
		if m := sequence[k]; len(m.Chain) > 1 || m.Number < -999 || m.Number > 9999 {
			return fmt.Errorf("%s: %s does not fit a PDB file; give chains one letter, and residues numbers from -999 to 9999", name, text.Plain(m.String()))
		}
	}
	f.problem.Sequence, f.problem.Disulfides, f.oxidised = sequence, molecule.Disulfides, molecule.Oxidised
	f.Result.Warnings = append(f.Result.Warnings, molecule.Warnings...)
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

var bondPattern = regexp.MustCompile(`^(?:(\w+):)?(-?\d+[A-Za-z]?)-(?:(\w+):)?(-?\d+[A-Za-z]?)$`)

// gatherDisulfides adds those of the flag to the files', and drops repeats.
func gatherDisulfides(f *folding) error {
	sequence, bonds := f.problem.Sequence, f.problem.Disulfides
	for _, bond := range strings.Fields(strings.ReplaceAll(f.Disulfides, ",", " ")) {
		parts := bondPattern.FindStringSubmatch(bond)
		if parts == nil {
			return fmt.Errorf("--disulfides has %q; write pairs of residues, as in 5-55,14-38 or A:7-B:7", bond)
		}
		var ends [2]int
		for side := range ends {
			named := func(m protein.Monomer) bool {
				return fmt.Sprint(m.Number, m.Insertion) == parts[2+2*side] && (parts[1+2*side] == "" || parts[1+2*side] == m.Chain)
			}
			if k := slices.IndexFunc(sequence, named); k >= 0 && sequence[k].Name == "CYS" && !slices.ContainsFunc(sequence[k+1:], named) {
				ends[side] = k
			} else {
				return fmt.Errorf("--disulfides has %s, and residue %s is no cysteine, or is in several chains; correct the number, or add the chain as in A:7", bond, parts[2+2*side])
			}
		}
		bonds = append(bonds, ends)
	}
	f.problem.Disulfides = nil
	partner, names := map[int]int{}, []string{}
	for _, ends := range bonds {
		for side, k := range ends {
			if other, bridged := partner[k]; bridged && other != ends[1-side] || ends[0] == ends[1] {
				return fmt.Errorf("%v would be bonded to itself or to two cysteines; correct --disulfides, or the restraints between SG atoms", sequence[k])
			}
		}
		if _, known := partner[ends[0]]; !known {
			partner[ends[0]], partner[ends[1]] = ends[1], ends[0]
			f.problem.Disulfides, names = append(f.problem.Disulfides, ends), append(names, fmt.Sprintf("%v–%v", sequence[ends[0]], sequence[ends[1]]))
		}
	}
	if lone := slices.DeleteFunc(f.oxidised, func(k int) bool { _, bridged := partner[k]; return bridged }); len(lone) > 0 {
		f.Warn(fmt.Sprintf("The sequence calls the cysteines %s oxidised, but nothing names their partners, so they are built free. Pass --disulfides.", f.stretches(lone)))
	}
	if len(names) > 0 {
		f.Note("Disulfides", strings.Join(names, ", "))
	}
	return nil
}
