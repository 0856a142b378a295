package job

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/viz"
)

// A Listing is the report's table of points.
type Listing struct {
	Title string
	// Table has the ids in its first column.
	datasets.Table
	// Coordinates are further columns, whose numbers share their count of decimals.
	Coordinates []datasets.Column
	// Doubt may be nil, which keeps the rows in their order.
	Doubt func(row int) Doubt
}

// ListPlaces lists points of which only the coordinates are known.
func ListPlaces(points *datasets.Points) Listing {
	t := points.Table()
	return Listing{Title: "Points", Table: datasets.Table{Rows: t.Rows, Columns: t.Columns[:1]}, Coordinates: t.Columns[1:]}
}

// A Doubt says how early a row comes: by its Level, which is 0 if it is not in doubt, and then by its Size.
type Doubt struct {
	Level int
	Size  float64
}

// VerdictDoubt puts free points before mirror ones, and then the larger sigma first.
func VerdictDoubt(verdict locate.Verdict, sigma float64) Doubt {
	return Doubt{map[locate.Verdict]int{locate.Free: 2, locate.Mirror: 1}[verdict], sigma}
}

// page fills in the table of a page. The points that a finding blames come first of all.
func (l Listing) page(page *viz.Page, findings []Finding) {
	codes, blamed := map[string][]string{}, map[string]bool{}
	for _, f := range findings {
		for _, id := range f.shown {
			codes[id], blamed[id] = append(codes[id], f.Code), blamed[id] || f.Code != string(locate.Unchecked)
		}
	}
	id, doubts := l.Columns[0].Text, make([]Doubt, l.Rows)
	for row := range doubts {
		if l.Doubt != nil {
			doubts[row] = l.Doubt(row)
		}
		// Each level is doubled, to leave one for the points that are only unchecked.
		if doubts[row].Level = 2*doubts[row].Level + min(1, len(codes[id(row)])); blamed[id(row)] {
			doubts[row].Level = math.MaxInt
		}
		if doubts[row].Level > 0 {
			page.Doubtful++
		}
	}
	order := indices.UpTo(l.Rows)
	slices.SortFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(doubts[b].Level, doubts[a].Level), cmp.Compare(doubts[b].Size, doubts[a].Size), a-b)
	})

	page.Points = viz.Table{Title: l.Title, Rows: make([][]string, l.Rows)}
	add := func(name string, cell func(row int) string) bool {
		if !slices.ContainsFunc(order, func(row int) bool { return cell(row) != "" }) {
			return false
		}
		page.Points.Header = append(page.Points.Header, strings.ReplaceAll(name, "_", " "))
		for k, row := range order {
			page.Points.Rows[k] = append(page.Points.Rows[k], cell(row))
		}
		return true
	}
	finding := datasets.Column{Name: "finding", Text: func(row int) string { return strings.Join(codes[id(row)], ", ") }}
	for _, column := range append(slices.Clone(l.Columns), finding) {
		if column.Text != nil && add(column.Name, column.Text) {
			page.Points.Labels++
		}
	}
	for _, column := range l.Columns {
		if column.Text == nil {
			add(column.Name, func(row int) string { return brief(column.Number(row)) })
		}
	}
	for _, column := range l.Coordinates {
		add(column.Name, aligned(column, l.Rows))
	}
}

// brief writes a count in full, and any other number with three digits.
func brief(v float64) string {
	switch {
	case math.IsNaN(v):
		return ""
	case v == math.Round(v) || math.Abs(v) >= 100:
		return strconv.FormatFloat(v+0, 'f', 0, 64)
	case math.Abs(v) < 1e-4:
		return strconv.FormatFloat(v, 'e', 1, 64)
	}
	return strconv.FormatFloat(v, 'f', 2-int(math.Floor(math.Log10(math.Abs(v)))), 64)
}

// aligned writes a column with the decimals that give five digits of its range.
func aligned(column datasets.Column, rows int) func(row int) string {
	const digits, mostDecimals = 5, 12
	low, high := math.Inf(1), math.Inf(-1)
	for row := range rows {
		if v := column.Number(row); !math.IsNaN(v) {
			low, high = min(low, v), max(high, v)
		}
	}
	decimals := digits - 1
	if spread := high - low; spread > math.Pow10(-mostDecimals) {
		decimals = min(mostDecimals, max(0, decimals-int(math.Floor(math.Log10(spread)))))
	}
	return func(row int) string {
		if v := column.Number(row); !math.IsNaN(v) {
			return strconv.FormatFloat(math.Round(v*math.Pow10(decimals))/math.Pow10(decimals)+0, 'f', decimals, 64)
		}
		return ""
	}
}
