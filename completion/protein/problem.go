package protein

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/penalty"
	"github.com/edmc-go/edmc/internal/invalid"
)

// A Problem is a sequence, and what was measured of it.
type Problem struct {
	Sequence Sequence
	// Disulfides pairs places in the sequence.
	Disulfides [][2]int
	Distances  []Distance
	Torsions   []Torsion
	Couplings  []Coupling
}

// A Distance bounds (Σ r⁻⁶)^(−1/6) over its pairs, in Å. For one pair, that is its distance.
type Distance struct {
	Pairs [][2]Site
	// Upper may be +Inf.
	Lower, Upper float64
	// Weight is 1 for most. At 0 the restraint is measured, and not enforced.
	Weight float64
	// Floating is nil, or has a stem for each atom of Pairs that may stand for its stereo partner, and "" for the others. The
	// two names differ in the digit after the stem: HB for HB2 and HB3, and HD for a leucine's HD11 and HD21.
	// Each model settles each such pair one way, for all its distances.
	Floating [][2]string
}

// String lists the fields, without Floating if that is nil.
func (d Distance) String() string {
	if d.Floating == nil {
		return fmt.Sprintf("{%v %v %v %v}", d.Pairs, d.Lower, d.Upper, d.Weight)
	}
	return fmt.Sprintf("{%v %v %v %v %v}", d.Pairs, d.Lower, d.Upper, d.Weight, d.Floating)
}

// A Torsion keeps the dihedral angle of four atoms within any of its ranges.
type Torsion struct {
	Sites [4]Site
	// Ranges are in degrees, each upwards from its first angle to its second: {140, −140} holds 180.
	Ranges [][2]float64
	Weight float64
}

// A RestraintError tells of a restraint that cannot be used.
type RestraintError struct {
	// Index counts the distances, the torsions and then the couplings.
	Index   int
	Problem string
}

func (e *RestraintError) Error() string {
	return fmt.Sprintf("protein: restraint %d %s", e.Index, e.Problem)
}

// Is matches [ErrInvalid].
func (*RestraintError) Is(target error) bool { return target == invalid.Err }

// A system is a problem in the terms of the refinement.
type system struct {
	*topology
	distances penalty.Sums
	torsions  penalty.Torsions
	media     []medium

	stereo   []stereoPair
	stereoOf map[branch]int
	// digitsOf has the two that may follow each floating stem.
	digitsOf map[Site][2]byte
}

// heaviest caps the weights, so that no restraint outweighs the bonds.
const heaviest = 5

func (p Problem) compile() (*system, error) {
	bridged, err := p.bridged()
	if err != nil {
		return nil, err
	}
	s := &system{topology: newTopology(newMolecule(p.withCisBonds(), bridged)), stereoOf: map[branch]int{}, digitsOf: map[Site][2]byte{}}
	for _, ends := range p.Disulfides {
		s.bridge(ends[0], ends[1])
	}
	for k, d := range p.Distances {
		if err := s.addDistance(d); err != nil {
			return nil, &RestraintError{k, err.Error()}
		}
	}
	for k, t := range p.Torsions {
		if err := s.addTorsion(t); err != nil {
			return nil, &RestraintError{len(p.Distances) + k, err.Error()}
		}
	}
	for k, c := range p.Couplings {
		if err := s.addCoupling(k, c); err != nil {
			return nil, &RestraintError{len(p.Distances) + len(p.Torsions) + k, err.Error()}
		}
	}
	for k := range s.media {
		if err := s.media[k].normalise(); err != nil {
			return nil, &RestraintError{len(p.Distances) + len(p.Torsions) + s.media[k].places[0], err.Error()}
		}
	}
	return s, nil
}

// bridged checks the sequence and the disulfides, and returns the residues that have one.
func (p Problem) bridged() (map[int]bool, error) {
	if len(p.Sequence) == 0 {
		return nil, invalid.New("protein: the sequence is empty")
	}
	for _, m := range p.Sequence {
		if _, known := acids[m.Name]; !known {
			return nil, invalid.Errorf("protein: %v is not one of the 20 amino acids", m)
		}
	}
	bridged := map[int]bool{}
	for _, ends := range p.Disulfides {
		for _, k := range ends {
			if k < 0 || k >= len(p.Sequence) || p.Sequence[k].Name != "CYS" || bridged[k] {
				return nil, invalid.Errorf("protein: the disulfide %v must join two cysteines that have no other", ends)
			}
			bridged[k] = true
		}
	}
	return bridged, nil
}

