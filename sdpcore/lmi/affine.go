package lmi

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
	"github.com/edmc-go/edmc/sdpcore/kron"
)

type matrix = linalg.Matrix

// An affine is a constant plus terms and traces. Its matrices are shared, and never changed.
type affine struct {
	constant matrix
	terms    []term
	traces   []trace
}

// A term is L·(A⊗Y)·R, or the same with Yᵀ. For a Sylvester map A is 1×1.
type term struct {
	y          sdpcore.Variable
	transposed bool
	l, a, r    matrix
}

// A trace is ⟨G, Y⟩·M.
type trace struct {
	y    sdpcore.Variable
	g, m matrix
}

func transpose(m matrix) matrix { return linalg.CopyOf(m.Dense().T()) }

func kronecker(a, b matrix) matrix { return linalg.CopyOf(kron.Product{A: a.Dense(), B: b.Dense()}) }

func scalar(v float64) matrix { return linalg.Shape(1, 1, []float64{v}) }

func identity(n int) matrix {
	m := linalg.New(n, n)
	m.SetIdentity()
	return m
}

func unitRow(length, k int) matrix {
	m := linalg.New(1, length)
	m.Data[k] = 1
	return m
}

func times(a, b matrix) matrix {
	c := linalg.New(a.Rows, b.Cols)
	linalg.Gemm(linalg.Plain, linalg.Plain, 1, a, b, 0, c)
	return c
}

func scaled(factor float64, m matrix) matrix {
	m = m.Clone()
	floats.Scale(factor, m.Data)
	return m
}

func variable(y sdpcore.Variable) affine {
	f := affine{constant: linalg.New(y.Rows, y.Cols)}
	if y.Len() == 1 {
		f.traces = []trace{{y, scalar(1), scalar(1)}}
	} else {
		f.terms = []term{{y: y, l: identity(y.Rows), a: scalar(1), r: identity(y.Cols)}}
	}
	return f
}

func (f affine) varies() bool { return len(f.terms)+len(f.traces) > 0 }

// mapped applies a linear map, given by what it does to a matrix and to a term.
func (f affine) mapped(onMatrix func(matrix) matrix, onTerm func(t *term)) affine {
	f = affine{onMatrix(f.constant), slices.Clone(f.terms), slices.Clone(f.traces)}
	for k := range f.terms {
		onTerm(&f.terms[k])
	}
	for k, t := range f.traces {
		f.traces[k].m = onMatrix(t.m)
	}
	return f
}

// plus uses up f, so that a long sum does not copy its terms again for each new one.
func (f affine) plus(g affine) affine {
	sum := f.constant.Clone()
	floats.Add(sum.Data, g.constant.Data)
	return affine{sum, append(f.terms, g.terms...), append(f.traces, g.traces...)}
}

func (f affine) scaled(factor float64) affine {
	return f.mapped(func(m matrix) matrix { return scaled(factor, m) }, func(t *term) { t.a = scaled(factor, t.a) })
}

func (f affine) after(c matrix) affine {
	return f.mapped(func(m matrix) matrix { return times(c, m) }, func(t *term) { t.l = times(c, t.l) })
}

func (f affine) before(c matrix) affine {
	return f.mapped(func(m matrix) matrix { return times(m, c) }, func(t *term) { t.r = times(t.r, c) })
}

func (t *term) transpose() {
	t.l, t.a, t.r, t.transposed = transpose(t.r), transpose(t.a), transpose(t.l), !t.transposed && !t.y.Symmetric
}

func (f affine) transposed() affine { return f.mapped(transpose, (*term).transpose) }

// within returns C⊗f, by C⊗(L·Z·R) = (I⊗L)(C⊗Z)(I⊗R).
func (f affine) within(c matrix) affine {
	return f.mapped(func(m matrix) matrix { return kronecker(c, m) }, func(t *term) {
		t.l, t.a, t.r = kronecker(identity(c.Rows), t.l), kronecker(c, t.a), kronecker(identity(c.Cols), t.r)
	})
}

// around returns f⊗C, which is C⊗f between commutation matrices.
func (f affine) around(c matrix) affine {
	return f.within(c).after(linalg.CopyOf(kron.Commutation{Rows: f.constant.Rows, Cols: c.Rows})).before(linalg.CopyOf(kron.Commutation{Rows: c.Cols, Cols: f.constant.Cols}))
}

// placed returns f as the block at (i, j) of a matrix of zeros.
func (f affine) placed(rows, cols, i, j int) affine {
	pad := func(m matrix, rows, cols, i, j int) matrix {
		whole := linalg.New(rows, cols)
		whole.View(i, j, m.Rows, m.Cols).Copy(m)
		return whole
	}
	return f.mapped(func(m matrix) matrix { return pad(m, rows, cols, i, j) }, func(t *term) {
		t.l, t.r = pad(t.l, rows, t.l.Cols, i, 0), pad(t.r, t.r.Rows, cols, 0, j)
	})
}

// traced returns trace(f)·M, which has only traces.
func (f affine) traced(m matrix) affine {
	times := func(of matrix) matrix { return scaled(mat.Trace(of.Dense()), m) }
	result := affine{constant: times(f.constant)}
	for _, t := range f.traces {
		result.traces = append(result.traces, trace{t.y, t.g, times(t.m)})
	}
	for _, t := range f.terms {
		result.traces = append(result.traces, trace{t.y, t.gradient(), m})
	}
	return result
}

// gradient is that of the term's trace: A•(R·L)ᵀ, in the notation of (4.0.11).
func (t term) gradient() matrix {
	if t.transposed {
		t.transpose()
	}
	g, whole := linalg.New(t.y.Rows, t.y.Cols), transpose(times(t.r, t.l))
	for k, a := range t.a.Data {
		linalg.Axpy(a, whole.View(k/t.a.Cols*g.Rows, k%t.a.Cols*g.Cols, g.Rows, g.Cols).Clone().Data, g.Data)
	}
	return g
}

// linearAt returns the value without the constant, and the largest entry of any one summand.
func (f affine) linearAt(y []float64) (sum matrix, size float64) {
	sum = linalg.New(f.constant.Rows, f.constant.Cols)
	add := func(factor float64, m matrix) {
		linalg.Axpy(factor, m.Data, sum.Data)
		size = max(size, math.Abs(factor)*floats.Norm(m.Data, math.Inf(1)))
	}
	for _, t := range f.terms {
		value := linalg.Of(t.y.Of(y))
		if t.transposed {
			value = transpose(value)
		}
		add(1, times(times(t.l, kronecker(t.a, value)), t.r))
	}
	for _, t := range f.traces {
		add(linalg.Dot(t.y.Pack(t.g.Dense()), y[t.y.First:]), t.m)
	}
	return sum, size
}

// block returns the core's form of f ⪰ 0. Its symmetric part stays the same if a term is transposed.
func (f affine) block() sdpcore.Block {
	var maps sdpcore.Maps
	negated, c := f.scaled(-1), f.constant.Clone()
	for _, t := range negated.terms {
		if t.transposed {
			t.transpose()
		}
		maps.Terms = append(maps.Terms, sdpcore.Term{Y: t.y, L: t.l.Dense(), A: t.a.Dense(), R: t.r.Dense()})
	}
	for _, t := range negated.traces {
		maps.Traces = append(maps.Traces, sdpcore.Trace{Y: t.y, G: t.g.Dense(), M: t.m.Dense()})
	}
	c.Symmetrise()
	return sdpcore.Block{Cone: sdpcore.PSD, Size: c.Rows, C: c.Dense(), A: maps}
}
