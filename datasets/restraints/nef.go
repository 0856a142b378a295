package restraints

import (
	"cmp"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/completion/protein"
	"github.com/edmc-go/edmc/datasets/internal/star"
)

// A row is one of a STAR loop.
type row struct {
	// loop counts the file's loops, and category is its tags' first part.
	loop     int
	category string
	column   map[string]int
	values   []string
}

func (r *row) get(tag string) string {
	if k, found := r.column[tag]; found && k < len(r.values) {
		return r.values[k]
	}
	return ""
}

// mentions returns the row's first few atoms.
func (r *row) mentions(count int) (mentions []mention) {
	for k := range count {
		end := "_" + strconv.Itoa(k+1)
		mentions = append(mentions, mention{r.get("chain_code" + end), r.get("sequence_code" + end), r.get("residue_name" + end), r.get("atom_name" + end)})
	}
	return mentions
}

// eachRow visits the rows of every loop.
func eachRow(s *source, visit func(*row) error) error {
	rest := s.content
	words := star.Words{Line: func() (line string, more bool) {
		if more = rest != ""; more {
			line, rest, _ = strings.Cut(rest, "\n")
			s.line++
		}
		return line, more
	}}
	word, more := words.Next()
	for loop := 0; more; loop++ {
		inLoop, r := word.Is("loop_"), &row{loop: loop, column: map[string]int{}}
		width := 0
		for word, more = words.Next(); inLoop && more && word.IsTag(); word, more = words.Next() {
			var tag string
			r.category, tag, _ = strings.Cut(strings.ToLower(word.Text), ".")
			r.column[tag], width = width, width+1
		}
		for ; width > 0 && more && !word.EndsLoop(); word, more = words.Next() {
			if r.values = append(r.values, word.Value()); len(r.values) == width {
				if err := visit(r); err != nil {
					return err
				}
				r.values = r.values[:0]
			}
		}
		if len(r.values) > 0 || width > 0 && !more {
			return s.fault("the loop %s ends in mid-row, or without stop_; the file is cut short, or a value is missing", r.category)
		}
	}
	return nil
}

func readNEFSequence(s *source) (sequence protein.Sequence, err error) {
	before := ""
	err = eachRow(s, func(r *row) error {
		if r.category != "_nef_sequence" || r.get("linking") == "dummy" {
			return nil
		}
		if r.get("linking") == "cyclic" {
			return s.fault("edmc builds no cyclic chain; make it linear, and hold its ends by distances")
		}
		m, err := readMonomer(s, r.get("residue_name"), r.get("sequence_code"))
		m.Chain, m.Cis = cmp.Or(r.get("chain_code"), m.Chain), r.get("cis_peptide") == "true"
		switch linking := r.get("linking"); {
		case linking == "start" || linking == "single" || before == "end" || before == "single" || linking == "break" && before == "break":
			m.Link = protein.Unbonded
		case linking != "" && before != "":
			m.Link = protein.Bonded
		}
		sequence, before = append(sequence, m), r.get("linking")
		return err
	})
	return sequence, err
}

// A nefKey tells the rows that are alternatives of one restraint.
type nefKey struct {
	loop int
	id   string
}

func (r *row) key() nefKey { return nefKey{r.loop, r.get("restraint_id")} }

func readNEF(r *reader) error {
	r.spelling = nefSpelling
	seen, combined := map[nefKey]int{}, map[nefKey]bool{}
	if err := eachRow(r.source, func(row *row) error {
		if row.get("restraint_combination_id") != "" {
			combined[row.key()] = true
		}
		return nil
	}); err != nil {
		return err
	}
	r.line = 0
	return eachRow(r.source, func(row *row) error {
		switch isRestraint := strings.HasSuffix(row.category, "_restraint") && strings.HasPrefix(row.category, "_nef_"); {
		case row.category == "_nef_covalent_links":
			return readNEFLink(r, row)
		case !isRestraint:
		case combined[row.key()]:
			r.leaveOut("a row of a restraint with combinations")
		case row.category == "_nef_distance_restraint":
			return readNEFDistance(r, row, seen)
		case row.category == "_nef_dihedral_restraint":
			return readNEFTorsion(r, row, seen)
		default:
			r.leaveOut("a row of " + row.category)
		}
		return nil
	})
}

func readNEFLink(r *reader, row *row) error {
	ends := row.mentions(2)
	if ends[0].atom != "SG" || ends[1].atom != "SG" {
		r.leaveOut("a covalent link that is no disulfide")
		return nil
	}
	groups, err := r.findAll(ends...)
	if err == nil {
		r.Disulfides = append(r.Disulfides, [2]int{groups[0].sites[0].Residue, groups[1].sites[0].Residue})
	}
	return err
}

// readNEFLimits returns the lower limit, the upper one and the weight. Without limits, the target and its
// uncertainty give them. With one, the other is infinite.
func readNEFLimits(r *reader, row *row) ([]float64, error) {
	lower, upper, weight := row.get("lower_limit"), row.get("upper_limit"), cmp.Or(row.get("weight"), "1")
	if lower+upper == "" {
		if row.get("target_value") == "" {
			return nil, r.fault("this restraint has no limit and no target; give one")
		}
		v, err := r.numbers(row.get("target_value"), cmp.Or(row.get("target_value_uncertainty"), "0"), weight)
		if err == nil {
			v[0], v[1] = v[0]-v[1], v[0]+v[1]
		}
		return v, err
	}
	v, err := r.numbers(cmp.Or(lower, "0"), cmp.Or(upper, "0"), weight)
	if err == nil && lower == "" {
		v[0] = math.Inf(-1)
	} else if err == nil && upper == "" {
		v[1] = math.Inf(1)
	}
	return v, err
}

// earlier returns the restraint that the row is an alternative of, or else records it as the next.
func earlier(row *row, seen map[nefKey]int, next int) (k int, found bool) {
	key := row.key()
	if k, found = seen[key]; !found || key.id == "" {
		seen[key], k, found = next, next, false
	}
	return k, found
}

var unassigned = regexp.MustCompile(`\w[xyXY]%?( |$)`)

func readNEFDistance(r *reader, row *row, seen map[nefKey]int) error {
	groups, err := r.findAll(row.mentions(2)...)
	if err != nil {
		return err
	}
	k, found := earlier(row, seen, len(r.Distances))
	if !found {
		v, err := readNEFLimits(r, row)
		// The sum over an x and its y is below either, so it keeps an upper limit, and not a lower one.
		const contact = 2 // Å
		if err == nil && v[0] > contact && v[0] <= v[1] && unassigned.MatchString(row.get("atom_name_1")+" "+row.get("atom_name_2")) {
			r.leaveOut("the lower limit of a distance to an x or y atom")
			v[0] = 0
		}
		if err == nil {
			err = r.addDistance(v[0], v[1], v[2])
		}
		if err != nil {
			return err
		}
	}
	return r.addPairs(k, groups[0], groups[1])
}

func readNEFTorsion(r *reader, row *row, seen map[nefKey]int) error {
	groups, err := r.findAll(row.mentions(4)...)
	if err != nil {
		return err
	}
	v, err := readNEFLimits(r, row)
	if err != nil {
		return err
	} else if math.IsInf(v[1]-v[0], 0) {
		return r.fault("a torsion needs both limits; give the other")
	}
	k, found := earlier(row, seen, len(r.Torsions))
	if err = r.addTorsion(groups, v[0], v[1], v[2]); err == nil && found {
		return r.orLastTorsion(k)
	}
	return err
}
