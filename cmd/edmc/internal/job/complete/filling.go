package complete

import (
	"context"
	"fmt"
	"math"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/viz"
)

// A filling is what the two kinds of edmc complete edm share: the inputs, and the completed cells.
type filling struct {
	*job.Run
	given          *datasets.Distances // as in the file
	weights, fixed *cells
	// wanted has the pairs of --pairs, or is nil for the whole matrix.
	wanted [][2]int
	// at gives a cell in the input's units.
	at func(i, j int) float64
}

func key(i, j int) [2]int { return [2]int{min(i, j), max(i, j)} }

func (f *filling) readWanted(ctx context.Context) error {
	if f.Pairs == "" {
		return nil
	}
	content, name, options, err := f.OpenTable(ctx, "pairs", f.Pairs)
	if err == nil {
		f.wanted, err = datasets.ReadPairs(content, name, f.given.IDs, options)
	}
	return err
}

// checkSize refuses, before any work, a whole matrix that the memory would not hold.
func (f *filling) checkSize() error {
	n := len(f.given.IDs)
	if err := memory.Check(fmt.Sprintf("a matrix of %d points", n), 4*float64(n)*float64(n)); err != nil && f.wanted == nil {
		return fmt.Errorf("%s: %w; name the cells that you want with --pairs FILE, or use edmc solve", f.Path, err)
	}
	return nil
}

// weigh gives the pairs the H² of --weights, and fixes those of --fixed.
func (f *filling) weigh(pairs []edm.Pair) error {
	for k := range pairs {
		p := &pairs[k]
		if math.IsNaN(p.Distance) {
			continue
		}
		if f.weights != nil {
			h, mirror, err := f.weights.weight(p.I, p.J)
			if err != nil {
				return err
			}
			if f.given.BothTriangles {
				mirror = h
			}
			p.Weight = (h*h + mirror*mirror) / 2
		}
		if marked, err := f.fixed.marks(p.I, p.J); err != nil {
			return err
		} else if marked {
			p.Weight = math.Inf(1)
		}
	}
	return nil
}

// fill sets the cells from squared distances. Those of the weighed pairs that are fixed and were met keep their very digits.
func (f *filling) fill(pairs []edm.Pair, met func(pair int) bool, squared func(i, j int) float64) {
	kept := map[[2]int]float64{}
	for k, p := range pairs {
		if p.Fixed() && met(k) {
			kept[key(p.I, p.J)] = f.given.Pairs[k].Distance
		}
	}
	f.at = func(i, j int) float64 {
		if value, isKept := kept[key(i, j)]; isKept {
			return value
		} else if f.Squared {
			return squared(i, j)
		}
		return math.Sqrt(squared(i, j))
	}
}

func pairTable(ids []string, rows int, pair func(row int) [2]int) datasets.Table {
	return datasets.Table{Rows: rows, Columns: []datasets.Column{
		{Name: "a", Text: func(k int) string { return ids[pair(k)[0]] }}, {Name: "b", Text: func(k int) string { return ids[pair(k)[1]] }},
	}}
}

// addDistances adds the main table. With --pairs it takes more columns.
func (f *filling) addDistances(more ...datasets.Column) {
	if f.wanted == nil {
		f.AddTable("matrix.csv", f.matrixTable(f.at))
		return
	}
	t := pairTable(f.given.IDs, len(f.wanted), func(k int) [2]int { return f.wanted[k] })
	t.Columns = append(t.Columns, datasets.Column{Name: "distance", Number: func(k int) float64 { return f.at(f.wanted[k][0], f.wanted[k][1]) }})
	t.Columns = append(t.Columns, more...)
	f.AddTable("pairs.csv", t)
}

func (f *filling) matrixTable(at func(i, j int) float64) datasets.Table {
	values := linalg.New(len(f.given.IDs), len(f.given.IDs))
	for i := range values.Rows {
		for j := i; j < values.Rows; j++ {
			values.Set(i, j, at(i, j))
		}
	}
	values.MirrorUpper()
	return (&datasets.Matrix{IDs: f.given.IDs, Labelled: f.given.Labelled, Values: values.Dense()}).Table()
}

// shown lists the points of the heat maps, and says which they are.
func (f *filling) shown() (points []int, caption string) {
	const most = 200 // a cell then has two pixels
	n := len(f.given.IDs)
	for k := range min(n, most) {
		points = append(points, k*n/min(n, most))
	}
	if n > most {
		caption = fmt.Sprintf(" For %d of the %d points.", most, n)
	}
	return points, caption
}

// givenAmong returns the last given value of each pair of some points, by their places in the list.
func (f *filling) givenAmong(points []int) linalg.Matrix {
	values, place := linalg.Unknown(len(points), len(points)), make([]int, len(f.given.IDs))
	for k, v := range points {
		place[v] = k + 1
		values.Set(k, k, 0)
	}
	for _, p := range f.given.Pairs {
		if i, j := place[p.I]-1, place[p.J]-1; min(i, j) >= 0 && p.Weight > 0 {
			values.Set(i, j, p.Distance)
			values.Set(j, i, p.Distance)
		}
	}
	return values
}

// heatMaps draws the given cells beside the completed ones.
func (f *filling) heatMaps() []viz.Figure {
	points, caption := f.shown()
	ids := job.Pick(f.given.IDs, points)
	given := viz.HeatMap{Name: "given", Title: "Given", Caption: "A grey cell is missing." + caption, IDs: ids, At: f.givenAmong(points).At}
	completed := viz.HeatMap{Name: "completed", Title: "Completed", Caption: "On the same scale." + caption, IDs: ids, At: func(i, j int) float64 { return f.at(points[i], points[j]) }}
	reach := max(given.Reach(), completed.Reach())
	return []viz.Figure{given.Figure(reach), completed.Figure(reach)}
}
