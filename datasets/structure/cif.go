package structure

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/edmc-go/edmc/datasets/internal/residues"
	"github.com/edmc-go/edmc/datasets/internal/star"
)

// readCIF reads the _atom_site loop. It prefers the authors' names, which are those of PDB files.
func readCIF(l *lines) ([]Atom, error) {
	words := star.Words{Line: l.next}
	column := map[string]int{}
	word, more := words.Next()
	for ; more && (len(column) == 0 || word.IsTag()); word, more = words.Next() {
		if name, found := strings.CutPrefix(strings.ToLower(word.Text), "_atom_site."); found && word.IsTag() {
			column[name] = len(column)
		}
	}
	if _, found := column["cartn_z"]; !found {
		return nil, l.fault("there is no _atom_site loop with coordinates; give the mmCIF file of a structure")
	}
	loop := cifLoop{column: column}
	for ; more && !word.EndsLoop(); word, more = words.Next() {
		if loop.row = append(loop.row, word.Value()); len(loop.row) == len(column) {
			if err := loop.add(l); err != nil {
				return nil, err
			}
			loop.row = loop.row[:0]
		}
	}
	if len(loop.row) > 0 {
		return nil, l.fault(fmt.Sprintf("the last atom has %d of its %d values; the file is cut short, or a value is missing", len(loop.row), len(column)))
	}
	return polymerAtoms(loop.sites), nil
}

// A cifLoop is the row being read, and the first model's sites so far.
type cifLoop struct {
	column map[string]int
	row    []string
	model  string
	sites  []site
}

// get returns the first of the named values that is given.
func (s *cifLoop) get(names ...string) string {
	for _, name := range names {
		if k, found := s.column[name]; found && k < len(s.row) && s.row[k] != "" {
			return s.row[k]
		}
	}
	return ""
}

func (s *cifLoop) add(l *lines) (err error) {
	if s.model = cmp.Or(s.model, s.get("pdbx_pdb_model_num")); s.get("pdbx_pdb_model_num") != s.model {
		return nil
	}
	a := Atom{
		Name: s.get("auth_atom_id", "label_atom_id"), Residue: s.get("auth_comp_id", "label_comp_id"),
		Chain: s.get("auth_asym_id", "label_asym_id"), Insertion: s.get("pdbx_pdb_ins_code"),
	}
	a.Element = cmp.Or(s.get("type_symbol"), ElementOf(a.Name))
	if a.Number, err = l.residueNumber(s.get("auth_seq_id", "label_seq_id")); err == nil {
		a.Position, err = l.position(s.get("cartn_x"), s.get("cartn_y"), s.get("cartn_z"))
	}
	hetero := s.get("group_pdb") == "HETATM"
	if err == nil {
		s.sites = append(s.sites, site{Atom: a, hetero: hetero, alternate: s.get("label_alt_id")})
	} else if hetero && residues.Parent(a.Residue) == "" { // a water may have no number
		return nil
	}
	return err
}

var plainValue = regexp.MustCompile(`^[A-Za-z0-9][\w'+-]*$`)

// WriteCIF writes an ensemble as mmCIF. Each chain is an entity, and the authors' names and numbers are the atoms' own.
func WriteCIF(w io.Writer, models [][]Atom) error {
	value := func(text string) string {
		if text == "" {
			return "?"
		} else if !plainValue.MatchString(text) {
			return `"` + strings.NewReplacer(`"`, "'", "\n", " ", "\r", " ").Replace(text) + `"`
		}
		return text
	}
	var text bytes.Buffer
	text.WriteString("data_models\n_entry.id models\nloop_\n")
	for tag := range strings.FieldsSeq("group_PDB id type_symbol label_atom_id label_alt_id label_comp_id label_asym_id label_entity_id label_seq_id pdbx_PDB_ins_code " +
		"Cartn_x Cartn_y Cartn_z occupancy B_iso_or_equiv auth_seq_id auth_comp_id auth_asym_id auth_atom_id pdbx_PDB_model_num") {
		text.WriteString("_atom_site." + tag + "\n")
	}
	serial := 0
	for model, atoms := range models {
		entity, place := 0, 0
		for k, a := range atoms {
			if k == 0 || a.Chain != atoms[k-1].Chain {
				entity, place = entity+1, 1
			} else if a.Number != atoms[k-1].Number || a.Insertion != atoms[k-1].Insertion {
				place++
			}
			serial++
			fmt.Fprintf(&text, "ATOM %d %s %s . %s %s %d %d %s %.3f %.3f %.3f 1.00 0.00 %d %[4]s %[5]s %[3]s %[13]d\n", serial, value(strings.ToUpper(a.Element)), value(a.Name),
				value(a.Residue), value(a.Chain), entity, place, value(a.Insertion), a.Position[0], a.Position[1], a.Position[2], a.Number, model+1)
		}
	}
	text.WriteString("#\n")
	_, err := text.WriteTo(w)
	return err
}
