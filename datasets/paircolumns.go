package datasets

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/datasets/internal/table"
)

// The roles of a pair list's columns.
const (
	aColumn = iota
	bColumn
	distanceColumn
	sigmaColumn
	weightColumn
	lowerColumn
	upperColumn
	heightAColumn
	heightBColumn
	timeColumn
	roleCount
)

var roleNames = [roleCount]string{"a", "b", "distance", "sigma", "weight", "lower", "upper", "height_a", "height_b", "time"}

// synonyms has tiers of other names for the columns of values. The role's own name comes before them.
var synonyms = [roleCount][][]string{
	distanceColumn: {
		{"dist", "range", "distances", "ranges", "measured", "measureddistance", "measuredrange", "slopedistance", "horizontaldistance", "distanz"},
		{"d", "length", "measurement", "value", "dissimilarity"},
	},
	sigmaColumn:   {{"σ", "sd", "std", "stdev", "stddev", "standarddeviation", "stderr", "standarderror", "uncertainty"}},
	weightColumn:  {{"weights", "wt", "w"}},
	lowerColumn:   {{"lowerbound", "lowerlimit", "lb", "dmin", "mindist", "mindistance", "min", "low"}},
	upperColumn:   {{"upperbound", "upperlimit", "ub", "dmax", "maxdist", "maxdistance", "max", "high"}},
	heightAColumn: {{"heighta", "aheight", "heightfrom", "fromheight", "instrumentheight", "heightinstrument", "heightofinstrument", "instheight"}, {"hi"}},
	heightBColumn: {{"heightb", "bheight", "heightto", "toheight", "targetheight", "heighttarget", "heightoftarget", "reflectorheight", "prismheight"}, {"ht"}},
}

// rareLengths are more names for a distance. A logger's len is as often a packet's, so they count only where nothing else is measured.
var rareLengths = []string{"len", "lengths", "leglength", "edgelength", "tape", "slopedist", "horizdist", "entfernung", "abstand", "länge", "longueur", "distancia", "distanza", "afstand"}

// endNames has what the two ids are called, alone or with the same word before or after both.
var endNames = [][2]string{
	{"a", "b"}, {"from", "to"}, {"source", "target"}, {"source", "destination"}, {"origin", "destination"}, {"src", "dst"}, {"src", "dest"},
	{"i", "j"}, {"u", "v"}, {"station", "target"}, {"tag", "anchor"}, {"tx", "rx"}, {"initiator", "responder"}, {"row", "col"}, {"row", "column"}, {"1", "2"},
}

// A pairList is a list with its columns found. A role that no column has is at −1.
type pairList struct {
	*list
	column [roleCount]int
	// log says that the list must have times, and need not name its one tag.
	log bool
}

func (p *pairList) has(role int) bool { return p.column[role] >= 0 }

const columnsCure = "say which is which, as in --columns a=From,b=To,distance=Range"

// valueColumns returns the columns whose names say that they have distances or bounds.
func valueColumns(names []string) (columns []int) {
	for _, role := range []int{distanceColumn, lowerColumn, upperColumn, weightColumn} {
		for k, name := range names {
			if len(names) >= 3 && (name == roleNames[role] || role != weightColumn && slices.Contains(slices.Concat(synonyms[role]...), name)) {
				columns = append(columns, k)
			}
		}
	}
	if k := slices.IndexFunc(names, func(name string) bool { return slices.Contains(rareLengths, name) }); columns == nil && k >= 0 && (findEnds(names) != nil || len(names) == 3 && findTime(names) < 0) {
		return []int{k}
	}
	return columns
}

// looksLikePairs is for a table that is no matrix: it reports whether to try it as a list.
func looksLikePairs(s source) bool {
	l, err := findList(s, valueColumns)
	if err != nil || l.names != nil && (len(findEnds(l.names)) > 0 || l.Len() != len(l.names) && l.Len() != len(l.names)-1 || l.names[0] != "" && len(l.names) == 3) {
		return true
	}
	const tallestMatrix = 4 // three rows under a header
	if l.names != nil || len(l.first.Cells) != 3 || l.Len() > tallestMatrix {
		if l.names != nil || l.Width(0) != l.Width(l.Len()-1) {
			return false
		}
		_, named := l.on(l.Slice(min(1, l.Len()-1), l.Len())).guessColumns()
		return l.Len() > len(l.first.Cells)+1 || named
	}
	var rows [][]string
	named, whole := false, true
	for k := range l.Len() {
		row := l.Row(k).Cells
		if rows = append(rows, row); len(row) != 3 {
			return false
		}
		named = named || (k > 0 || l.Len() == 1) && s.isText(row[0]) && s.isText(row[1])
		whole = whole && s.isWhole(row[0]) && s.isWhole(row[1]) && row[0] != row[1] && !s.isText(row[2])
	}
	if _, elsewhere := l.guessColumns(); elsewhere {
		return true
	}
	symmetric := len(rows) == 3 && rows[0][1] == rows[1][0] && rows[0][2] == rows[2][0] && rows[1][2] == rows[2][1]
	return named || whole && !symmetric && (len(rows) != 3 || !isMostlyHollow(s, rows))
}

