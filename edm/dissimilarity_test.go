package edm

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestMetrics(t *testing.T) {
	gap := math.NaN()
	table := mat.NewDense(2, 5, []float64{1, 0, 4, 0, gap, 3, 2, 4, 0, 9})
	for metric, want := range map[Metric]float64{
		Euclidean: math.Sqrt(8 * 5.0 / 4), Manhattan: 4 * 5.0 / 4, BrayCurtis: 4.0 / 14, Jaccard: 1.0 / 3, Pearson: 1 - 7.75/math.Sqrt(10.75*8.75),
	} {
		if d, err := metric.Between(table); err != nil || len(d.Pairs) != 1 || math.Abs(d.Pairs[0].Distance-want) > 1e-14 {
			t.Errorf("%s: %v, %v, want %v", metric, err, d.Pairs, want)
		}
	}
	for _, metric := range []Metric{BrayCurtis, Jaccard, Pearson} {
		if d, err := metric.Between(mat.NewDense(2, 3, nil)); err != nil || len(d.Pairs) != 0 {
			t.Errorf("%s of empty rows: %v, %v", metric, err, d.Pairs)
		}
	}
	_, err := BrayCurtis.Between(mat.NewDense(2, 2, []float64{1, 2, -3, 4}))
	if fault, is := errors.AsType[*CellError](err); !is || fault.Row != 1 || fault.Column != 0 {
		t.Errorf("a negative amount gave %v", err)
	}
}

func TestConversions(t *testing.T) {
	m := mat.NewSymDense(3, []float64{1, 0.25, 0, 0.25, 1, math.NaN(), 0, math.NaN(), 1})
	check := func(name string, d Partial, err error, want ...float64) {
		if err != nil || len(d.Pairs) != len(want) {
			t.Fatalf("%s: %v, %v", name, err, d.Pairs)
		}
		for k, p := range d.Pairs {
			if math.Abs(p.Distance-want[k]) > 1e-15 || p.J != k+1 {
				t.Errorf("%s: %v, want %v", name, p, want[k])
			}
		}
	}
	d, err := FromSimilarities(m)
	check("similarities", d, err, 0.75, 1)
	d, err = FromCorrelations(m)
	check("correlations", d, err, math.Sqrt(1.5), math.Sqrt2)
	d, err = FromCounts(m, 0.5)
	check("counts", d, err, 2)
	m.SetSym(0, 2, -1.5)
	_, first := FromCorrelations(m)
	if _, second := FromCounts(m, 0.5); first == nil || second == nil {
		t.Errorf("−1.5 gave %v and %v", first, second)
	}
}
