package restraints

import (
	"cmp"
	"math"
	"strconv"
	"strings"
)

// The categories of NEF that hold restraints.
const (
	nefDistance = "_nef_distance_restraint"
	nefTorsion  = "_nef_dihedral_restraint"
	nefCoupling = "_nef_rdc_restraint"
	nefLink     = "_nef_covalent_links"
)

// mentions returns the row's first few atoms.
func (r *row) mentions(count int) (mentions []mention) {
	for k := range count {
		end := "_" + strconv.Itoa(k+1)
		mentions = append(mentions, mention{r.get("chain_code" + end), r.get("sequence_code" + end), r.get("residue_name" + end), r.get("atom_name" + end)})
	}
	return mentions
}

func (s *sequencer) readNEF() error {
	before := ""
	return eachRow(s.source, false, func(r *row) error {
		if r.category != "_nef_sequence" {
			return nil
		}
		return s.addLinked(r.get("chain_code"), r.get("sequence_code"), r.get("residue_name"), r.get("linking"), r.get("cis_peptide"), &before)
	})
}

// A nefKey tells the rows that are alternatives of one restraint.
type nefKey struct {
	loop int
	id   string
}

func (r *row) key() nefKey { return nefKey{r.loop, r.get("restraint_id")} }

func (r *row) isOff() bool {
	weight, err := strconv.ParseFloat(r.get("weight"), 64)
	return err == nil && weight == 0
}

// A nefReader reads rows with NEF's tags.
type nefReader struct {
	*reader
	// seen has each restraint's place. Combined ones have rows that must hold together, and enforced ones a row with a weight.
	seen               map[nefKey]int
	combined, enforced map[nefKey]bool
}

// readNEF also reads another dialect, through a function that turns its rows into NEF's.
func readNEF(r *reader, translate func(*row) *row) error {
	r.spelling = nefSpelling
	n := &nefReader{r, map[nefKey]int{}, map[nefKey]bool{}, map[nefKey]bool{}}
	if err := eachRow(r.source, false, func(given *row) error {
		if row := translate(given); row.key().id != "" {
			n.combined[row.key()] = n.combined[row.key()] || row.get("restraint_combination_id") != ""
			n.enforced[row.key()] = n.enforced[row.key()] || !row.isOff()
		}
		return nil
	}); err != nil {
		return err
	}
	return eachRow(r.source, false, func(given *row) error { return n.read(translate(given)) })
}

func (n *nefReader) read(row *row) error {
	switch isRestraint := strings.HasSuffix(row.category, "_restraint") && strings.HasPrefix(row.category, "_nef_"); {
	case row.category == nefLink:
		return n.link(row)
	case !isRestraint || row.isOff() && n.enforced[row.key()]:
	case row.frame.get("aria_used_for_calculation") == "false":
		n.leaveOut("a row of a list that ARIA marks as not used")
	case n.combined[row.key()]:
		n.leaveOut("a row of a restraint with combinations")
	case row.category == nefDistance:
		return n.distance(row)
	case row.category == nefTorsion:
		return n.torsion(row)
	case row.category == nefCoupling:
		return n.coupling(row)
	default:
		n.leaveOut("a row of " + row.category)
	}
	return nil
}

func (n *nefReader) link(row *row) error {
	ends := row.mentions(2)
	if ends[0].atom != "SG" || ends[1].atom != "SG" {
		n.leaveOut("a covalent link that is no disulfide")
		return nil
	}
	groups, err := n.findAll(ends...)
	if err == nil && !n.skips(groups...) {
		n.Disulfides = append(n.Disulfides, [2]int{groups[0].sites[0].Residue, groups[1].sites[0].Residue})
	}
	return err
}

