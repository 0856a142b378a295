package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/internal/text"
)

var (
	mayBeJSON  = regexp.MustCompile(`^\s*(\{\s*["}]|\[\s*([\[\]{"\d-]|null|NaN))`).MatchString
	surelyJSON = regexp.MustCompile(`^\s*(\{\s*"|\[\s*[\[{])`).MatchString
)

// The keys, best first, under which routing services and libraries put a table, its labels, and a route's length.
var (
	tableKeys = []string{
		"distances", "distancematrix", "distance", "sourcestotargets", "routematrix", "matrix", "rows", "pairs", "edges", "links", "ranges",
		"data", "values", "durations", "times",
	}
	rowLabelKeys    = []string{"index", "sources", "origins", "originaddresses"}
	columnLabelKeys = []string{"columns", "destinations", "targets", "destinationaddresses"}
	labelKeys       = []string{"labels", "ids", "names"}
	lengthKeys      = []string{"distance", "distancemeters", "lengthinmeters", "traveldistance", "value", "length", "weight"}
)

// readJSON reads the table in a document, or the one under the given key.
func readJSON(t *Table, root node, key string) error {
	var parent node
	if key != "" {
		k := slices.IndexFunc(root.items, func(item node) bool { return item.key == key })
		if k < 0 {
			return t.Fault(0, 0, fmt.Sprintf("there is no key %s; choose from %s", Quote(key), text.List(keysOf(root.items))))
		}
		parent, root = root, root.items[k]
	}
	if message, found := root.member("message", "errormessage"); found && message.kind == textNode && !isEnvelope(root) && !isTable(root) {
		return t.Fault(0, 0, fmt.Sprintf("this reply has no table, and says %s; ask the service again", Quote(message.cell)))
	}
	for isEnvelope(root) {
		inner, problem := openEnvelope(root)
		if problem != "" {
			return t.Fault(0, 0, problem)
		}
		parent, root = root, inner
	}
	form := "JSON"
	if root.key != "" {
		form = Quote(root.key) + " in JSON"
	}
	t.Form, t.countsRows = append(t.Form, form), true
	return layOut(t, root, parent)
}

func keysOf(items []node) (keys []string) {
	for _, item := range items {
		keys = append(keys, item.key)
	}
	return keys
}

// isTable holds for an array of rows, and for an object of rows or of columns.
func isTable(n node) bool { return n.holds(node.isArray) || n.holds(node.isObject) }

// isEnvelope tells an object with a table inside from one that is a table. A record may have a place or a remark inside.
func isEnvelope(n node) bool {
	if !n.isObject() {
		return false
	}
	if inner, found := n.member(tableKeys...); found && (inner.holds(node.isArray) || inner.isArray() && isTable(inner) || isEnvelope(inner)) {
		return true
	}
	return slices.ContainsFunc(n.items, func(item node) bool { return item.isArray() && isTable(item) }) ||
		!isTable(n) && slices.ContainsFunc(n.items, isTable)
}

// openEnvelope returns the member with the best name for a table, or else the only table.
func openEnvelope(n node) (inner node, problem string) {
	n.items = slices.DeleteFunc(slices.Clone(n.items), func(item node) bool { return !isTable(item) && !isEnvelope(item) })
	if inner, found := n.member(tableKeys...); found {
		return inner, ""
	} else if len(n.items) == 1 {
		return n.items[0], ""
	}
	return inner, fmt.Sprintf("the keys %s all have tables; write FILE#KEY to choose one", text.List(keysOf(n.items)))
}

// labelsIn returns the first list of n labels under one of the keys. A routing service names a place after
// its street, so names that are blank or repeat are no labels.
func labelsIn(parent node, keys []string, n int) []string {
	for _, key := range slices.Concat(keys, labelKeys) {
		list, _ := parent.member(key)
		var labels []string
		for _, item := range list.items {
			if item.isObject() {
				item, _ = item.member("id", "name", "label")
			}
			labels = append(labels, item.cell)
		}
		if list.isArray() && len(labels) == n && !slices.Contains(labels, "") && len(slices.Compact(slices.Sorted(slices.Values(labels)))) == n {
			return labels
		}
	}
	return nil
}

// cellOf gives a value's cell. That of an object is the length in it, as of a route, and is missing if there is none.
func cellOf(t *Table, n node) string {
	switch n.kind {
	case numberNode:
		t.noteNumber(n.cell)
	case arrayNode:
		return "[…]"
	case objectNode:
		if hasFailed(n) {
			return ""
		} else if length, found := n.member(lengthKeys...); found {
			return cellOf(t, length)
		} else if inner, found := n.member("response", "routesummary", "summary"); found {
			return cellOf(t, inner)
		}
	}
	return n.cell
}

// noRoute has the conditions of a route that was not found.
var noRoute = []string{"ROUTE_NOT_FOUND", "NOT_FOUND", "ZERO_RESULTS"}

// hasFailed tells a route that was not found, whose length a service may give as 0.
func hasFailed(route node) bool {
	failure, _ := route.member("error")
	condition, _ := route.member("condition", "status")
	return failure.cell != "" || failure.items != nil || slices.Contains(noRoute, condition.cell)
}

// isRouted tells a routing service's matrix, which has a row for each source, by its key or by what stands beside it.
func isRouted(parent node) bool {
	has := func(keys ...string) bool { _, found := parent.member(keys...); return found }
	return has("sourcestotargets", "routematrix", "destinations", "targets", "destinationaddresses") || has("distances") && has("durations", "times")
}

func isCount(key string) bool { return key != "" && strings.Trim(key, "0123456789") == "" }
