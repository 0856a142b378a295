package sdpcore

import (
	"iter"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore/kron"
)

// A Variable is a matrix made of Y's entries from First on: they are its svec if it is Symmetric,
// and otherwise its vec. Two variables are the same, or share no entry.
type Variable struct {
	First, Rows, Cols int
	Symmetric         bool
}

// Len is how many entries of Y it takes.
func (v Variable) Len() int {
	if v.Symmetric {
		return v.Rows * (v.Rows + 1) / 2
	}
	return v.Rows * v.Cols
}

// Of returns its value, given all of Y.
func (v Variable) Of(y []float64) *mat.Dense {
	if y = y[v.First:][:v.Len()]; v.Symmetric {
		return mat.DenseCopyOf(kron.Smat(y))
	}
	return kron.Mat(y, v.Rows, v.Cols)
}

// Pack is the adjoint of Of: it returns the g with ⟨g, own entries⟩ = ⟨G, value⟩.
func (v Variable) Pack(g mat.Matrix) []float64 {
	if v.Symmetric {
		return kron.Svec(g)
	}
	return kron.Vec(g)
}

// cells yields the places of its entries, counted from First.
func (v Variable) cells() iter.Seq2[int, kron.Cell] {
	if v.Symmetric {
		return kron.Cells(v.Rows)
	}
	return func(yield func(int, kron.Cell) bool) {
		for k := range v.Len() {
			if !yield(k, kron.Cell{I: k % v.Rows, J: k / v.Rows, Factor: 1}) {
				return
			}
		}
	}
}

// Maps is the operator of a PSD block in matrix variables: the symmetric part of the sum of its terms.
// Its share of the Schur matrix comes from Kronecker products, as in sections 3 and 4.
type Maps struct {
	Terms  []Term
	Traces []Trace
}

// A Term is the Sylvester map L·Y·R or, if A is not nil, the tensor map L·(A⊗Y)·R.
type Term struct {
	Y       Variable
	L, A, R mat.Matrix
}

// A Trace is ⟨G, Y⟩·M. It suits a scalar variable too.
type Trace struct {
	Y    Variable
	G, M mat.Matrix
}

// variables lists the entries of Y that it reads, in order.
func (m Maps) variables() (entries []int) {
	add := func(v Variable) {
		for k := range v.Len() {
			entries = append(entries, v.First+k)
		}
	}
	for _, t := range m.Terms {
		add(t.Y)
	}
	for _, t := range m.Traces {
		add(t.Y)
	}
	slices.Sort(entries)
	return slices.Compact(entries)
}

// renumbered returns the same maps for a Y of only those entries.
func (m Maps) renumbered(entries []int) Maps {
	own := Maps{slices.Clone(m.Terms), slices.Clone(m.Traces)}
	for k, t := range m.Terms {
		own.Terms[k].Y.First, _ = slices.BinarySearch(entries, t.Y.First)
	}
	for k, t := range m.Traces {
		own.Traces[k].Y.First, _ = slices.BinarySearch(entries, t.Y.First)
	}
	return own
}

func (m Maps) check(b Block, variables int) error {
	if b.Cone != PSD {
		return invalid.New("a Maps operator needs a PSD block")
	}
	is := func(a mat.Matrix, rows, cols int) bool {
		if linalg.Absent(a) {
			return false
		}
		r, c := a.Dims()
		return r == rows && c == cols && r*c > 0 && finite(mat.Sum(a))
	}
	var seen []Variable
	fits := func(v Variable) bool {
		if slices.Contains(seen, v) {
			return true
		}
		overlaps := slices.ContainsFunc(seen, func(w Variable) bool { return v.First < w.First+w.Len() && w.First < v.First+v.Len() })
		seen = append(seen, v)
		return !overlaps && min(v.Rows, v.Cols) > 0 && max(v.Rows, v.Cols) <= variables && v.First >= 0 && v.Len() <= variables-v.First && (!v.Symmetric || v.Rows == v.Cols)
	}
	for k, t := range m.Terms {
		rows, cols := 1, 1
		if !linalg.Absent(t.A) {
			rows, cols = t.A.Dims()
		}
		if !fits(t.Y) || !is(t.L, b.Size, rows*t.Y.Rows) || !is(t.R, cols*t.Y.Cols, b.Size) || !linalg.Absent(t.A) && !is(t.A, rows, cols) {
			return invalid.Errorf("term %d has a size that does not fit, or an entry that is not finite", k)
		}
	}
	for k, t := range m.Traces {
		if !fits(t.Y) || !is(t.G, t.Y.Rows, t.Y.Cols) || !is(t.M, b.Size, b.Size) {
			return invalid.Errorf("trace %d has a size that does not fit, or an entry that is not finite", k)
		}
	}
	return nil
}
