package lmi

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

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
}

// A Variable is an unknown matrix. If Cols is 0, it is square.
type Variable struct {
	Name       string
	Rows, Cols int
	Symmetric  bool
}

// An Error is a fault in an expression.
type Error struct {
	// Constraint is its place in Constraints, or −1 for the objective.
	Constraint int
	Expression string
	// Column counts characters from 1.
	Column  int
	Problem string
}

// Error shows the expression around the fault, and points at it.
func (e *Error) Error() string {
	const reach = 50
	place := fmt.Sprint("constraint ", e.Constraint+1)
	if e.Constraint < 0 {
		place = "the objective"
	}
	letters := []rune(strings.Map(func(r rune) rune { return map[bool]rune{true: r, false: ' '}[unicode.IsGraphic(r)] }, e.Expression))
	at := min(max(e.Column-1, 0), len(letters))
	first := max(0, at-reach)
	return fmt.Sprintf("%s, character %d: %s\n  %s\n  %s^", place, e.Column, e.Problem, string(letters[first:min(len(letters), at+reach)]), strings.Repeat(" ", at-first))
}

// A Program is a problem in the core's form, where the variables make Y.
type Program struct {
	Conic sdpcore.Problem
	// Origins has each block's place in Constraints.
	Origins []int
	// The objective is Constant + Sign·⟨B, Y⟩.
	Constant, Sign float64
	// Unused names the variables that no constraint has.
	Unused []string

	variables map[string]sdpcore.Variable
}

// Compile checks the problem. A fault in an expression is an [*Error].
func Compile(p Problem) (*Program, error) {
	s, err := newScope(p)
	if err != nil {
		return nil, err
	}
	program := &Program{Conic: sdpcore.Problem{B: make([]float64, s.entries)}, Sign: -1, variables: s.variables}
	for k, text := range p.Constraints {
		if err := guard(k, text, func() {
			for _, difference := range newParser(text).constraint() {
				f := s.evaluate(difference)
				if s.checkSymmetric(difference, f); difference.rows == 1 {
					f = f.traced(scalar(1))
				}
				program.Conic.Blocks, program.Origins = append(program.Conic.Blocks, f.block()), append(program.Origins, k)
			}
		}); err != nil {
			return nil, err
		}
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
		err = guard(-1, p.Objective, func() { program.aim(s, newParser(p.Objective).objective()) })
	}
	return program, err
}

func (p *Program) aim(s *scope, root *node) {
	if root.kind == number {
		root.rows, root.cols = 1, 1
	}
	f := s.evaluate(root)
	if root.rows != 1 || root.cols != 1 {
		fail(0, "this is %s, and must be one number; take its trace, perhaps", root.shape())
	}
	f = f.traced(scalar(1))
	for _, t := range f.traces {
		linalg.Axpy(p.Sign*t.m.Data[0], t.y.Pack(t.g.Dense()), p.Conic.B[t.y.First:])
	}
	if p.Constant = f.constant.Data[0]; !(math.Abs(p.Constant)+floats.Norm(p.Conic.B, 1) < 1e130) {
		fail(0, "the numbers here overflow; scale the data")
	}
}

func guard(constraint int, text string, work func()) (err error) {
	defer func() {
		cause := recover()
		if f, isFault := cause.(fault); isFault {
			err = &Error{constraint, text, column(text, f.at), f.problem}
		} else if cause != nil {
			panic(cause)
		}
	}()
	work()
	return nil
}

func newScope(p Problem) (*scope, error) {
	if len(p.Variables) == 0 || len(p.Constraints) == 0 {
		return nil, errors.New("a problem needs a variable and a constraint; add them")
	}
	s := &scope{matrices: map[string]matrix{}, variables: map[string]sdpcore.Variable{}, used: map[string]bool{}}
	free := func(name string) error {
		if _, taken := s.variables[name]; taken || !isName(name) || name == "I" || arities[name] > 0 {
			return fmt.Errorf("the name %q is taken, or is more than letters, digits and _; choose another", name)
		}
		return nil
	}
	for _, given := range p.Variables {
		v := sdpcore.Variable{First: s.entries, Rows: given.Rows, Cols: cmp.Or(given.Cols, given.Rows), Symmetric: given.Symmetric}
		if err := free(given.Name); err != nil {
			return nil, err
		} else if min(v.Rows, v.Cols) < 1 || max(v.Rows, v.Cols) > largestSize || v.Symmetric && v.Rows != v.Cols {
			return nil, fmt.Errorf("the variable %s is %d×%d; give it from 1 to %d rows and columns, and as many of each if it is symmetric", given.Name, v.Rows, v.Cols, largestSize)
		}
		s.variables[given.Name], s.entries = v, s.entries+v.Len()
		if err := memory.Check(fmt.Sprintf("a Schur system of order %d, for the variables' entries,", v.Len()), float64(v.Len())*float64(v.Len())); err != nil {
			return nil, fmt.Errorf("%w; use smaller variables", err)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(p.Matrices)) {
		m := p.Matrices[name]
		if err := free(name); err != nil {
			return nil, err
		} else if m == nil {
			return nil, fmt.Errorf("the matrix %s is nil", name)
		} else if rows, cols := m.Dims(); rows*cols == 0 || !(math.Abs(mat.Sum(m)) <= math.MaxFloat64) {
			return nil, fmt.Errorf("the matrix %s is empty, or has an entry that is not finite; correct it", name)
		}
		s.matrices[name] = linalg.CopyOf(m)
	}
	return s, nil
}

// A Result is the core's, in the problem's terms. DualInfeasible says that no values meet the
// constraints, and X has the proof. PrimalInfeasible says that the objective has no limit along Values.
type Result struct {
	*sdpcore.Result
	Values    map[string]*mat.Dense
	Objective float64
	// Margins has each block's least eigenvalue at Values, which is positive only if the block holds
	// strictly. It is nil beside a ray.
	Margins []float64
	// Trivial names the variables for which 0 does as well as Values. Their
	// constraints are homogeneous, and may have been meant as strict.
	Trivial []string
}

// Solve solves the program, always in equilibrated units, since the states of a model have no common
// unit. The error is as for [sdpcore.Solve].
func (p *Program) Solve(ctx context.Context, settings sdpcore.Settings) (*Result, error) {
	settings.Equilibrated = true
	found, err := sdpcore.Solve(ctx, p.Conic, settings)
	if err != nil {
		return nil, err
	}
	r := &Result{Result: found, Values: map[string]*mat.Dense{}, Objective: p.Constant + p.Sign*linalg.Dot(p.Conic.B, found.Y)}
	for name, v := range p.variables {
		r.Values[name] = v.Of(found.Y)
	}
	if r.Status == sdpcore.PrimalInfeasible || r.Status == sdpcore.DualInfeasible {
		return r, nil
	}
	for _, b := range p.Conic.Blocks {
		r.Margins = append(r.Margins, margin(b, r.Y))
	}
	r.Trivial = p.trivial(r)
	return r, nil
}
