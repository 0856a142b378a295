package lmi

import (
	"fmt"
	"maps"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/linalg"
)

// An Output is a matrix to compute from the answer, such as a gain L*inv(P). It need not be linear in
// the variables, and may use the outputs before it.
type Output struct{ Name, Expression string }

// checkOutputs parses and sizes them, so that no solve is lost to a typing error.
func (p *Program) checkOutputs(s *scope) error {
	sized := &scope{matrices: maps.Clone(s.matrices), variables: s.variables}
	for _, o := range p.outputs {
		if err := sized.free(o.Name); err != nil {
			return err
		}
		if err := o.guard(p, func(root *node) {
			sized.size(root)
			sized.matrices[o.Name] = matrix{Rows: root.rows, Cols: root.cols}
		}); err != nil {
			return err
		}
	}
	return nil
}

func (o Output) guard(program *Program, work func(root *node)) error {
	before := len(program.Doubts)
	err := program.guard(-1, o.Expression, func(p *parser) { work(p.objective()) })
	for _, doubt := range program.Doubts[before:] {
		doubt.Output = o.Name
	}
	if err == nil {
		return nil
	}
	err.Output = o.Name
	return err
}

// computeOutputs stops at the first that fails.
func (p *Program) computeOutputs(r *Result) {
	known := &scope{matrices: maps.Clone(p.matrices)}
	for name, value := range r.Values {
		known.matrices[name] = linalg.Of(value)
	}
	r.Outputs = map[string]*mat.Dense{}
	for _, o := range p.outputs {
		if r.OutputError = o.guard(&Program{}, func(root *node) { // its doubts are known
			value := known.evaluate(root).constant
			if size := linalg.Largest(value.Data); math.IsInf(size, 0) || floats.HasNaN(value.Data) {
				fail(0, "the numbers here overflow; scale the data")
			}
			known.matrices[o.Name], r.Outputs[o.Name] = value, value.Clone().Dense()
		}); r.OutputError != nil {
			return
		}
	}
}

// inverse scales the rows and the columns first, so that their units do not pass for singularity.
func inverse(n *node, m matrix) matrix {
	const worst = 1e14 // condition, which leaves two digits
	even, rows, cols := m.Clone(), make([]float64, m.Rows), make([]float64, m.Rows)
	for _, factors := range [][]float64{rows, cols} {
		for i := range factors {
			factors[i] = math.Ldexp(1, -math.Ilogb(max(linalg.Largest(even.Row(i)), 0x1p-1000)))
			floats.Scale(factors[i], even.Row(i))
		}
		even = transpose(even)
	}
	var inverted mat.Dense
	if err := inverted.Inverse(even.Dense()); err != nil || !(mat.Norm(&inverted, 1)*mat.Norm(even.Dense(), 1) < worst) {
		fail(n.at, "%s", map[bool]string{true: "this divides by 0; correct it", false: fmt.Sprintf("this %d×%[1]d matrix is singular to rounding, and has no inverse; check it", m.Rows)}[n.text == "/"])
	}
	inverted.Apply(func(i, j int, v float64) float64 { return cols[i] * v * rows[j] }, &inverted)
	return linalg.Of(&inverted)
}
