package datasets

import (
	"fmt"
	"io"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/datasets/internal/table"
)

// A Symmetric is a partial symmetric or Hermitian matrix, such as of covariances.
type Symmetric struct {
	// Matrix has both triangles. Where the file had both, it has their mean.
	Matrix
	// Layout says in a few words how the file was read.
	Layout   string
	Warnings []string
	// Weights is nil unless a pair list has such a column. It has 0 for the entries that are missing.
	Weights *mat.SymDense
}

// ReadSymmetric reads a square matrix or one triangle, of real or complex numbers, or a list of two ids and a real value
// in each row. The name is for messages.
func ReadSymmetric(r io.Reader, name string, options Options) (*Symmetric, error) {
	if options.Format == MDJeep {
		return nil, &Error{File: name, Problem: "covariances and correlations come as a matrix or a pair list; pass --format matrix, labelled-matrix or pairs, or none"}
	}
	s, err := open(r, name, options)
	if err != nil {
		return nil, err
	}
	if s.Format == PairList {
		return readEntries(s)
	}
	m, err := readMatrix(s, entry)
	if err != nil && s.Format == Auto && looksLikeEntries(s) {
		return readEntries(s)
	} else if err != nil {
		return nil, err
	}
	h := &Symmetric{Matrix: *m}
	h.Layout, h.Warnings = m.layout()
	if h.Warnings = append(h.Warnings, warnOfTwins(name, m.IDs)...); s.Shape == table.Triples {
		h.Layout += ", whose absent entries are missing, and not 0"
	}
	if m.Imag != nil {
		h.Layout += ", Hermitian"
	}
	for i := range m.IDs {
		if z := m.at(i, i); math.Abs(imag(z)) > rounding*math.Abs(real(z)) {
			return nil, m.Fault(i, i, fmt.Sprintf("the diagonal has %g, but that of a Hermitian matrix is real; correct it", z))
		}
	}
	if differ := h.symmetrise(); differ && s.Format == Auto && len(m.IDs) <= 3 && looksLikeEntries(s) {
		return readEntries(s)
	}
	return h, nil
}

// symmetrise gives each cell the mean of itself and its mirror image's conjugate, and warns if they differ.
func (h *Symmetric) symmetrise() (differ bool) {
	worst, warning := 0.0, ""
	for i := range h.IDs {
		for j := range i + 1 {
			below, above := h.at(i, j), cmplx.Conj(h.at(j, i))
			mean := (below + above) / 2
			switch {
			case below == above:
				continue
			case cmplx.IsNaN(above):
				mean = below
			case cmplx.IsNaN(below):
				mean = above
			case cmplx.Abs(below-above) <= max(worst, rounding*cmplx.Abs(mean)):
			case cmplx.Abs(below-above) <= nearZero*math.Abs(h.Values.At(i, i)):
			default:
				worst = cmplx.Abs(below - above)
				warning = fmt.Sprintf("%s: the two triangles differ, so their mean was taken. The worst is %s with %s: %s on line %d, and %s on line %d.",
					h.frame.File, table.Quote(h.IDs[i]), table.Quote(h.IDs[j]), h.show(i, j), h.frame.line(i), h.show(j, i), h.frame.line(j))
			}
			h.Values.Set(i, j, real(mean))
			if h.Values.Set(j, i, real(mean)); h.Imag != nil {
				h.Imag.Set(i, j, imag(mean))
				h.Imag.Set(j, i, -imag(mean))
			}
		}
	}
	if warning != "" {
		h.Warnings = append(h.Warnings, warning)
	}
	return warning != ""
}
