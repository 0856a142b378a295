package job

import (
	"fmt"
	"math"
	"testing"

	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/viz"
)

func TestAListingHasTheDoubtfulPointsFirst(t *testing.T) {
	ids := []string{"sure", "vague", "unchecked", "mirror", "free", "blamed"}
	verdicts := []locate.Verdict{locate.Unique, locate.Unique, locate.Unique, locate.Mirror, locate.Free, locate.Anchored}
	sigmas, x := []float64{1e-7, 1234.5, 0.25, 0.012345, math.NaN(), 0}, []float64{-1e-9, 1, 2, 3, math.NaN(), 12.34567}
	l := Listing{
		Table: datasets.Table{Rows: len(ids), Columns: []datasets.Column{
			{Name: "id", Text: func(v int) string { return ids[v] }},
			{Name: "sigma", Number: func(v int) float64 { return sigmas[v] }},
			{Name: "blank", Number: func(int) float64 { return math.NaN() }},
		}},
		Coordinates: []datasets.Column{{Name: "x", Number: func(v int) float64 { return x[v] }}},
		Doubt:       func(v int) Doubt { return VerdictDoubt(verdicts[v], sigmas[v]) },
	}
	var page viz.Page
	l.page(&page, []Finding{{Code: "unchecked", shown: []string{"unchecked"}}, {Code: "moved-anchor", shown: []string{"blamed"}}})
	const want = `["id" "finding" "sigma" "x"] 2 4 [["blamed" "moved-anchor" "0" "12.346"] ["free" "" "" ""] ["mirror" "" "0.0123" "3.000"] ` +
		`["unchecked" "unchecked" "0.250" "2.000"] ["vague" "" "1234" "1.000"] ["sure" "" "1.0e-07" "0.000"]]`
	if got := fmt.Sprintf("%q %d %d %q", page.Points.Header, page.Points.Labels, page.Doubtful, page.Points.Rows); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
