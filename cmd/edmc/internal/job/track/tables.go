package track

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/completion/track"
	"github.com/edmc-go/edmc/datasets"
)

func (t *tracking) dim() int { return t.found.Still.Positions.RawMatrix().Cols }

// still lists the points that do not move.
func (t *tracking) still() (points []int) {
	for v := range t.log.IDs {
		if !t.moves(v) {
			points = append(points, v)
		}
	}
	return points
}

func (t *tracking) addTables() {
	t.AddTable("track.csv", t.trackTable())
	t.AddTable("points.csv", t.pointsTable())
	t.AddTable("residuals.csv", t.residualsTable())
	t.site.AddPoints(t.still(), t.found.Still.Geodetic, t.found.Still.Verdicts, t.found.Still.Sigma)
	t.site.AddGeoJSON("track.geojson", t.lines)
}

// A place is a row of a path.
type place struct {
	*track.Path
	row int
}

// trackTable has the rows in the order of their times.
func (t *tracking) trackTable() datasets.Table {
	var places []place
	for k := range t.found.Paths {
		for row := range t.found.Paths[k].Times {
			places = append(places, place{&t.found.Paths[k], row})
		}
	}
	slices.SortStableFunc(places, func(a, b place) int { return cmp.Compare(a.Times[a.row], b.Times[b.row]) })
	columns := []datasets.Column{
		{Name: "time", Text: func(k int) string {
			if p := places[k]; p.Pairs != nil {
				return t.log.Stamps[p.Pairs[p.row]]
			}
			return t.log.Clock.Format(places[k].Times[places[k].row])
		}},
		{Name: "id", Text: func(k int) string { return t.log.IDs[places[k].Point] }},
	}
	columns = append(columns, t.site.Columns(t.dim(),
		func(k int) []float64 { return places[k].Positions.RawRowView(places[k].row) }, func(k int) []float64 { return places[k].Geodetic.RawRowView(places[k].row) })...)
	for axis, name := range datasets.AxisNames(t.dim()) {
		columns = append(columns, datasets.Column{Name: "v" + name, Number: func(k int) float64 { return places[k].Velocities.At(places[k].row, axis) }})
	}
	return datasets.Table{Rows: len(places), Columns: append(columns,
		datasets.Column{Name: "verdict", Text: func(k int) string { return places[k].Verdicts[places[k].row].String() }},
		datasets.Column{Name: "sigma", Number: func(k int) float64 { return places[k].Sigma(places[k].row) }},
	)}
}

func (t *tracking) pointsTable() datasets.Table {
	points, found := t.still(), t.found.Still
	return datasets.Table{Rows: len(points), Columns: slices.Concat(
		[]datasets.Column{{Name: "id", Text: func(k int) string { return t.log.IDs[points[k]] }}},
		t.site.Columns(t.dim(), func(k int) []float64 { return found.Positions.RawRowView(points[k]) }, func(k int) []float64 { return found.Geodetic.RawRowView(points[k]) }),
		[]datasets.Column{
			{Name: "verdict", Text: func(k int) string { return found.Verdicts[points[k]].String() }},
			{Name: "sigma", Number: func(k int) float64 { return found.Sigma(points[k]) }},
		},
	)}
}

func (t *tracking) residual(k int) float64 { return t.found.Fitted[k] - t.log.Pairs[k].Distance }

func (t *tracking) residualsTable() datasets.Table {
	pairs := t.log.Pairs
	return datasets.Table{Rows: len(pairs), Columns: []datasets.Column{
		{Name: "time", Text: func(k int) string { return t.log.Stamps[k] }},
		{Name: "a", Text: func(k int) string { return t.log.IDs[pairs[k].I] }},
		{Name: "b", Text: func(k int) string { return t.log.IDs[pairs[k].J] }},
		{Name: "measured", Number: func(k int) float64 { return pairs[k].Distance }},
		{Name: "fitted", Number: func(k int) float64 { return t.found.Fitted[k] }},
		{Name: "residual", Number: t.residual},
		{Name: "outlier", Text: func(k int) string { return strconv.FormatBool(t.found.Outliers[k]) }},
	}}
}

// lines has each path as a line, which is cut where it is free.
func (t *tracking) lines() (features []datasets.Feature) {
	for _, path := range t.found.Paths {
		f := datasets.Feature{ID: t.log.IDs[path.Point], Line: true, Texts: map[string]string{
			"start": t.log.Clock.Format(path.Times[0]), "end": t.log.Clock.Format(path.Times[len(path.Times)-1]),
		}}
		worst := locate.Unique
		for row, verdict := range path.Verdicts {
			if f.Positions = append(f.Positions, path.Geodetic.RawRowView(row)); verdict == locate.Free {
				f.Positions[row] = []float64{math.NaN(), math.NaN()}
			} else {
				worst = min(worst, verdict)
			}
		}
		if f.Texts["verdict"] = worst.String(); slices.Max(path.Verdicts) == locate.Free {
			f.Texts["verdict"] = locate.Free.String()
		}
		features = append(features, f)
	}
	return features
}
