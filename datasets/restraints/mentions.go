package restraints

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/completion/protein"
)

// A mention is how a file names atoms. Only the residue's code and the atom are needed.
type mention struct{ chain, code, acid, atom string }

// A group is the atoms that some mentions stand for. It has none if they are unknown, and are to be skipped.
type group struct {
	sites []protein.Site
	label string
	// stem is not empty if the atoms may also be their stereo partners.
	stem string
}

func single(sequence protein.Sequence, site protein.Site) group {
	return group{sites: []protein.Site{site}, label: sequence.Label(site)}
}

// An unknownError tells of a residue or an atom that the sequence lacks.
type unknownError struct{ problem, cure string }

func (e *unknownError) Error() string { return e.problem }

// excuse turns such an error into a fault, or into nil if it is to be skipped.
func (r *reader) excuse(err error) error {
	if fault, is := errors.AsType[*unknownError](err); is {
		return r.unknown(fault.problem, fault.cure)
	}
	return err
}

func codeOf(m protein.Monomer) string { return fmt.Sprint(m.Number, m.Insertion) }

// residues returns one for each chain that the mention allows.
func (r *reader) residues(m mention) ([]int, error) {
	if parts := residueCode.FindStringSubmatch(m.code); parts != nil && parts[1] != "" { // as in CYANA's A12
		m.chain, m.code = parts[1], parts[2]+parts[3]
	}
	if m.acid != "" && acidNamed(m.acid) == "" {
		return nil, &unknownError{fmt.Sprintf("residue %s is %q, which edmc cannot build", m.code, m.acid), "take it out"}
	}
	// A ligand or an unassigned resonance must not lend its chain's name to the protein.
	if len(r.chains) == 1 && m.chain != "" && (r.Chain == "" && (r.places[m.code] != nil || m.chain == r.chains[0]) || r.Chain == m.chain) {
		r.Chain, m.chain = m.chain, ""
	}
	if m.chain != "" && r.places[m.code] != nil && (len(r.chains) == 1 || !slices.Contains(r.chains, m.chain)) {
		own := r.chains
		if r.Chain != "" {
			own = []string{r.Chain}
		}
		return nil, &unknownError{fmt.Sprintf("this names the chain %q, and the sequence has only %q", m.chain, own), "give a sequence with all the chains, under these names"}
	}
	places := slices.DeleteFunc(slices.Clone(r.places[m.code]), func(k int) bool { return m.chain != "" && r.sequence[k].Chain != m.chain })
	if len(places) == 0 {
		return nil, &unknownError{
			fmt.Sprintf("the sequence has no residue %q, among those from %v to %v", m.code, r.sequence[0], r.sequence[len(r.sequence)-1]),
			"correct the number, give a sequence without gaps, set the sequence's first with --first-residue",
		}
	}
	first := r.sequence[places[0]]
	if places = slices.DeleteFunc(places, func(k int) bool { return m.acid != "" && acidNamed(m.acid) != r.sequence[k].Name }); len(places) == 0 {
		return nil, r.fault("this calls residue %s %q, and the sequence has %v; check the sequence and its numbering", m.code, m.acid, first)
	}
	return places, nil
}

func (r *reader) find(m mention) (group, error) {
	if g, known := r.known[m]; known {
		return g, nil
	}
	places, err := r.residues(m)
	if err != nil {
		return group{}, err
	}
	g := group{label: r.sequence.Label(protein.Site{Residue: places[0], Name: m.atom})}
	for _, k := range places {
		names := r.spelling.atoms(m.atom, r.sequence[k].Name, r.sequence.Groups(k))
		if len(names) > 0 {
			g.stem, names = oneOfPair(m.atom, names)
		}
		for _, name := range names {
			g.sites = append(g.sites, protein.Site{Residue: k, Name: name})
		}
	}
	if g.sites == nil {
		return g, &unknownError{fmt.Sprintf("%v has no atom %q", r.sequence[places[0]], m.atom), "name one of " + strings.Join(slices.Concat(r.sequence.Groups(places[0])...), " ")}
	}
	if site, digit := g.sites[0], m.atom[len(m.atom)-1]; len(g.sites) == 1 && site.Name[0] == 'H' && '1' <= digit && digit <= '3' && m.atom[0] > '9' {
		if other := r.digits[site]; other != 0 && other != digit {
			return g, r.fault("%s is named in two conventions, so that a 1 and a 3 are the same hydrogen; use one convention", r.sequence.Label(site))
		}
		r.digits[site] = digit
	}
	if len(places) > 1 && !r.warnedOfChains {
		r.warnedOfChains, r.Warnings = true, append(r.Warnings, fmt.Sprintf("%s, line %d: residue %s is in several chains. Where no chain is named, a distance counts as met if any two chains meet it.", r.name, r.line, m.code))
	}
	r.known[m] = g
	return g, nil
}

func (r *reader) findAll(mentions ...mention) (groups []group, err error) {
	groups = make([]group, len(mentions))
	for k, m := range mentions {
		groups[k], err = r.find(m)
		if err = r.excuse(err); err != nil {
			return nil, err
		}
	}
	return groups, nil
}
