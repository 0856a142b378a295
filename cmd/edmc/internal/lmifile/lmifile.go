package lmifile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/document"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/sdpcore/lmi"
)

// A File is a problem, less the matrices that stand in other files.
type File struct {
	lmi.Problem
	Paths []Path
	// Lines has the objective's line, and then each constraint's.
	Lines []int
	// OutputLines has each output's line, by its name.
	OutputLines map[string]int
}

// A Path is where a matrix is, relative to the file.
type Path struct{ Name, Path string }

func fault(n *yaml.Node, problem string) error { return fmt.Errorf("line %d: %s", n.Line, problem) }

// Parse reads a file's content.
func Parse(raw string) (*File, error) {
	content, err := document.Decode(raw)
	if err != nil {
		return nil, err
	}
	var root yaml.Node
	if err := yaml.Unmarshal([]byte(content), &root); err != nil {
		return nil, fmt.Errorf("%w; correct that place, and put a constraint that starts with [ in double quotes", err)
	} else if len(root.Content) == 0 {
		return nil, errors.New("the file is empty; it needs variables and constraints")
	}
	f := &File{Problem: lmi.Problem{Matrices: map[string]mat.Matrix{}}, Lines: []int{0}, OutputLines: map[string]int{}}
	return f, each(root.Content[0], f.section)
}

func resolved(n *yaml.Node) *yaml.Node { return cmp.Or(n.Alias, n) }

func isNull(n *yaml.Node) bool { return n.ShortTag() == "!!null" }

// each visits a mapping's keys and values.
func each(n *yaml.Node, visit func(key, value *yaml.Node) error) error {
	if n.Kind != yaml.MappingNode && !isNull(n) {
		return fault(n, "this must have names and values, as in P: {rows: 2}")
	}
	seen := map[string]bool{}
	for pair := range slices.Chunk(n.Content, 2) {
		if seen[pair[0].Value] {
			return fault(pair[0], fmt.Sprintf("%q is given twice; keep one", pair[0].Value))
		}
		seen[pair[0].Value] = true
		if err := visit(pair[0], resolved(pair[1])); err != nil {
			return err
		}
	}
	return nil
}

func unknown(key *yaml.Node, known ...string) error {
	return fault(key, fmt.Sprintf("there is no key %q; the nearest is %q", key.Value, text.Nearest(key.Value, known)))
}

func (f *File) section(key, value *yaml.Node) (err error) {
	switch name := strings.ToLower(key.Value); name {
	case "matrices":
		return each(value, f.matrix)
	case "variables":
		return each(value, f.variable)
	case "minimize", "minimise", "maximize", "maximise":
		if f.Lines[0] > 0 {
			return fault(key, "there are two objectives; keep one")
		}
		f.Maximise, f.Lines[0] = strings.HasPrefix(name, "max"), value.Line
		f.Objective, err = expression(value)
		return err
	case "outputs":
		return each(value, func(name, value *yaml.Node) error {
			text, err := expression(value)
			f.Outputs, f.OutputLines[name.Value] = append(f.Outputs, lmi.Output{Name: name.Value, Expression: text}), value.Line
			return err
		})
	case "constraints":
		items := value.Content
		if value.Kind != yaml.SequenceNode {
			items = []*yaml.Node{value}
		}
		for _, item := range items {
			constraint, err := expression(resolved(item))
			if err != nil {
				return err
			}
			f.Constraints, f.Lines = append(f.Constraints, constraint), append(f.Lines, item.Line)
		}
		return nil
	}
	return unknown(key, "matrices", "variables", "minimize", "maximize", "constraints", "outputs")
}

func expression(n *yaml.Node) (string, error) {
	if n.Kind != yaml.ScalarNode || isNull(n) {
		return "", fault(n, "this must be an expression; write one, in double quotes if it starts with [")
	}
	return n.Value, nil
}

func (f *File) variable(name, sizes *yaml.Node) error {
	v := lmi.Variable{Name: name.Value}
	err := each(sizes, func(key, value *yaml.Node) error {
		size := map[string]*int{"rows": &v.Rows, "cols": &v.Cols, "columns": &v.Cols}[strings.ToLower(key.Value)]
		switch {
		case size != nil:
			if *size, _ = strconv.Atoi(value.Value); *size < 1 {
				return fault(value, key.Value+" must be a positive whole number; correct it")
			}
		case !strings.EqualFold(key.Value, "symmetric"):
			return unknown(key, "rows", "cols", "symmetric")
		case value.Decode(&v.Symmetric) != nil:
			return fault(value, "symmetric must be true or false; correct it")
		}
		return nil
	})
	if f.Variables = append(f.Variables, v); err == nil && v.Rows == 0 {
		return fault(name, "this variable has no size; give one, as in {rows: 2, symmetric: true} or {rows: 2, cols: 3}")
	}
	return err
}

// matrix reads a number, a list of rows, or a path.
func (f *File) matrix(name, value *yaml.Node) error {
	rows := value.Content
	if _, err := strconv.ParseFloat(value.Value, 64); err == nil {
		rows = []*yaml.Node{{Kind: yaml.SequenceNode, Content: []*yaml.Node{value}}}
	} else if value.Kind == yaml.ScalarNode && !isNull(value) {
		f.Paths = append(f.Paths, Path{name.Value, value.Value})
		return nil
	}
	var data []float64
	for k, row := range rows {
		if row = resolved(row); row.Kind != yaml.SequenceNode || len(row.Content) == 0 || k*len(row.Content) != len(data) {
			return fault(row, "each row must be a list of as many numbers as the first, as in [[1, 2], [3, 4]], or [[1], [2]] for a column")
		}
		for _, cell := range row.Content {
			v, err := strconv.ParseFloat(resolved(cell).Value, 64)
			if data = append(data, v); err != nil || !(math.Abs(v) <= 1e50) {
				return fault(cell, fmt.Sprintf("%q is not a number of up to 1e50; correct it, and put commas between numbers", cell.Value))
			}
		}
		if err := text.CheckSize(float64(len(rows)) * float64(len(row.Content))); err != nil {
			return fault(row, err.Error()+"; use a smaller matrix")
		}
	}
	if data == nil {
		return fault(name, "this matrix has no value; give its rows, a number, or the path of a table")
	}
	f.Matrices[name.Value] = mat.NewDense(len(rows), len(data)/len(rows), data)
	return nil
}
