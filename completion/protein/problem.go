package protein

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/penalty"
)

// A Problem is a sequence, and what was measured of it.
type Problem struct {
	Sequence Sequence
	// Disulfides pairs places in the sequence.
	Disulfides [][2]int
	Distances  []Distance
	Torsions   []Torsion
}

// A Distance bounds (Σ r⁻⁶)^(−1/6) over its pairs, in Å. For one pair, that is its distance.
type Distance struct {
	Pairs [][2]Site
	// Upper may be +Inf.
	Lower, Upper float64
	// Weight is 1 for most. At 0 the restraint is measured, and not enforced.
	Weight float64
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
	// Index counts the distances, and then the torsions.
	Index   int
	Problem string
}

func (e *RestraintError) Error() string {
	return fmt.Sprintf("protein: restraint %d %s", e.Index, e.Problem)
}

// A system is a problem in the terms of the refinement.
type system struct {
	*topology
	distances penalty.Sums
	torsions  penalty.Torsions
}

// heaviest caps the weights, so that no restraint outweighs the bonds.
const heaviest = 5

func (p Problem) compile() (*system, error) {
	bridged, err := p.bridged()
	if err != nil {
		return nil, err
	}
	s := &system{topology: newTopology(newMolecule(p.withCisBonds(), bridged))}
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
	return s, nil
}

// bridged checks the sequence and the disulfides, and returns the residues that have one.
func (p Problem) bridged() (map[int]bool, error) {
	if len(p.Sequence) == 0 {
		return nil, errors.New("protein: the sequence is empty")
	}
	for _, m := range p.Sequence {
		if _, known := acids[m.Name]; !known {
			return nil, fmt.Errorf("protein: %v is not one of the 20 amino acids", m)
		}
	}
	bridged := map[int]bool{}
	for _, ends := range p.Disulfides {
		for _, k := range ends {
			if k < 0 || k >= len(p.Sequence) || p.Sequence[k].Name != "CYS" || bridged[k] {
				return nil, fmt.Errorf("protein: the disulfide %v must join two cysteines that have no other", ends)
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
		if t.Sites[1].Name == "N" {
			slices.Reverse(t.Sites[:])
		}
		k := t.Sites[2].Residue
		if !sequence.Joined(k) || t.Sites[1] != (Site{k - 1, "C"}) || t.Sites[2].Name != "N" || len(t.Ranges) != 1 || t.Weight == 0 {
			continue
		}
		from, to := upwards(t.Ranges[0])
		if together := math.Cos((from+to)/2) > 0; to-from < math.Pi {
			sequence[k].Cis = together == ((t.Sites[0].Name == "CA") == (t.Sites[3].Name == "CA"))
		}
	}
	return sequence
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
	// A wildcard may take in the HG that a disulfide has replaced.
	if rest := slices.DeleteFunc(slices.Clone(d.Pairs), func(pair [2]Site) bool { return s.replaced(pair[0]) || s.replaced(pair[1]) }); len(rest) > 0 {
		d.Pairs = rest
	}
	sum := penalty.Sum{Pairs: make([][2]int32, len(d.Pairs)), Lower: d.Lower, Upper: d.Upper, Weight: min(d.Weight, heaviest)}
	if len(d.Pairs) == 0 || !(0 <= d.Lower && d.Lower <= min(d.Upper, longest) && d.Upper > 0 && d.Weight >= 0) {
		return errors.New("needs a pair of atoms, limits that are in order and not negative, and a weight of 0 or more")
	}
	for k, sites := range d.Pairs {
		for end, site := range sites {
			if sum.Pairs[k][end], err = s.find(site); err != nil {
				return err
			}
		}
		if sites[0] == sites[1] {
			return fmt.Errorf("joins %s to itself", s.sequence.Label(sites[0]))
		}
	}
	if len(d.Pairs) == 1 && d.Weight > 0 { // what was measured overrules the radii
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
