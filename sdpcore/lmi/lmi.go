package lmi

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/sdpcore"
)

// A Problem is inequalities, and perhaps an objective.
type Problem struct {
	Matrices  map[string]mat.Matrix
	Variables []Variable
	// Objective is a 1×1 expression to minimise, or empty to ask for any feasible point.
	Objective string
	Maximise  bool
	// Constraints may be chains, such as I <= P <= 9*I.
	Constraints []string
	Outputs     []Output
}

// A Variable is an unknown matrix. If Cols is 0, it is square.
type Variable struct {
	Name       string
	Rows, Cols int
	Symmetric  bool
}

// An Error is a fault in an expression.
type Error struct {
	// Constraint is its place in Constraints, or −1 for the objective or an output.
	Constraint int
	Expression string
	// Column counts characters from 1.
	Column  int
	Problem string
	// Output is the name of the output, if the fault is in one.
	Output string
}

// Error shows the expression around the fault, and points at it.
func (e *Error) Error() string {
	const reach = 50
	place := fmt.Sprint("constraint ", e.Constraint+1)
	if e.Output != "" {
		place = "the output " + e.Output
	} else if e.Constraint < 0 {
		place = "the objective"
	}
	letters := []rune(strings.Map(func(r rune) rune { return map[bool]rune{true: r, false: ' '}[unicode.IsGraphic(r)] }, e.Expression))
	at := min(max(e.Column-1, 0), len(letters))
	first := max(0, at-reach)
	return fmt.Sprintf("%s, character %d: %s\n  %s\n  %s^", place, e.Column, e.Problem, string(letters[first:min(len(letters), at+reach)]), strings.Repeat(" ", at-first))
}

// Is matches [ErrInvalid].
func (*Error) Is(target error) bool { return target == invalid.Err }

// A Program is a problem in the core's form, where the variables make Y.
type Program struct {
	// Conic has <= for each <.
	Conic sdpcore.Problem
	// Origins has each block's place in Constraints, and Relations its kind.
	Origins   []int
	Relations []Relation
	// The objective is Constant + Sign·⟨B, Y⟩.
	Constant, Sign float64
	// Unused names the variables that no constraint has.
	Unused []string
	// Doubts has each place such as [A -B] that was taken as a difference, where MATLAB would see two blocks.
	Doubts []*Error

	variables map[string]sdpcore.Variable
	matrices  map[string]matrix
	equations []equation
	outputs   []Output
}

// A Relation is a kind of constraint.
type Relation int

// The relations.
const (
	Inequality Relation = iota // <= or >=
	Strict                     // < or >
	Equality                   // ==, whose block has two opposite rows for each cell
)

// Compile checks the problem. A fault in an expression is an [*Error].
func Compile(p Problem) (*Program, error) {
	s, err := newScope(p)
	if err != nil {
		return nil, err
	}
	program := &Program{Conic: sdpcore.Problem{B: make([]float64, s.entries)}, Sign: -1, variables: s.variables, matrices: s.matrices, outputs: slices.Clone(p.Outputs)}
	for k, text := range p.Constraints {
		if err := program.guard(k, text, func(p *parser) { program.constrain(s, k, p.constraint()) }); err != nil {
			return nil, err
		}
	}
	if len(program.Conic.Blocks) == 0 {
		return nil, invalid.New("the constraints hold whatever the variables are; add one that says something")
	}
	for _, v := range p.Variables {
		if !s.used[v.Name] {
			program.Unused = append(program.Unused, v.Name)
		}
	}
	if p.Maximise {
		program.Sign = 1
	}
	if strings.TrimSpace(p.Objective) != "" {
		if err := program.guard(-1, p.Objective, func(p *parser) { program.aim(s, p.objective()) }); err != nil {
			return program, err
		}
	}
	return program, program.checkOutputs(s)
}

// constrain adds a block for each link of a chain, or else fails and adds none.
func (p *Program) constrain(s *scope, origin int, differences []*node) {
	var sides []affine
	for _, difference := range differences {
		f := s.evaluate(difference)
		if difference.text == "==" {
			s.checkRange(difference, f)
		} else if s.checkSymmetric(difference, f); difference.rows == 1 {
			f = f.traced(scalar(1))
		}
		sides = append(sides, f)
	}
	add := func(b sdpcore.Block, relation Relation) {
		p.Conic.Blocks, p.Origins, p.Relations = append(p.Conic.Blocks, b), append(p.Origins, origin), append(p.Relations, relation)
	}
	for k, f := range sides {
		switch differences[k].text {
		case "==":
			if list := f.equations(); list != nil {
				add(equalityBlock(list), Equality)
				p.equations = append(p.equations, list...)
			}
		case "<", ">":
			add(f.block(), Strict)
		default:
			add(f.block(), Inequality)
		}
	}
}

