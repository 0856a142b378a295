package datasets

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/internal/indices"
)

// ReadGroups reads a table with the columns id,group. It returns the group of each of the given ids, which is empty
// if the table lacks it, and the table's other ids. The name is for messages.
func ReadGroups(r io.Reader, name string, ids []string, options Options) (groups, others []string, err error) {
	s, err := open(r, name, options)
	if err != nil {
		return nil, nil, err
	}
	groups, number, found := make([]string, len(ids)), indices.Numbering(ids), false
	if s = s.on(s.WithoutBlankRows()); s.Len() == 0 {
		return nil, nil, s.Fault(0, 0, "there are no rows; give each an id and a group")
	}
	if s.ByRow != nil && s.named("group") < 0 {
		s = s.on(s.ByRow)
	}
	first := s.indexWidth(2)
	if first > 0 && slices.ContainsFunc(s.column(1)[1:], func(cell string) bool { _, known := number[table.ID(cell, s.RawIDs)]; return !known }) &&
		!slices.ContainsFunc(s.column(0)[1:], func(cell string) bool { _, known := number[cell]; return !known }) {
		first = 0 // those numbers are the ids
	}
	column, headed := s.named("group"), first > 0
	if id := s.named("id"); id >= 0 && column >= 0 {
		first, headed = id, true
	} else if column == first && first+1 < s.Widest() {
		first, headed = first+1, true
	} else if column <= first {
		column = first + 1
	}
	for k, row := range s.All() {
		if k == 0 && headed {
			continue
		} else if len(row.Cells) <= max(first, column) {
			return nil, nil, s.Fault(row.Line, 0, "this row lacks a group; give each row an id and a group")
		}
		id, badID := s.label(row, first)
		group, badGroup := s.label(row, column)
		if row.Cells[column] == "#N/A" { // a lookup found none
			group, badGroup = "", nil
		}
		if err := cmp.Or(badID, badGroup); err != nil {
			return nil, nil, err
		}
		switch v, known := number[id]; {
		case !known && k > 0:
			others = append(others, id)
		case !known: // a header
		case groups[v] != "" && groups[v] != group:
			return nil, nil, s.Fault(row.Line, column+1, fmt.Sprintf("%s is already in the group %s; keep one", table.Quote(id), table.Quote(groups[v])))
		default:
			groups[v], found = group, true
		}
	}
	if !found {
		return nil, nil, s.Fault(0, 0, "none of these ids is in the input; give its ids in the first column, and their groups in the second")
	}
	return groups, others, nil
}

// ReadBlocks reads sets of the given ids, as their places: one set in each row, or a single set in one column.
// The name is for messages.
func ReadBlocks(r io.Reader, name string, ids []string, options Options) (blocks [][]int, err error) {
	s, err := open(r, name, options)
	if err != nil {
		return nil, err
	}
	s = s.on(s.WithoutBlankRows().WithoutBlankColumns())
	number, first, width := indices.Numbering(ids), 0, 0
	for k := range s.Len() {
		width = max(width, s.Width(k))
	}
	if width == 2 {
		first = s.indexWidth(1)
	}
	column := width == first+1
	for k, row := range s.Slice(first, s.Len()).All() {
		if len(blocks) == 0 || !column {
			blocks = append(blocks, nil)
		}
		for c, cell := range row.Cells[first:] {
			if v, known := number[table.ID(cell, s.RawIDs)]; known {
				blocks[len(blocks)-1] = append(blocks[len(blocks)-1], v)
			} else if header := column && k+first == 0 && slices.Contains([]string{"id", "ids", "label", "labels", "name", "fixed", "x"}, strings.ToLower(cell)); cell != "" && !header {
				return nil, s.Fault(row.Line, first+c+1, fmt.Sprintf("the input has no row labelled %s; list its labels, or give a matrix of 0 and 1", table.Quote(cell)))
			}
		}
	}
	if len(blocks) == 0 || len(blocks[0]) == 0 {
		return nil, s.Fault(0, 0, "there are no labels; list those of a block, or give a matrix of 0 and 1")
	}
	return blocks, nil
}
