package lmi

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/sdpcore"
)

// A scope has what the names stand for.
type scope struct {
	matrices  map[string]matrix
	variables map[string]sdpcore.Variable
	entries   int // of Y
	used      map[string]bool
	probe     []float64 // a random Y
}

type evaluator struct {
	*scope
	scalings map[*node]int
}

func (s *scope) evaluate(root *node) affine { return evaluator{s, s.size(root)}.of(root) }

func (e evaluator) of(n *node) affine {
	var parts []affine
	for _, part := range n.parts {
		parts = append(parts, e.of(part))
	}
	terms := 0
	for _, part := range parts {
		terms += len(part.terms) + len(part.traces)
	}
	if side := float64(max(n.rows, n.cols)); memory.Check("", 8*float64(1+terms)*side*side) != nil {
		fail(n.at, "%d terms of this size do not fit in the memory; make it smaller", terms)
	}
	switch n.kind {
	case number, name, "eye":
		return e.leaf(n)
	case "+":
		return parts[0].plus(parts[1])
	case "-":
		return parts[0].plus(parts[1].scaled(-1))
	case "'":
		return parts[0].transposed()
	case "trace":
		return parts[0].traced(scalar(1))
	case "inv":
		if parts[0].varies() {
			fail(n.at, "this inverts or divides by a variable, which is not linear; take a Schur complement, or list it under outputs")
		}
		return affine{constant: inverse(n, parts[0].constant)}
	case entry:
		i, j := n.place(n.parts[0])
		return parts[0].after(unitRow(n.parts[0].rows, i)).before(transpose(unitRow(n.parts[0].cols, j)))
	case mirror: // its bracket fills it in
		return affine{}
	case blocks:
		return assemble(n, parts)
	default:
		return e.product(n, parts[0], parts[1])
	}
}

func (e evaluator) leaf(n *node) affine {
	given, isGiven := e.matrices[n.text]
	switch v, isVariable := e.variables[n.text]; {
	case n.kind == number && n.value == 0:
		return affine{constant: linalg.New(n.rows, n.cols)}
	case n.kind == number:
		return affine{constant: scalar(n.value)}
	case isGiven:
		return affine{constant: given}
	case isVariable:
		e.used[n.text] = true
		return variable(v)
	default:
		return affine{constant: identity(n.rows)}
	}
}

func (e evaluator) product(n *node, a, b affine) affine {
	k, scales := e.scalings[n]
	if scales && k == 1 {
		a, b = b, a
	}
	switch {
	case a.varies() && b.varies():
		fail(n.at, "both factors have a variable, so this is not linear; substitute a new variable for the product, or take a Schur complement")
	case scales && a.varies():
		return a.traced(b.constant)
	case scales:
		return b.scaled(a.constant.Data[0])
	case n.kind == "kron" && a.varies():
		return a.around(b.constant)
	case n.kind == "kron":
		return b.within(a.constant)
	case a.varies():
		return a.before(b.constant)
	}
	return b.after(a.constant)
}

func assemble(n *node, parts []affine) affine {
	whole, i, j := affine{constant: linalg.New(n.rows, n.cols)}, 0, 0
	for k, part := range parts {
		if n.parts[k].kind == mirror {
			part = parts[n.opposite(k)].transposed()
		}
		whole.constant.View(i, j, part.constant.Rows, part.constant.Cols).Copy(part.constant)
		if part.varies() {
			placed := part.placed(n.rows, n.cols, i, j)
			whole.terms, whole.traces = append(whole.terms, placed.terms...), append(whole.traces, placed.traces...)
		}
		if j += part.constant.Cols; j == n.cols {
			i, j = i+part.constant.Rows, 0
		}
	}
	return whole
}

// checkRange returns the constant and the rest at a random point, with the sizes of their summands, unless they overflow.
func (s *scope) checkRange(n *node, f affine) (values [2]matrix, sizes [2]float64) {
	for rng := rand.New(rand.NewPCG(1, 1)); len(s.probe) < s.entries; {
		s.probe = append(s.probe, rng.NormFloat64())
	}
	values[0], sizes[0] = f.constant, floats.Norm(f.constant.Data, math.Inf(1))
	values[1], sizes[1] = f.linearAt(s.probe)
	if !(max(sizes[0], sizes[1]) < 1e143) || floats.HasNaN(values[0].Data) || floats.HasNaN(values[1].Data) {
		fail(n.at, "the numbers here overflow; scale the data")
	}
	return values, sizes
}

// checkSymmetric tries the constant, and the rest at a random point, which shows any fault.
func (s *scope) checkSymmetric(n *node, f affine) {
	if n.rows != n.cols {
		fail(n.at, "the sides are %s, and an inequality between matrices needs square ones; for bounds on entries, give each its own", n.shape())
	}
	values, sizes := s.checkRange(n, f)
	for k, m := range values {
		const digits, rounding = 1e-7, 1e-13 // a file may have single precision
		floor := rounding * sizes[k]
		for i := range m.Rows {
			for j := range i {
				if below, above := m.At(i, j), m.At(j, i); math.Abs(below-above) > digits*math.Abs(below+above)+floor {
					fail(n.at, "this is not symmetric: the entries at (%d, %d) and (%d, %d) differ in %s; add the missing transpose, as in A'*P + P*A, or declare the variable symmetric",
						j+1, i+1, i+1, j+1, []string{"their constants", "their variables"}[k])
				}
			}
		}
	}
}
