package table

import (
	"fmt"
	"slices"

	"github.com/edmc-go/edmc/internal/text"
)

// layOut makes the table that the same data would be as CSV. The parent is the object around it, which may have its labels.
func layOut(t *Table, n, parent node) error {
	if n.isArray() && n.holds(func(row node) bool { _, found := row.member("elements"); return found }) { // as Google nests them
		for k, row := range n.items {
			n.items[k], _ = row.member("elements")
		}
	}
	switch {
	case n.isArray() && n.holds(node.isArray):
		layOutArrays(t, n.items, parent)
		if sources, destinations := len(n.items), len(n.items[0].items); isRouted(parent) && sources != destinations {
			return t.Fault(0, 0, fmt.Sprintf("this reply has %s and %s; ask for the same places as both", text.Count(sources, "source"), text.Count(destinations, "destination")))
		} else if isRouted(parent) && t.Shape == Bare {
			t.Shape = Square
		}
	case n.isArray() && n.holds(node.isObject):
		for k, record := range n.items {
			n.items[k].items = fieldsOf(record, parent)
		}
		return layOutObjects(t, n.items, nil)
	case n.isObject() && isTable(n):
		return layOutKeyed(t, n)
	case n.holds(node.isScalar):
		var rows [][]string
		for _, item := range n.items {
			if rows = append(rows, []string{cellOf(t, item)}); n.isObject() {
				rows[len(rows)-1] = []string{item.key, cellOf(t, item)}
			}
		}
		fillCounted(t, nil, rows)
	default:
		return t.Fault(0, 0, `this JSON has no table; give an array of rows such as [[0, 3], [3, 0]], or of records such as [{"a": "p", "b": "q", "distance": 3}]`)
	}
	return nil
}

// fillCounted numbers the rows under any header from 1, since JSON may have them all on one line.
func fillCounted(t *Table, header []string, cells [][]string) {
	var rows []Row
	if header != nil {
		rows = append(rows, Row{Cells: header})
	}
	for k, row := range cells {
		rows = append(rows, Row{k + 1, row})
	}
	fillRows(t, rows, 0)
}

func cellsOf(t *Table, items []node) []string {
	cells := make([]string, len(items))
	for k, item := range items {
		cells[k] = cellOf(t, item)
	}
	return cells
}

func layOutArrays(t *Table, items []node, parent node) {
	rows, width, numeric := make([][]string, len(items)), 0, true
	for k, item := range items {
		rows[k] = cellsOf(t, item.items)
		width, numeric = max(width, len(rows[k])), numeric && !slices.ContainsFunc(rows[k], Text)
	}
	side, top := labelsIn(parent, rowLabelKeys, len(rows)), labelsIn(parent, columnLabelKeys, width)
	if _, own := parent.member(rowLabelKeys...); side == nil && !own && len(rows) == width && numeric && !slices.ContainsFunc(top, Text) {
		side = top // numbers on top alone would pass for a row
	}
	for k, label := range side {
		rows[k] = slices.Insert(rows[k], 0, label)
	}
	switch {
	case side != nil && top != nil:
		top = slices.Insert(top, 0, "")
	case side != nil && len(rows) == width:
		top = slices.Insert(side, 0, "")
	case side == nil && top == nil && numeric:
		t.Shape = Bare
	}
	fillCounted(t, top, rows)
}

// fieldsOf returns a record's cells, as its table needs them.
func fieldsOf(record, parent node) []node {
	fields := flattened(record.items)
	if _, described := parent.member("schema"); described && len(fields) > 0 && fields[0].key == "index" {
		fields[0].key = "" // as pandas heads it in CSV
	}
	// A record's own key error may be a measurement's, so only a route's condition counts.
	if condition, _ := record.member("condition"); slices.Contains(noRoute, condition.cell) {
		length, _ := record.member(lengthKeys...)
		fields = slices.DeleteFunc(fields, func(field node) bool { return field.key == length.key })
	}
	return fields
}

