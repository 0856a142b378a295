package psd

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/nearest"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/memory"
)

// A realForm is a problem made real, with its floor taken off the diagonal, and in units that are
// powers of two near its typical entry and weight.
type realForm struct {
	nearest.Problem
	given *Problem
	// width is how many rows stand for one given row: 2 if Hermitian.
	width            int
	unit, weightUnit float64
}

func newRealForm(p *Problem) (*realForm, error) {
	if err := p.validateShape(); err != nil {
		return nil, err
	}
	f, n := &realForm{given: p, width: 1}, p.Values.SymmetricDim()
	if p.Imag != nil {
		f.width = 2
	}
	order := f.width * n
	if err := memory.Check(fmt.Sprintf("a matrix of %d rows", n), nearest.Copies*float64(order)*float64(order)); err != nil {
		return nil, err
	}
	f.A, f.Weight, f.Size = linalg.New(order, order), linalg.New(order, order), 1
	for i := range n {
		for j := i; j < n; j++ {
			re, im, h := p.entry(i, j)
			if err := validateEntry(i, j, re, im, h); err != nil {
				return nil, err
			}
			if i == j {
				re -= p.MinEig
			}
			f.set(f.A, i, j, re, im, -im)
			f.set(f.Weight, i, j, h*h, h*h, h*h)
		}
	}
	f.A.MirrorUpper()
	f.Weight.MirrorUpper()
	f.Scales = nearest.RowScales(&f.Problem, p.MinEig)
	f.unit, f.weightUnit = normalise(&f.Problem)
	for _, e := range p.Equalities {
		f.Equalities = append(f.Equalities, f.equality(e))
	}
	if p.limited() {
		return f, f.addLimits()
	}
	return f, nil
}

// set writes the cells that stand for entry (i, j).
func (f *realForm) set(m linalg.Matrix, i, j int, same, below, above float64) {
	i, j = f.width*i, f.width*j
	if m.Set(i, j, same); f.width == 2 {
		m.Set(i+1, j+1, same)
		m.Set(i+1, j, below)
		m.Set(i, j+1, above)
	}
}

// get reads entry (i, j). Averaging its two copies keeps the cone, and lessens the misfit.
func (f *realForm) get(m linalg.Matrix, i, j int) (re, im float64) {
	if f.width == 1 {
		return m.At(i, j), 0
	}
	return (m.At(2*i, 2*j) + m.At(2*i+1, 2*j+1)) / 2, (m.At(2*i+1, 2*j) - m.At(2*i, 2*j+1)) / 2
}

// parts is get for a whole matrix, times a factor. It may take over m's memory.
func (f *realForm) parts(m linalg.Matrix, factor float64) (re *mat.SymDense, im *mat.Dense) {
	n := m.Rows / f.width
	if re = mat.NewSymDense(n, m.Data[:n*n]); f.width == 2 {
		re, im = mat.NewSymDense(n, nil), mat.NewDense(n, n, nil)
	}
	for i, cells := 0, re.RawSymmetric().Data; i < n; i++ {
		for j := range n {
			x, y := f.get(m, i, j)
			if cells[i*n+j] = factor * x; im != nil {
				im.Set(i, j, factor*y)
			}
		}
	}
	return re, im
}

// normalise divides the entries and the weights by powers of two near their typical sizes, and returns those.
func normalise(p *nearest.Problem) (unit, weightUnit float64) {
	const sample = 10_000
	var variances, weights []float64
	for i := range p.A.Rows {
		variances = append(variances, math.Abs(p.A.At(i, i)))
	}
	for _, w := range p.Weight.Data {
		if len(weights) < sample && w > 0 && !nearest.IsFixed(w) {
			weights = append(weights, math.Sqrt(w))
		}
	}
	// Entries far above the diagonal set the scale of the rounding.
	const widest = 1e-4
	unit = powerOfTwo(max(nearest.Typical(variances), widest*math.Max(slices.Max(p.A.Data), -slices.Min(p.A.Data))))
	weightUnit = powerOfTwo(nearest.Typical(weights))
	for k := range p.A.Data {
		p.A.Data[k] /= unit
		p.Weight.Data[k] /= weightUnit * weightUnit
	}
	floats.Scale(1/unit, p.Scales)
	return unit, weightUnit
}

func powerOfTwo(v float64) float64 { return math.Ldexp(1, math.Ilogb(cmp.Or(v, 1))) }

// misfitUnit turns a misfit into ‖H∘(A − P)‖_F.
func (f *realForm) misfitUnit() float64 { return f.unit * f.weightUnit / math.Sqrt(float64(f.width)) }

// equality has coefficients of norm 1, shared between an entry's copies.
func (f *realForm) equality(e Equality) nearest.Equality {
	row, size := nearest.Equality{Value: e.Value}, 0.0
	add := func(i, j int, v float64) {
		if v != 0 {
			row.Terms, size = append(row.Terms, nearest.Term{I: i, J: j, Value: v}), math.Hypot(size, v)
		}
	}
	for _, t := range e.Terms {
		if t.I == t.J {
			row.Value -= t.Re * f.given.MinEig
		}
		if f.width == 1 {
			add(t.I, t.J, t.Re)
			continue
		}
		add(2*t.I, 2*t.J, t.Re/2)
		add(2*t.I+1, 2*t.J+1, t.Re/2)
		add(2*t.I+1, 2*t.J, t.Im/2)
		add(2*t.I, 2*t.J+1, -t.Im/2)
	}
	for k := range row.Terms {
		row.Terms[k].Value /= size
	}
	row.Value /= f.unit * cmp.Or(size, 1)
	return row
}

// expand lists the rows that stand for the given ones.
func (f *realForm) expand(rows []int) (expanded []int) {
	for _, i := range rows {
		for k := range f.width {
			expanded = append(expanded, f.width*i+k)
		}
	}
	return expanded
}

// contract undoes expand, for rows in any order.
func (f *realForm) contract(expanded []int) (rows []int) {
	for _, i := range expanded {
		rows = append(rows, i/f.width)
	}
	slices.Sort(rows)
	return slices.Compact(rows)
}
