package structure

import (
	"cmp"
	"fmt"
	"strings"
)

// readCIF reads the _atom_site loop. It prefers the authors' names, which are those of PDB files.
func readCIF(l *lines) (atoms []Atom, err error) {
	words := cifWords{lines: l}
	column := map[string]int{}
	word, more := words.next()
	for ; more && (len(column) == 0 || word.isTag()); word, more = words.next() {
		if name, found := strings.CutPrefix(strings.ToLower(word.text), "_atom_site."); found && word.isTag() {
			column[name] = len(column)
		}
	}
	if _, found := column["cartn_z"]; !found {
		return nil, l.fault("there is no _atom_site loop with coordinates; give the mmCIF file of a structure")
	}
	site := cifSite{column: column, seen: alternates{}}
	for ; more && !word.endsLoop(); word, more = words.next() {
		if site.row = append(site.row, word.value()); len(site.row) == len(column) {
			if atoms, err = site.appendTo(atoms, l); err != nil {
				return nil, err
			}
			site.row = site.row[:0]
		}
	}
	if len(site.row) > 0 {
		return nil, l.fault(fmt.Sprintf("the last atom has %d of its %d values; the file is cut short, or a value is missing", len(site.row), len(column)))
	}
	return atoms, nil
}

// A cifSite is the row of the loop being read.
type cifSite struct {
	column map[string]int
	row    []string
	model  string
	seen   alternates
}

// get returns the first of the named values that is given.
func (s *cifSite) get(names ...string) string {
	for _, name := range names {
		if k, found := s.column[name]; found && k < len(s.row) && s.row[k] != "" {
			return s.row[k]
		}
	}
	return ""
}

func (s *cifSite) appendTo(atoms []Atom, l *lines) (_ []Atom, err error) {
	s.model = cmp.Or(s.model, s.get("pdbx_pdb_model_num"))
	if s.get("group_pdb") == "HETATM" || s.get("pdbx_pdb_model_num") != s.model {
		return atoms, nil
	}
	a := Atom{
		Name: s.get("auth_atom_id", "label_atom_id"), Residue: s.get("auth_comp_id", "label_comp_id"),
		Chain: s.get("auth_asym_id", "label_asym_id"), Insertion: s.get("pdbx_pdb_ins_code"),
	}
	a.Element = cmp.Or(s.get("type_symbol"), ElementOf(a.Name))
	if a.Number, err = l.residueNumber(s.get("auth_seq_id", "label_seq_id")); err != nil {
		return nil, err
	}
	if a.Position, err = l.position(s.get("cartn_x"), s.get("cartn_y"), s.get("cartn_z")); err != nil {
		return nil, err
	}
	if s.seen.first(a, s.get("label_alt_id")) {
		atoms = append(atoms, a)
	}
	return atoms, nil
}

// A cifWord is a tag, a keyword or a value. Only a value can be quoted.
type cifWord struct {
	text   string
	quoted bool
}

func (w cifWord) isTag() bool { return !w.quoted && strings.HasPrefix(w.text, "_") }

func (w cifWord) endsLoop() bool {
	return w.isTag() || !w.quoted && (strings.EqualFold(w.text, "loop_") || strings.HasPrefix(w.text, "data_"))
}

// value is empty for the marks of what is unknown or does not apply.
func (w cifWord) value() string {
	if !w.quoted && (w.text == "." || w.text == "?") {
		return ""
	}
	return w.text
}

type cifWords struct {
	*lines
	rest string // of the current line
}

func (c *cifWords) next() (cifWord, bool) {
	for c.rest = strings.TrimLeft(c.rest, " \t"); c.rest == "" || c.rest[0] == '#'; c.rest = strings.TrimLeft(c.rest, " \t") {
		var more bool
		if c.rest, more = c.lines.next(); !more {
			return cifWord{}, false
		}
		if strings.HasPrefix(c.rest, ";") {
			return c.skipText(), true
		}
	}
	c.rest = strings.ReplaceAll(c.rest, "\t", " ")
	word, end := cifWord{quoted: c.rest[0] == '\'' || c.rest[0] == '"'}, " "
	if word.quoted { // a quote closes only before a space, so that 'O5'' is O5'
		end, c.rest = c.rest[:1]+" ", c.rest[1:]+" "
	}
	word.text, c.rest, _ = strings.Cut(c.rest, end)
	return word, true
}

// skipText passes over a value of many lines, which no atom has.
func (c *cifWords) skipText() cifWord {
	for more := true; more; {
		if c.rest, more = c.lines.next(); strings.HasPrefix(c.rest, ";") {
			c.rest = c.rest[1:]
			break
		}
	}
	return cifWord{quoted: true}
}