// flattened opens the objects in a record. One with a value or an id stands for that, and another's members join the record's.
func flattened(members []node) []node {
	flat := slices.DeleteFunc(slices.Clone(members), node.isObject)
	for _, member := range members {
		if inner, found := member.member("value", "id", "name"); found {
			inner.key = member.key
			flat = append(flat, inner)
		} else if member.isObject() {
			for _, inner := range flattened(member.items) {
				if slices.ContainsFunc(flat, func(other node) bool { return other.key == inner.key }) {
					inner.key = member.key + "." + inner.key
				}
				flat = append(flat, inner)
			}
		}
	}
	return flat
}

// layOutObjects makes a row of each object, and a column of each of their keys. The labels may be nil.
func layOutObjects(t *Table, items []node, labels []string) error {
	var header []string
	if labels != nil {
		header = []string{""}
	}
	column := map[string]int{}
	for _, item := range items {
		for _, member := range item.items {
			if _, known := column[member.key]; !known {
				column[member.key], header = len(header), append(header, member.key)
			}
		}
	}
	if err := text.CheckSize(2 * float64(len(items)) * float64(len(header))); err != nil {
		return t.Fault(0, 0, fmt.Sprintf("the records have so many keys that %v; give a list of pairs", err))
	}
	rows, last := make([][]string, len(items)), make([]int, len(header))
	for k, item := range items {
		if rows[k] = make([]string, len(header)); labels != nil {
			rows[k][0] = labels[k]
		}
		for _, member := range item.items {
			c := column[member.key]
			if last[c] == k+1 {
				return t.Fault(k+1, 0, fmt.Sprintf("the key %s comes twice; keep one", Quote(member.key)))
			}
			rows[k][c], last[c] = cellOf(t, member), k+1
		}
	}
	fillCounted(t, header, rows)
	return nil
}

// layOutKeyed reads an object whose members are columns, as pandas writes it by default, or rows. Only
// row numbers for keys settle which, so the table also gets the other reading.
func layOutKeyed(t *Table, n node) error {
	n.items = squared(n.items)
	keys, byRow := keysOf(n.items), *t
	if n.holds(node.isObject) {
		if err := layOutObjects(&byRow, n.items, keys); err != nil {
			return err
		}
	} else {
		var rows [][]string
		for _, item := range n.items {
			if len(item.items) != len(n.items[0].items) {
				return t.Fault(0, 0, fmt.Sprintf("%s has %s, and %s has %d; give them equally many, with null for a missing one", Quote(item.key), text.Count(len(item.items), "value"), Quote(keys[0]), len(n.items[0].items)))
			}
			rows = append(rows, slices.Insert(cellsOf(&byRow, item.items), 0, item.key))
		}
		fillCounted(&byRow, nil, rows)
	}
	byColumn := transpose(&byRow)
	byColumn.Form = append(slices.Clone(t.Form), "a key for each column")
	byRow.Form = append(slices.Clone(t.Form), "a key for each row")
	isName := func(key string) bool { return !isCount(key) }
	if !slices.ContainsFunc(keys, isName) && n.holds(node.isObject) && slices.ContainsFunc(byRow.Row(0).Filled(), isName) {
		*t = byRow
	} else {
		byColumn.ByRow = &byRow
		*t = *byColumn
	}
	return nil
}

// squared is for objects that list only each point's neighbours. It gives every point an object, and a gap on the diagonal.
func squared(items []node) []node {
	isPoint, ragged, linked := map[string]bool{}, false, false
	for _, item := range items {
		isPoint[item.key] = true
	}
	for _, item := range items {
		ragged = ragged || !slices.Equal(keysOf(item.items), keysOf(items[0].items))
		linked = linked || item.isObject() && slices.ContainsFunc(item.items, func(member node) bool { return isPoint[member.key] })
	}
	for k := 0; ragged && linked && k < len(items); k++ {
		for _, key := range keysOf(items[k].items) {
			if !isPoint[key] {
				isPoint[key], items = true, append(items, node{kind: objectNode, key: key})
			}
		}
		if !slices.Contains(keysOf(items[k].items), items[k].key) {
			items[k].items = append(items[k].items, node{key: items[k].key})
		}
	}
	return items
}

func transpose(t *Table) *Table {
	columns := make([][]string, t.Widest())
	for _, row := range t.All() {
		for k, cell := range row.Cells {
			columns[k] = append(columns[k], cell)
		}
	}
	turned := &Table{File: t.File, decimal: t.decimal, countsRows: true}
	fillCounted(turned, columns[0], columns[1:])
	return turned
}
