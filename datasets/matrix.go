package datasets

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/internal/parallel"
)

// A Matrix is a square table of numbers.
type Matrix struct {
	// IDs has the labels, or 1 to n if Labelled is false.
	IDs      []string
	Labelled bool
	// Values has NaN in missing cells.
	Values *mat.Dense
	// Imag has the imaginary parts, or is nil if no cell is complex.
	Imag *mat.Dense

	frame *frame
	file  string // if there is no frame
}

// Fault returns an error at the place in the file of cell (i, j), for a matrix that was read from one.
// A j of −1 stands for the row's label.
func (m *Matrix) Fault(i, j int, problem string) error {
	if m.frame == nil {
		return &Error{File: m.file, Problem: problem}
	}
	return m.frame.fault(i, j, problem)
}

// ReadWeights reads a matrix of weights, in which inf may stand. The name is for messages.
func ReadWeights(r io.Reader, name string, options Options) (*Matrix, error) {
	s, err := openMatrix(r, name, options)
	if err != nil {
		return nil, err
	}
	return readMatrix(s, weight)
}

// What a matrix can hold. Only an entry may be negative or complex.
const (
	distance = "distance"
	weight   = "weight"
	entry    = "entry"
)

// readMatrix reads a square or one triangle, with or without labels; what names its entries.
func readMatrix(s source, what string) (*Matrix, error) {
	f, err := findFrame(s, what)
	if err != nil {
		return nil, err
	}
	n := len(f.ids)
	if err := memory.Check(fmt.Sprintf("a matrix of %d rows", n), 2*float64(n)*float64(n)); err != nil {
		return nil, s.Fault(0, 0, err.Error()+"; use a larger machine, or a pair list")
	}
	m := &Matrix{IDs: f.ids, Labelled: f.labelled, Values: mat.NewDense(n, n, slices.Repeat([]float64{math.NaN()}, n*n)), frame: f}
	imaginary := sync.OnceValue(func() *mat.Dense {
		m.Imag = mat.NewDense(n, n, nil)
		return m.Imag
	})
	bands, firsts := f.Bands(), []int{0}
	for _, band := range bands {
		firsts = append(firsts, firsts[len(firsts)-1]+band.Len())
	}
	faults := make([]error, len(bands))
	parallel.For(len(bands), func(b int) {
		for k, row := range bands[b].All() {
			if faults[b] = m.fillRow(firsts[b]+k, row, what, imaginary); faults[b] != nil {
				return
			}
		}
	})
	f.Table = f.Places() // which lets the file's text go
	return m, cmp.Or(faults...)
}

func (m *Matrix) fillRow(k int, row table.Row, what string, imaginary func() *mat.Dense) (err error) {
	f := m.frame
	i, columns := f.rows[k], f.columns[f.starts[k]:]
	values := m.Values.RawRowView(i)
	for c, j := range columns[:min(len(columns), len(row.Cells)-f.labels)] {
		var z complex128
		if what == distance {
			values[j], err = f.distance(row, f.labels+c)
		} else if what == weight {
			values[j], err = f.magnitude(row, f.labels+c, what)
		} else if z, err = f.complex(row, f.labels+c); err == nil {
			if values[j] = real(z); imag(z) != 0 {
				imaginary().Set(i, j, imag(z))
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// rounding is the relative difference that single precision can leave between equal distances.
const rounding = 5e-7

// layout drops a triangle of zeros, and says how the matrix was read, with any warnings.
func (m *Matrix) layout() (string, []string) {
	layout := "a matrix without labels"
	if m.Labelled {
		layout = "a labelled matrix"
	}
	layout = m.frame.describe(layout, m.frame.titles)
	if m.frame.pointsAdded {
		layout += ", a triangle without its diagonal"
	}
	if name := m.dropZeroTriangle(); name != "" {
		layout += ", whose " + name + " triangle is all zeros and was taken as absent"
	}
	return layout, m.frame.warnings
}

// dropZeroTriangle marks as missing a triangle of zeros that faces one with values, and names it.
func (m *Matrix) dropZeroTriangle() string {
	var zeros, values [2]int
	triangle := func(i, j int) int { return min(max(i-j, 0), 1) }
	for i := range m.IDs {
		for j, v := range m.Values.RawRowView(i) {
			if v == 0 && i != j && (m.Imag == nil || m.Imag.At(i, j) == 0) {
				zeros[triangle(i, j)]++
			} else if !math.IsNaN(v) && i != j {
				values[triangle(i, j)]++
			}
		}
	}
	for t, name := range []string{"upper", "lower"} {
		if zeros[t] == 0 || values[t] > 0 || values[1-t] == 0 {
			continue
		}
		for i := range m.IDs {
			for j := range m.IDs {
				if triangle(i, j) == t {
					m.Values.Set(i, j, math.NaN())
				}
			}
		}
		return name
	}
	return ""
}

func (m *Matrix) at(i, j int) complex128 {
	if m.Imag == nil {
		return complex(m.Values.At(i, j), 0)
	}
	return complex(m.Values.At(i, j), m.Imag.At(i, j))
}

func (m *Matrix) show(i, j int) string {
	text := appendNumber(nil, m.Values.At(i, j))
	if m.Imag != nil {
		text = appendImaginary(text, m.Imag.At(i, j))
	}
	return string(text)
}
