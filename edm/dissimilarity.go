package edm

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/internal/parallel"
)

// A Metric is a way to compare two rows of a table.
type Metric string

// The metrics.
const (
	Euclidean  Metric = "euclidean"
	Manhattan  Metric = "manhattan"
	BrayCurtis Metric = "bray-curtis" // Σ|a − b| / Σ(a + b), for amounts
	Jaccard    Metric = "jaccard"     // of the columns in which either is above 0, the share in which only one is
	Pearson    Metric = "correlation" // 1 − r
)

// Metrics lists them all.
func Metrics() []Metric { return []Metric{Euclidean, Manhattan, BrayCurtis, Jaccard, Pearson} }

// A CellError refuses one value of a table or a matrix.
type CellError struct {
	Row, Column int
	Problem     string
}

func (e *CellError) Error() string {
	return fmt.Sprintf("edm: cell (%d, %d): %s", e.Row, e.Column, e.Problem)
}

// Is matches [ErrInvalid].
func (*CellError) Is(target error) bool { return target == invalid.Err }

// Between returns the dissimilarities of a table's rows. NaN is a gap: two rows are compared on the columns that both
// have, and a sum is scaled up to all columns. A pair is left out if the metric has no value for it, as for two
// rows of zeros under [BrayCurtis]. The error may be a [*CellError].
func (m Metric) Between(table mat.Matrix) (Partial, error) {
	if linalg.Absent(table) || !slices.Contains(Metrics(), m) {
		return Partial{}, invalid.Errorf("edm: there must be a table, and a metric among %v", Metrics())
	}
	n, width := table.Dims()
	if n == 0 || width == 0 {
		return Partial{}, invalid.New("edm: the table is empty")
	} else if err := memory.Check(fmt.Sprintf("the pairs of %d rows", n), 2*float64(n)*float64(n)); err != nil {
		return Partial{}, err
	}
	x := linalg.CopyOf(table)
	for k, v := range x.Data {
		if math.IsInf(v, 0) || v < 0 && (m == BrayCurtis || m == Jaccard) {
			return Partial{}, &CellError{k / width, k % width, fmt.Sprintf("the metric %s cannot take the value %g", m, v)}
		}
	}
	pairs := make([]Pair, n*(n-1)/2)
	parallel.For(n, func(i int) {
		for j, first := i+1, i*n-i*(i+1)/2; j < n; j++ {
			pairs[first+j-i-1] = Measured(i, j, m.of(x.Row(i), x.Row(j)))
		}
	})
	return Partial{Points: n, Pairs: slices.DeleteFunc(pairs, func(p Pair) bool { return math.IsNaN(p.Distance) })}, nil
}

func (m Metric) of(a, b []float64) float64 {
	if m == Pearson {
		return max(0, 1-correlation(a, b))
	}
	var sum, whole float64
	for k, p := range a {
		switch q := b[k]; {
		case math.IsNaN(p + q):
		case m == Euclidean:
			sum, whole = sum+(p-q)*(p-q), whole+1
		case m == Manhattan:
			sum, whole = sum+math.Abs(p-q), whole+1
		case m == BrayCurtis:
			sum, whole = sum+math.Abs(p-q), whole+p+q
		case p > 0 && q > 0:
			whole++
		case p > 0 || q > 0:
			sum, whole = sum+1, whole+1
		}
	}
	switch m {
	case Euclidean:
		return math.Sqrt(sum * (float64(len(a)) / whole))
	case Manhattan:
		return sum * (float64(len(a)) / whole)
	}
	return sum / whole
}

// correlation is by Welford's updates, which leave exactly 0 of a constant.
func correlation(a, b []float64) float64 {
	var count, meanA, meanB, squaresA, squaresB, products float64
	for k, p := range a {
		if q := b[k]; !math.IsNaN(p + q) {
			count++
			offA, offB := p-meanA, q-meanB
			meanA, meanB = meanA+offA/count, meanB+offB/count
			squaresA, squaresB, products = squaresA+offA*(p-meanA), squaresB+offB*(q-meanB), products+offA*(q-meanB)
		}
	}
	return products / math.Sqrt(squaresA) / math.Sqrt(squaresB)
}

// FromSimilarities returns the largest value, the diagonal's included, less each one. NaN is missing, here and below.
func FromSimilarities(s mat.Symmetric) (Partial, error) {
	largest := math.Inf(-1)
	for i := 0; !linalg.Absent(s) && i < s.SymmetricDim(); i++ {
		for j := i; j < s.SymmetricDim(); j++ {
			if v := s.At(i, j); v > largest {
				largest = v
			}
		}
	}
	return convert(s, "a similarity must be finite", func(v float64) float64 { return largest - v })
}

// FromCorrelations returns √(2 − 2r), which is the distance of two standardised variables. The error may be a [*CellError].
func FromCorrelations(r mat.Symmetric) (Partial, error) {
	const rounding = 1e-6 // of single precision
	return convert(r, "a correlation is from −1 to 1", func(v float64) float64 {
		if math.Abs(v) > 1+rounding {
			return math.NaN()
		}
		return math.Sqrt(max(0, 2-2*v))
	})
}

// FromCounts returns count^−power, as for the contacts of Hi-C, and leaves out the counts of 0. The error may be a [*CellError].
func FromCounts(counts mat.Symmetric, power float64) (Partial, error) {
	if !(power > 0) {
		return Partial{}, invalid.New("edm: the power must be positive")
	}
	return convert(counts, "a count cannot be negative", func(v float64) float64 {
		if v < 0 {
			return math.NaN()
		}
		return math.Pow(v, -power)
	})
}

// convert takes a function that gives NaN for a value that breaks the rule, and +Inf for one to leave out.
func convert(m mat.Symmetric, rule string, distance func(float64) float64) (Partial, error) {
	if linalg.Absent(m) || m.SymmetricDim() == 0 {
		return Partial{}, errNoMatrix
	}
	d := Partial{Points: m.SymmetricDim()}
	for i := range d.Points {
		for j := i + 1; j < d.Points; j++ {
			v := m.At(i, j)
			switch length := distance(v); {
			case math.IsNaN(v):
			case math.IsInf(v, 0) || math.IsNaN(length):
				return Partial{}, &CellError{i, j, fmt.Sprintf("the value is %g, but %s", v, rule)}
			case !math.IsInf(length, 1):
				d.Pairs = append(d.Pairs, Measured(i, j, length))
			}
		}
	}
	return d, nil
}