// IsStrict reports whether any inequality is.
func (p *Program) IsStrict() bool { return slices.Contains(p.Relations, Strict) }

func (p *Program) aim(s *scope, root *node) {
	if root.kind == number {
		root.rows, root.cols = 1, 1
	}
	f := s.evaluate(root)
	if root.rows != 1 || root.cols != 1 {
		fail(0, "this is %s, and must be one number; take its trace, perhaps", root.shape())
	}
	f = f.traced(scalar(1))
	clear(p.Conic.B)
	for _, t := range f.traces {
		linalg.Axpy(p.Sign*t.m.Data[0], t.y.Pack(t.g.Dense()), p.Conic.B[t.y.First:])
	}
	if p.Constant = f.constant.Data[0]; !(math.Abs(p.Constant)+floats.Norm(p.Conic.B, 1) < 1e130) {
		fail(0, "the numbers here overflow; scale the data")
	}
}

// guard runs work on a parser of the text. If that fails it tries again with spaces between blocks, so
// that [A -B] is a difference wherever that makes sense. It reports the fault of the reading that got further.
func (p *Program) guard(constraint int, text string, work func(*parser)) *Error {
	try := func(spaced bool) (err *Error, read int) {
		var reader *parser
		defer func() {
			cause := recover()
			if f, isFault := cause.(fault); isFault {
				err, read = &Error{Constraint: constraint, Expression: text, Column: column(text, f.at), Problem: f.problem}, reader.at
			} else if cause != nil {
				panic(cause)
			}
		}()
		reader = newParser(text, spaced)
		if work(reader); reader.doubt > 0 {
			p.Doubts = append(p.Doubts, &Error{Constraint: constraint, Expression: text, Column: column(text, reader.doubt),
				Problem: "this sign was taken as an operator; put a comma before it for a new block, or a space after it if that is right"})
		}
		return nil, 0
	}
	first, read := try(false)
	if first == nil {
		return nil
	}
	if second, further := try(true); second == nil || further > read {
		return second
	}
	return first
}

// free refuses a name that a new matrix or variable cannot have.
func (s *scope) free(name string) error {
	_, isVariable := s.variables[name]
	if _, isMatrix := s.matrices[name]; isVariable || isMatrix || !isName(name) || name == "I" || reserved(name) {
		return invalid.Errorf("the name %q is taken, or is more than letters, digits and _; choose another", name)
	}
	return nil
}

func newScope(p Problem) (*scope, error) {
	if len(p.Variables) == 0 || len(p.Constraints) == 0 {
		return nil, invalid.New("a problem needs a variable and a constraint; add them")
	}
	s := &scope{matrices: map[string]matrix{}, variables: map[string]sdpcore.Variable{}, used: map[string]bool{}}
	for _, given := range p.Variables {
		v := sdpcore.Variable{First: s.entries, Rows: given.Rows, Cols: cmp.Or(given.Cols, given.Rows), Symmetric: given.Symmetric}
		if err := s.free(given.Name); err != nil {
			return nil, err
		} else if min(v.Rows, v.Cols) < 1 || max(v.Rows, v.Cols) > largestSize || v.Symmetric && v.Rows != v.Cols {
			return nil, invalid.Errorf("the variable %s is %d×%d; give it from 1 to %d rows and columns, and as many of each if it is symmetric", given.Name, v.Rows, v.Cols, largestSize)
		}
		s.variables[given.Name], s.entries = v, s.entries+v.Len()
		if err := memory.Check(fmt.Sprintf("a Schur system of order %d, for the variables' entries,", v.Len()), float64(v.Len())*float64(v.Len())); err != nil {
			return nil, fmt.Errorf("%w; use smaller variables", err)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(p.Matrices)) {
		m := p.Matrices[name]
		if err := s.free(name); err != nil {
			return nil, err
		} else if linalg.Absent(m) {
			return nil, invalid.Errorf("the matrix %s is nil", name)
		} else if rows, cols := m.Dims(); rows*cols == 0 || !(math.Abs(mat.Sum(m)) <= math.MaxFloat64) {
			return nil, invalid.Errorf("the matrix %s is empty, or has an entry that is not finite; correct it", name)
		}
		s.matrices[name] = linalg.CopyOf(m)
	}
	return s, nil
}
