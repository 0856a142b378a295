package restraints

import (
	"fmt"
	"io"
	"slices"

	"github.com/edmc-go/edmc/completion/protein"
)

// A Set is the restraints of one file.
type Set struct {
	// Format names the file's.
	Format    string
	Distances []protein.Distance
	Torsions  []protein.Torsion
	// Couplings number their media from 0.
	Couplings []protein.Coupling
	// The origins have an entry for each.
	DistanceOrigins, TorsionOrigins, CouplingOrigins []Origin
	// Disulfides has those that the file states, or holds by a bond's length between two SG.
	Disulfides [][2]int
	// Chain is what the file calls the chain, if the sequence has only one.
	Chain string
	// Warnings tells of all that was left out.
	Warnings []string
	// Skipped has what [Options.SkipUnknown] left out.
	Skipped []Skipped
}

// Options adjust the reading. The zero value works.
type Options struct {
	// SkipUnknown leaves out a residue or an atom that cannot be built, with every restraint that names it.
	SkipUnknown bool
}

// Skipped is a line that was left out, and why.
type Skipped struct {
	Line   int
	Reason string
}

// An Origin is where a restraint stands, and its atoms as they are written there.
type Origin struct {
	Line  int
	Atoms string
}

// A reader finds the atoms that a file names in a sequence, and gathers a set.
type reader struct {
	*source
	Set

	sequence protein.Sequence
	spelling spelling
	places   map[string][]int // by code
	chains   []string
	known    map[mention]group
	// digits has the last one that each hydrogen was named with.
	digits map[protein.Site]byte

	pairs   int
	pending pendingCouplings
	// lostDistances and lostTorsions have those that name something unknown.
	lostDistances, lostTorsions map[int]bool
	remarks                     map[string][]int // the lines, by what is to be said of them
	order                       []string

	warnedOfChains bool
}

func newReader(s *source, sequence protein.Sequence) *reader {
	r := &reader{
		source: s, sequence: sequence,
		places: map[string][]int{}, known: map[mention]group{}, digits: map[protein.Site]byte{}, remarks: map[string][]int{},
		pending: pendingCouplings{members: map[couplingList][]int{}}, lostDistances: map[int]bool{}, lostTorsions: map[int]bool{},
	}
	for k, m := range sequence {
		if r.places[codeOf(m)] = append(r.places[codeOf(m)], k); k == 0 || m.Chain != sequence[k-1].Chain {
			r.chains = append(r.chains, m.Chain)
		}
	}
	return r
}

// Read is [Options.Read] with the default options.
func Read(r io.Reader, name string, sequence protein.Sequence) (*Set, error) {
	return Options{}.Read(r, name, sequence)
}

// Read tells the format by the content. Only CYANA's .upl, .lol, .aco and .rdc, and a .rr without its header, go by the name's ending.
func (o Options) Read(r io.Reader, name string, sequence protein.Sequence) (*Set, error) {
	s, err := load(r, name)
	if err != nil {
		return nil, err
	}
	s.Options = o
	in := newReader(s, sequence)
	switch ending, isXPLOR := s.ending(), xplorAssign.MatchString(s.content); {
	case s.isNEF():
		in.Format, err = "NEF", readNEF(in, func(r *row) *row { return r })
	case s.isSTAR():
		in.Format, err = "NMR-STAR", readSTAR(in)
	case s.isRR():
		in.Format, err = "CASP RR", readContacts(in)
	case isXPLOR && s.hasCYANA():
		in.Format, err = "XPLOR and CYANA", readMixed(in)
	case isXPLOR:
		in.Format, err = "XPLOR", readXPLOR(in)
	case slices.Contains(cyanaEndings, ending):
		in.Format, err = "CYANA", readCYANA(in, ending)
	case s.hasCYANA():
		in.Format, err = "CYANA", readMixed(in)
	default:
		err = s.fault("these are no restraints of NEF, NMR-STAR, XPLOR, CYANA or CASP RR. Give those, such as in files that end in .upl, .lol and .aco, and a sequence after --sequence")
	}
	if err == nil {
		err = in.checkDiagonals()
	}
	if err != nil {
		return nil, err
	}
	in.dropLost()
	in.sortCouplings()
	for _, remark := range in.order {
		lines := in.remarks[remark]
		in.Warnings = append(in.Warnings, fmt.Sprintf("%s, line %d: %s (%d in all).", name, lines[0], remark, len(lines)))
	}
	in.findDisulfides()
	in.Skipped = s.skipped
	return &in.Set, nil
}

// remark makes one warning of all the lines that have the same.
func (r *reader) remark(what string) {
	if r.remarks[what] == nil {
		r.order = append(r.order, what)
	}
	r.remarks[what] = append(r.remarks[what], r.line)
}

func (r *reader) leaveOut(what string) { r.remark("left out " + what) }