// withCisBonds marks the peptide bonds whose ω is restrained to one range nearer 0 than 180.
func (p Problem) withCisBonds() Sequence {
	sequence := slices.Clone(p.Sequence)
	for _, t := range p.Torsions {
		if k, stated := t.omega(sequence); stated {
			from, to := upwards(t.Ranges[0])
			sequence[k].Cis = (math.Cos((from+to)/2) > 0) == ((t.Sites[0].Name == "CA") == (t.Sites[3].Name == "CA"))
		}
	}
	return sequence
}

// omega reports whether the torsion decides the peptide bond before some residue k.
func (t Torsion) omega(sequence Sequence) (k int, decides bool) {
	if t.Sites[1].Name == "N" {
		slices.Reverse(t.Sites[:])
	}
	if k = t.Sites[2].Residue; !sequence.Joined(k) || t.Sites[1] != (Site{k - 1, "C"}) || t.Sites[2].Name != "N" || len(t.Ranges) != 1 || t.Weight == 0 {
		return k, false
	}
	from, to := upwards(t.Ranges[0])
	return k, to-from < math.Pi
}

// upwards turns a range into radians, with its second end above its first.
func upwards(ends [2]float64) (from, to float64) {
	if ends[1] < ends[0] {
		ends[1] += 360 * math.Ceil((ends[0]-ends[1])/360)
	}
	return ends[0] * degree, ends[1] * degree
}

func (s *system) replaced(site Site) bool {
	_, sulphur := s.index[Site{site.Residue, "SG"}]
	_, found := s.index[site]
	return sulphur && site.Name == "HG" && !found
}

func (s *system) find(site Site) (int32, error) {
	v, found := s.index[site]
	switch {
	case site.Residue < 0 || site.Residue >= len(s.sequence):
		return 0, errors.New("names a residue beyond the sequence")
	case s.replaced(site):
		return 0, fmt.Errorf("names %s, which the disulfide has replaced", s.sequence.Label(site))
	case !found:
		return 0, fmt.Errorf("names %s, and there is no such atom", s.sequence.Label(site))
	}
	return int32(v), nil
}

func (s *system) addDistance(d Distance) (err error) {
	const longest = 1e4
	sum := penalty.Sum{Lower: d.Lower, Upper: d.Upper, Weight: min(d.Weight, heaviest)}
	if len(d.Pairs) == 0 || !(0 <= d.Lower && d.Lower <= min(d.Upper, longest) && d.Upper > 0 && d.Weight >= 0) {
		return errors.New("needs a pair of atoms, limits that are in order and not negative, and a weight of 0 or more")
	} else if d.Floating != nil && len(d.Floating) != len(d.Pairs) {
		return errors.New("needs floating stems for each of its pairs, or for none")
	}
	gone := func(pair [2]Site) bool { return s.replaced(pair[0]) || s.replaced(pair[1]) }
	hasOthers := slices.ContainsFunc(d.Pairs, func(pair [2]Site) bool { return !gone(pair) })
	for k, sites := range d.Pairs {
		if hasOthers && gone(sites) { // a wildcard may take in the HG that a disulfide has replaced
			continue
		}
		var pair [2]int32
		for end, site := range sites {
			if pair[end], err = s.find(site); err != nil {
				return err
			}
		}
		if sum.Pairs = append(sum.Pairs, pair); sites[0] == sites[1] {
			return fmt.Errorf("joins %s to itself", s.sequence.Label(sites[0]))
		}
		for end := 0; end < len(sites) && d.Floating != nil && err == nil; end++ {
			if stem := d.Floating[k][end]; stem != "" {
				err = s.addFloating(&sum, len(sum.Pairs)-1, end, stem)
			}
		}
		if err != nil {
			return err
		}
	}
	if len(sum.Pairs) == 1 && d.Weight > 0 && d.Floating == nil { // what was measured overrules the radii
		s.allow(int(sum.Pairs[0][0]), int(sum.Pairs[0][1]), d.Upper)
	}
	s.distances = append(s.distances, sum)
	return nil
}

func (s *system) addTorsion(t Torsion) (err error) {
	torsion := penalty.Torsion{Weight: min(t.Weight, heaviest)}
	for k, site := range t.Sites {
		if torsion.Path[k], err = s.find(site); err != nil {
			return err
		} else if slices.Contains(t.Sites[:k], site) {
			return fmt.Errorf("names %s twice", s.sequence.Label(site))
		}
	}
	for _, ends := range t.Ranges {
		if !(math.Abs(ends[0])+math.Abs(ends[1]) <= 1e4) {
			return errors.New("has an angle that is not a number of degrees")
		}
		torsion.Arcs = append(torsion.Arcs, penalty.NewArc(upwards(ends)))
	}
	if torsion.Arcs == nil || !(t.Weight >= 0) {
		return errors.New("needs a range, and a weight of 0 or more")
	}
	s.torsions = append(s.torsions, torsion)
	return nil
}
