package datasets

import (
	"fmt"
	"io"
	"slices"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/internal/indices"
)

// ReadPairs reads a table with the columns a,b, which are the first two if it has no header. It returns each row's
// places among the given ids. Other columns are passed over. The name is for messages.
func ReadPairs(r io.Reader, name string, ids []string, options Options) ([][2]int, error) {
	s, err := open(r, name, options)
	if err != nil {
		return nil, err
	}
	number := indices.Numbering(ids)
	l, columns := &list{source: s.on(s.WithoutBlankRows())}, [2]int{0, 1}
	for k := range min(l.Len(), mostTitles) {
		l.setHeader(l.Row(k))
		isKnown := func(cell string) bool { _, known := number[table.ID(cell, s.RawIDs)]; return known }
		// Points can be called a and b too, so that a row of known ids is a header only if it is spelt as usual.
		if ends := findEnds(l.names); len(ends) > 0 {
			if a, b := l.first.Cells[ends[0][0]], l.first.Cells[ends[0][1]]; !isKnown(a) || !isKnown(b) || a == "a" {
				columns, l.Table = ends[0], l.Slice(k+1, l.Len())
				break
			}
		}
		if slices.ContainsFunc(l.first.Cells, isKnown) { // no title has an id
			break
		}
	}
	if l.Len() == 0 {
		return nil, s.Fault(0, 0, "there are no pairs; under the header a,b, give a row for each")
	}
	pairs := make([][2]int, l.Len())
	for k, row := range l.All() {
		if len(row.Cells) <= max(columns[0], columns[1]) {
			return nil, l.Fault(row.Line, 0, "this row lacks an id; give each row the two ids of a pair, under the header a,b")
		}
		for end, column := range columns {
			id, err := l.id(row, column)
			if err != nil {
				return nil, err
			}
			v, known := number[id]
			if !known {
				return nil, l.Fault(row.Line, column+1, fmt.Sprintf("the input has no point %s; use its ids, under the header a,b", table.Quote(id)))
			}
			pairs[k][end] = v
		}
	}
	return pairs, nil
}