// limits returns the lower limit, the upper one and the weight. Without limits, the target and its
// uncertainty give them. With one, the other is infinite.
func (n *nefReader) limits(row *row) ([]float64, error) {
	lower, upper, weight := row.get("lower_limit"), row.get("upper_limit"), cmp.Or(row.get("weight"), "1")
	if lower+upper == "" {
		if row.get("target_value") == "" {
			return nil, n.fault("this restraint has no limit and no target; give one")
		}
		v, err := n.numbers(row.get("target_value"), cmp.Or(row.get("target_value_uncertainty"), "0"), weight)
		if err == nil {
			v[0], v[1] = v[0]-v[1], v[0]+v[1]
		}
		return v, err
	}
	v, err := n.numbers(cmp.Or(lower, "0"), cmp.Or(upper, "0"), weight)
	if err == nil && lower == "" {
		v[0] = math.Inf(-1)
	} else if err == nil && upper == "" {
		v[1] = math.Inf(1)
	}
	return v, err
}

// earlier returns the restraint that the row is an alternative of, or else records it as the next.
func (n *nefReader) earlier(row *row, next int) (k int, found bool) {
	key := row.key()
	if k, found = n.seen[key]; !found || key.id == "" {
		n.seen[key], k, found = next, next, false
	}
	return k, found
}

func (n *nefReader) distance(row *row) error {
	groups, err := n.findAll(row.mentions(2)...)
	if err != nil {
		return err
	}
	k, found := n.earlier(row, len(n.Distances))
	if !found || row.get("lower_limit", "upper_limit", "target_value") != "" {
		v, err := n.limits(row)
		if err != nil {
			return err
		}
		switch potential := row.frame.get("potential_type"); {
		case strings.HasPrefix(potential, "upper-bound"):
			v[0] = 0
		case strings.HasPrefix(potential, "lower-bound"):
			v[1] = math.Inf(1)
		}
		if err := n.addDistance(v[0], v[1], v[2]); err != nil {
			return err
		} else if found {
			n.widenByLast(k)
		}
	}
	return n.addPairs(k, groups[0], groups[1])
}

// widenByLast folds the last distance, which has no pairs yet, into an earlier one.
func (r *reader) widenByLast(k int) {
	last := len(r.Distances) - 1
	d, other := &r.Distances[k], r.Distances[last]
	if d.Lower != other.Lower || d.Upper != other.Upper || d.Weight != other.Weight {
		r.remark("an alternative has other limits or another weight than its restraint's first row, so the widest limits and the largest weight count")
	}
	d.Lower, d.Upper, d.Weight = min(d.Lower, other.Lower), max(d.Upper, other.Upper), max(d.Weight, other.Weight)
	r.Distances, r.DistanceOrigins = r.Distances[:last], r.DistanceOrigins[:last]
}

func (n *nefReader) torsion(row *row) error {
	groups, err := n.findAll(row.mentions(4)...)
	if err != nil {
		return err
	}
	v, err := n.limits(row)
	if err != nil {
		return err
	} else if math.IsInf(v[1]-v[0], 0) {
		return n.fault("a torsion needs both limits; give the other")
	}
	k, found := n.earlier(row, len(n.Torsions))
	if err = n.addTorsion(groups, v[0], v[1], v[2]); err == nil && found {
		return n.orLastTorsion(k)
	}
	return err
}

func (n *nefReader) coupling(row *row) error {
	if row.get("distance_dependent") == "true" || row.get("target_value") == "" && (row.get("lower_limit") == "" || row.get("upper_limit") == "") {
		n.leaveOut("a dipolar coupling that has no value, or depends on the distance")
		return nil
	}
	groups := n.coupled(func() ([]group, error) { return n.findAll(row.mentions(2)...) })
	v, err := n.numbers(row.get("target_value", "lower_limit"), row.get("target_value", "upper_limit"), cmp.Or(row.get("weight"), "1"))
	if err != nil {
		return err
	}
	return n.addCoupling(groups, strconv.Itoa(row.loop), (v[0]+v[1])/2, v[2])
}
