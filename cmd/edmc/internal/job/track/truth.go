package track

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/completion/track"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/text"
)

func (t *tracking) readTruth(ctx context.Context) (*datasets.Paths, error) {
	if t.Truth == "" {
		return nil, nil
	}
	content, name, options, err := t.OpenTable(ctx, "truth", t.Truth)
	if err != nil {
		return nil, err
	}
	truth, err := datasets.ReadPaths(content, name, t.log.Clock, options)
	if err != nil {
		return nil, err
	}
	return truth, t.site.Adopt(&truth.Points, name)
}

// compare measures the paths against the truth, between its times. A truth that does not suit costs only a warning.
func (t *tracking) compare(truth *datasets.Paths) {
	if truth == nil {
		return
	}
	rows := map[string][]int{}
	for row, id := range truth.IDs {
		rows[id] = append(rows[id], row)
	}
	given := make([]mat.Matrix, len(t.found.Paths))
	var unknown []string
	for k, path := range t.found.Paths {
		own := rows[t.log.IDs[path.Point]]
		if own == nil && len(given) == 1 {
			own = rows[""]
		}
		if own == nil {
			unknown = append(unknown, t.log.IDs[path.Point])
			continue
		}
		slices.SortStableFunc(own, func(a, b int) int { return cmp.Compare(truth.Times[a], truth.Times[b]) })
		given[k] = interpolate(truth, own, path).Dense()
	}
	aligned, rmsd := t.found.Compare(given)
	if math.IsNaN(rmsd) {
		t.Warn(fmt.Sprintf("%s has none of the places that the log holds, so nothing was compared. Check its ids and its times.", t.Truth))
		return
	} else if unknown != nil {
		t.Warn(fmt.Sprintf("The truth lacks %s (%s), which the comparison leaves out.", text.Count(len(unknown), "path"), text.List(unknown)))
	}
	t.truth, t.rmsd = aligned, &job.Comparison{RMSD: rmsd}
}

// interpolate returns the true places at a path's times, and NaN beyond the truth's. A coordinate that the truth lacks is the path's own.
func interpolate(truth *datasets.Paths, rows []int, path track.Path) linalg.Matrix {
	found, known := linalg.Of(cmp.Or(path.Geodetic, path.Positions)), linalg.Of(truth.Positions)
	places := linalg.Unknown(found.Rows, found.Cols)
	for row, time := range path.Times {
		next, at := slices.BinarySearchFunc(rows, time, func(row int, time float64) int { return cmp.Compare(truth.Times[row], time) })
		if !at && (next == 0 || next == len(rows)) {
			continue
		}
		from, to, share := rows[next], rows[next], 0.0
		if !at {
			from = rows[next-1]
			share = (time - truth.Times[from]) / (truth.Times[to] - truth.Times[from])
		}
		copy(places.Row(row), found.Row(row))
		for axis := range min(found.Cols, known.Cols) {
			step := known.At(to, axis) - known.At(from, axis)
			if truth.Geodetic && axis == 1 { // the short way round
				step = math.Remainder(step, 360)
			}
			places.Set(row, axis, known.At(from, axis)+share*step)
		}
	}
	return places
}