// isMostlyHollow suspects a 3×3 matrix with one slip.
func isMostlyHollow(s source, rows [][]string) bool {
	zeros := 0
	for k, row := range rows {
		if v, _ := s.Number(row[k]); v == 0 {
			zeros++
		}
	}
	return zeros >= 2
}

// findEnds returns the pairs of columns that could have the ids: those with bare names, if any.
func findEnds(names []string) (bare [][2]int) {
	var stemmed [][2]int
	for _, ends := range endNames {
		for a, name := range names {
			before, suffixed := strings.CutSuffix(name, ends[0])
			after, prefixed := strings.CutPrefix(name, ends[0])
			if b := slices.Index(names, ends[1]); b >= 0 && name == ends[0] {
				if bare = append(bare, [2]int{a, b}); name == "a" {
					return bare
				}
			} else if b := slices.Index(names, before+ends[1]); b >= 0 && suffixed && len(before) > 1 {
				stemmed = append(stemmed, [2]int{a, b})
			} else if b := slices.Index(names, ends[1]+after); b >= 0 && prefixed && len(after) > 1 && len(ends[0]) > 1 {
				stemmed = append(stemmed, [2]int{a, b})
			}
		}
	}
	if bare == nil {
		return stemmed
	}
	return bare
}

func findPairColumns(s source) (p pairList, err error) {
	if err := p.findHeader(s, valueColumns); err != nil {
		return p, err
	}
	err = p.findRoles()
	return p, err
}

// findHeader takes the row in which the function finds columns of values, and the roles in --columns.
func (p *pairList) findHeader(s source, values func(names []string) []int) (err error) {
	for role := range p.column {
		p.column[role] = -1
	}
	if s.Columns != "" {
		return p.follow(s, values)
	}
	p.list, err = findList(s, values)
	return err
}

func (p *pairList) findRoles() (err error) {
	if p.names != nil {
		err = p.takeByName()
	} else if p.Columns == "" {
		err = p.takeThree()
	}
	switch {
	case err != nil:
		return err
	case !p.has(aColumn) && !p.log || !p.has(bColumn) || !p.has(distanceColumn) && !p.has(lowerColumn) && !p.has(upperColumn):
		return p.Fault(p.first.Line, 0, "the first row must name the columns a, b and distance, and may name sigma or weight, lower and upper; or "+columnsCure)
	case p.has(sigmaColumn) && p.has(weightColumn):
		return p.Fault(p.first.Line, 0, "there is both a sigma and a weight column; keep one, since weight is 1/sigma²")
	case (p.has(sigmaColumn) || p.has(weightColumn)) && !p.has(distanceColumn):
		return p.Fault(p.first.Line, 0, "a sigma or weight belongs to a distance, and bounds take none; add a distance column, or remove that one")
	}
	return nil
}

// follow reads --columns. Where it names no heading, a row with a word for its value is a header.
func (p *pairList) follow(s source, values func(names []string) []int) (err error) {
	var headings [roleCount]string
	for place, item := range strings.Split(s.Columns, ",") {
		name, heading, assigned := strings.Cut(strings.TrimSpace(item), "=")
		role := slices.Index(roleNames[:], strings.ToLower(name))
		switch number, err := strconv.Atoi(heading); {
		case !assigned && (name == "" || name == "-"):
		case role < 0 || p.has(role) || headings[role] != "" || assigned && (heading == "" || err == nil && number < 1):
			return s.Fault(0, 0, fmt.Sprintf("--columns has %s; name each of %s at most once, in order with - for others, or as in distance=Range or distance=5", table.Quote(item), strings.Join(roleNames[:], ", ")))
		case !assigned:
			p.column[role] = place
		case err == nil:
			p.column[role] = number - 1
		default:
			headings[role], _ = splitUnit(heading)
		}
	}
	value, byHeading := max(p.column[distanceColumn], p.column[lowerColumn], p.column[upperColumn]), headings != [roleCount]string{}
	if p.list, err = findList(s, func(names []string) (columns []int) {
		for role, heading := range headings {
			if k := slices.Index(names, heading); heading != "" && k < 0 {
				return nil
			} else if heading != "" && (role <= upperColumn || columns == nil) {
				columns = append(columns, k)
			}
		}
		switch {
		case byHeading:
			return columns[len(columns)-1:]
		case value < 0:
			return values(names)
		case value < len(names) && names[value] >= "a" && s.isText(names[value]) && !slices.ContainsFunc(names, s.isWhole):
			return []int{value}
		}
		return nil
	}); err != nil {
		return err
	}
	for role, heading := range headings {
		if heading != "" {
			if p.column[role] = slices.Index(p.names, heading); p.column[role] < 0 {
				return s.Fault(p.first.Line, 0, fmt.Sprintf("no row has all the headings in --columns; this one has %s", table.Quote(strings.Join(p.first.Cells, ", "))))
			}
		}
	}
	for role, column := range p.column {
		if column >= len(p.first.Cells) || column >= 0 && slices.Index(p.column[:], column) != role {
			return s.Fault(p.first.Line, 0, fmt.Sprintf("--columns puts %s in column %d, which is taken or beyond this row's %d", roleNames[role], column+1, len(p.first.Cells)))
		}
	}
	return nil
}

