package table

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/internal/text"
)

// A node is a JSON value. Unlike a map, it keeps an object's keys in order.
type node struct {
	kind nodeKind
	// key is its name in an object, and cell a scalar as a table's cell.
	key, cell string
	items     []node
}

type nodeKind uint8

const (
	nullNode nodeKind = iota
	numberNode
	textNode
	arrayNode
	objectNode
)

func (n node) isScalar() bool { return n.kind < arrayNode }
func (n node) isArray() bool  { return n.kind == arrayNode }
func (n node) isObject() bool { return n.kind == objectNode }

// holds reports whether the node has items, and all that are not null pass the test.
func (n node) holds(test func(node) bool) bool {
	return slices.ContainsFunc(n.items, test) && !slices.ContainsFunc(n.items, func(item node) bool { return item.kind != nullNode && !test(item) })
}

// member returns the first of the named members that an object has. Letter case and underscores do not count.
func (n node) member(names ...string) (node, bool) {
	for _, name := range names {
		for _, item := range n.items {
			if n.isObject() && strings.EqualFold(strings.ReplaceAll(item.key, "_", ""), name) {
				return item, true
			}
		}
	}
	return node{}, false
}

// pythonConstants matches what Python writes for numbers that JSON lacks, and strings, to pass over those.
var pythonConstants = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|NaN|-?Infinity`)

// A jsonParser builds nodes from a decoder's tokens.
type jsonParser struct {
	*json.Decoder
	nodes int
}

// parseJSON reads one value, or several as an array, which is JSON Lines. It returns the line of a fault.
func parseJSON(content string) (root node, line int, err error) {
	if strings.Contains(content, "NaN") || strings.Contains(content, "Infinity") {
		content = pythonConstants.ReplaceAllStringFunc(content, func(match string) string {
			if match[0] == '"' {
				return match
			}
			return strconv.Quote(match)
		})
	}
	p := jsonParser{Decoder: json.NewDecoder(strings.NewReader(content))}
	p.UseNumber()
	root.kind = arrayNode
	for end := int64(len(strings.TrimRight(content, " \t\n"))); p.InputOffset() < end; {
		value, err := p.value(0)
		if errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
		if err != nil {
			return root, 1 + strings.Count(content[:p.InputOffset()], "\n"), err
		}
		root.items = append(root.items, value)
	}
	if len(root.items) == 1 {
		root = root.items[0]
	}
	return root, 0, nil
}

func (p *jsonParser) value(depth int) (n node, err error) {
	const (
		deepest     = 100
		checkEvery  = 1 << 16
		bytesOfText = 12 // a node takes the memory that so much text would
	)
	if p.nodes++; depth > deepest {
		return n, fmt.Errorf("its brackets are nested over %d deep", deepest)
	} else if p.nodes%checkEvery == 0 {
		if err := text.CheckSize(bytesOfText * float64(p.nodes)); err != nil {
			return n, err
		}
	}
	token, err := p.Token()
	switch token := token.(type) {
	case json.Delim:
		return p.items(token == '{', depth)
	case json.Number:
		n = node{kind: numberNode, cell: respellNumber(string(token))}
	case string:
		n = node{kind: textNode, cell: token}
	case bool:
		n = node{kind: textNode, cell: strings.ToUpper(strconv.FormatBool(token))}
	}
	return n, err
}

// items reads on from an opening bracket.
func (p *jsonParser) items(keyed bool, depth int) (n node, err error) {
	if n.kind = arrayNode; keyed {
		n.kind = objectNode
	}
	for p.More() {
		var key node
		if keyed {
			if key, err = p.value(depth + 1); err != nil {
				return n, err
			}
		}
		item, err := p.value(depth + 1)
		if err != nil {
			return n, err
		}
		item.key = key.cell
		n.items = append(n.items, item)
	}
	_, err = p.Token()
	return n, err
}
