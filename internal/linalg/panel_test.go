package linalg

import (
	"math/rand/v2"
	"testing"
)

func TestSumTermsRunsInOrder(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		const rows = 9
		got := random(rng, rows, PanelWidth).Clone()
		want := got.Clone()
		var terms []Term
		for _, to := range rng.Perm(rows) {
			sum := make([]float64, PanelWidth)
			for range 1 + rng.IntN(4) {
				term := Term{int32(to), rng.Int32N(rows), rng.NormFloat64()}
				terms = append(terms, term)
				axpyGo(term.Value, want.Row(int(term.From)), sum)
			}
			copy(want.Row(to), sum)
		}
		SumTerms(got, got, terms)
		SumTerms(got, got, nil)
		mustMatch(t, "sums", got.Data, want.Data)
	})
}

func TestAddDyads(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		cells := [][2]int32{{0, 0}, {4, 1}, {2, 4}}
		p, q, got := random(rng, 5, PanelWidth).Clone(), random(rng, 5, PanelWidth).Clone(), random(rng, len(cells)+1, PanelWidth).Clone()
		want := got.Clone()
		for k, c := range cells {
			for column := range PanelWidth {
				i, j := int(c[0]), int(c[1])
				want.Add(k, column, p.At(i, column)*q.At(j, column)+q.At(i, column)*p.At(j, column))
			}
		}
		AddDyads(got, p, q, cells)
		mustMatch(t, "dyads", got.Data, want.Data)
	})
}

func TestPanelsRefuseRowsOutOfRange(t *testing.T) {
	eachKernel(t, func(t *testing.T, _ *rand.Rand) {
		p := New(2, PanelWidth)
		for name, call := range map[string]func(){
			"to":       func() { SumTerms(p, p, []Term{{To: 2}}) },
			"from":     func() { SumTerms(p, p, []Term{{From: 2}}) },
			"negative": func() { SumTerms(p, p, []Term{{From: -1}}) },
			"cell":     func() { AddDyads(p, p, p, [][2]int32{{0, 2}}) },
		} {
			func() {
				defer func() {
					if recover() == nil {
						t.Errorf("%s: accepted", name)
					}
				}()
				call()
			}()
		}
	})
}