// takeThree reads three columns without a header as a, b and distance.
func (p *pairList) takeThree() error {
	if cells := p.first.Cells; len(cells) == 3 && !p.isText(cells[2]) {
		p.column[aColumn], p.column[bColumn], p.column[distanceColumn], p.naming = 0, 1, 2, " without a header"
		return nil
	}
	return p.refuseHeadless()
}

// refuseHeadless returns nil if the first row has no number, and so is a header of unknown names.
func (p *pairList) refuseHeadless() error {
	if !slices.ContainsFunc(p.first.Filled(), func(cell string) bool { return !p.isText(cell) }) {
		return nil
	}
	columns, _ := p.guessColumns()
	return p.Fault(p.first.Line, 0, fmt.Sprintf("these %d columns have no header; add one, or give their roles in order, with - for one to pass over. They look like --columns %s", len(p.first.Cells), columns))
}

// takeByName finds the roles that --columns left open. A synonym counts only where nothing clashes with it.
func (p *pairList) takeByName() error {
	for _, column := range p.column {
		if column >= 0 {
			p.names[column] = ""
		}
	}
	for _, exact := range []bool{true, false} {
		for role := distanceColumn; role < timeColumn; role++ {
			tiers := synonyms[role]
			switch {
			case exact:
				tiers = [][]string{{roleNames[role]}}
			case p.has(distanceColumn) && (role == lowerColumn || role == upperColumn): // beside a distance, min and max describe its samples
				tiers = [][]string{tiers[0][:3]}
			case role == heightAColumn && (slices.Contains(p.names, "lo") || slices.Contains(p.names, "low")): // then hi is no height
				tiers = tiers[:1]
			}
			weighted := p.has(sigmaColumn) || p.has(weightColumn)
			if p.has(role) || weighted && (role == sigmaColumn || role == weightColumn) && (!exact || p.Columns != "") {
				continue
			}
			var err error
			if p.column[role], err = p.find(roleNames[role], tiers, columnsCure); err != nil {
				return err
			}
		}
	}
	if !p.has(distanceColumn) && !p.has(lowerColumn) && !p.has(upperColumn) {
		var err error
		if p.column[distanceColumn], err = p.find(distance, [][]string{rareLengths}, columnsCure); err != nil {
			return err
		}
	}
	if !p.has(timeColumn) && (p.has(aColumn) || len(p.unused()) != 2) { // two columns that are left have the ids, even if one is named t
		p.column[timeColumn] = findTime(p.names)
	}
	return p.takeEnds()
}

// unused lists the columns that have a heading and no role.
func (p *pairList) unused() []int {
	return slices.DeleteFunc(p.others(p.column[:]...), func(k int) bool { return p.names == nil || p.first.Cells[k] == "" })
}

func (p *pairList) takeEnds() error {
	ends := slices.DeleteFunc(findEnds(p.names), func(ends [2]int) bool { return slices.Contains(p.column[heightAColumn:], ends[0]) })
	if rest := p.unused(); len(ends) == 0 && len(rest) == 2 && len(p.others(rest...)) <= 2 {
		ends = [][2]int{{rest[0], rest[1]}}
	}
	if !p.has(aColumn) && !p.has(bColumn) && len(ends) == 1 {
		p.column[aColumn], p.column[bColumn] = ends[0][0], ends[0][1]
		return cmp.Or(p.checkUnique(ends[0][0]), p.checkUnique(ends[0][1]))
	}
	return nil
}

// describeColumns names the columns that were taken for something other than their heading, and those that
// have no role and were not used otherwise.
func (p *pairList) describeColumns(used []int) (taken string, unused []string) {
	var renamed []string
	for role, k := range p.column {
		if k < 0 || p.names == nil && p.Columns == "" {
			continue
		}
		if heading := p.first.Cells[k]; p.names == nil {
			renamed = append(renamed, fmt.Sprintf("%s = column %d", roleNames[role], k+1))
		} else if !strings.EqualFold(heading, roleNames[role]) {
			renamed = append(renamed, roleNames[role]+" = "+table.Quote(heading))
		}
	}
	for _, k := range p.unused() {
		if p.Columns == "" && !slices.Contains(used, k) {
			unused = append(unused, table.Quote(p.first.Cells[k]))
		}
	}
	if renamed != nil {
		taken = " with " + strings.Join(renamed, ", ")
	}
	return p.naming + taken, unused
}
