package edm_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/edm"
)

func ExampleFromMatrix() {
	gap := math.NaN()
	d, err := edm.FromMatrix(mat.NewDense(3, 3, []float64{
		0, 3, gap,
		3, 0, 4,
		gap, 4, 0,
	}))
	fmt.Println(d.Points, d.Pairs, err)
	// Output: 3 [{0 1 3 1} {1 2 4 1}] <nil>
}

func TestFromMatrixReadsEitherTriangle(t *testing.T) {
	gap := math.NaN()
	for want, cells := range map[string][]float64{
		"[{0 1 3 1} {0 2 5 1} {1 2 4 1}]":           {0, 3, 5, 0, 0, 4, 0, 0, 0},
		"[{1 0 3 1} {2 1 4 1}]":                     {0, 0, 0, 3, 0, 0, gap, 4, 0},
		"[{1 0 3 1} {2 0 5 1} {2 1 4 1}]":           {gap, gap, gap, 3, gap, gap, 5, 4, gap},
		"[{0 1 0 1} {0 2 5 1} {1 2 5 1}]":           {0, 0, 5, 0, 0, 5, 5, 5, 0},
		"[{0 1 3 1} {1 0 2 1} {0 2 5 1} {1 2 4 1}]": {0, 3, 5, 2, 0, 4, 5, 4, 0},
	} {
		if d, err := edm.FromMatrix(mat.NewDense(3, 3, cells)); err != nil || fmt.Sprint(d.Pairs) != want {
			t.Errorf("%v gives %v, %v", cells, d.Pairs, err)
		}
	}
	_, err := edm.FromMatrix(mat.NewDense(2, 2, []float64{0, 1, -1, 0}))
	if cell, found := errors.AsType[*edm.CellError](err); !found || cell.Row != 1 || cell.Column != 0 {
		t.Errorf("a negative distance gives %v", err)
	}
}

func TestFromPairs(t *testing.T) {
	d, err := edm.FromPairs(edm.Measured(0, 4, 2).WithSigma(0.5), edm.Measured(1, 0, 3).WithSigma(0))
	if err != nil || d.Points != 5 || d.Pairs[0].Weight != 4 || !d.Pairs[1].Fixed() {
		t.Errorf("%+v, %v", d, err)
	}
	for _, p := range []edm.Pair{{I: 0, J: 1, Distance: 2}, edm.Measured(0, 1, 2).WithSigma(-1), edm.Measured(-1, 1, 2), edm.Measured(0, 1, math.NaN())} {
		if _, err := edm.FromPairs(edm.Measured(0, 1, 1), p); !errors.Is(err, edm.ErrInvalid) {
			t.Errorf("%v gives %v", p, err)
		}
	}
}
