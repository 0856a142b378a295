package viz

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// epoch is a log's start, large enough to show any loss of precision.
const epoch = 1.8e9

// walk has tags that loop among four anchors on a site of 40 by 24, with ten rows a second.
func walk(tags, rows, dim int) Track {
	rng := rand.New(rand.NewPCG(1, 1))
	corners := mat.NewDense(4, 3, []float64{0, 0, 3, 40, 0, 0, 40, 24, 3, 0, 24, 0})
	t := Track{Still: Configuration{IDs: []string{"A", "B", "C", "D"}, Points: mat.DenseCopyOf(corners.Slice(0, 4, 0, dim)), Anchors: []int{0, 1, 2, 3}}}
	for tag := range tags {
		p := Path{ID: fmt.Sprint("tag", tag+1), Points: mat.NewDense(rows, dim, nil), Truth: mat.NewDense(rows, dim, nil)}
		x, y, size, phase := 20.0, 12.0, 1.0, 6*rng.Float64()
		if tags > 1 {
			x, y, size = 8+24*rng.Float64(), 5+14*rng.Float64(), 0.4
		}
		var drift [3]float64
		for row := range rows {
			angle := phase + float64(row)/150
			p.Times = append(p.Times, epoch+float64(row)/10)
			for k, v := range []float64{x + 16*size*math.Cos(angle), y + 9*size*math.Sin(1.7*angle), 1.5 + math.Sin(3*angle)}[:dim] {
				drift[k] = 0.95*drift[k] + 0.02*rng.NormFloat64()
				p.Truth.Set(row, k, v)
				p.Points.Set(row, k, v+drift[k])
			}
		}
		p.Covariance = func(row int) *mat.SymDense {
			c, swing := mat.NewSymDense(dim, nil), math.Sin(phase+float64(row)/200)
			for k := range dim {
				c.SetSym(k, k, 0.004*(1.5+swing))
			}
			if dim > 1 {
				c.SetSym(0, 1, 0.003*swing*(1.5+swing))
			}
			return c
		}
		t.Paths = append(t.Paths, p)
	}
	return t
}

// troubled is one path of 1,000 rows with a mirror stretch, a free one that leaves the site, a pause
// of 20 seconds in the log, and rows that were not placed.
func troubled(dim int) Track {
	t := walk(1, 1200, dim)
	p := &t.Paths[0]
	for row := 600; row < 1000; row++ {
		p.Times[row] = p.Times[row+200]
		p.Points.SetRow(row, p.Points.RawRowView(row+200))
		p.Truth.SetRow(row, p.Truth.RawRowView(row+200))
	}
	p.Times, p.Points, p.Truth = p.Times[:1000], mat.DenseCopyOf(p.Points.Slice(0, 1000, 0, dim)), mat.DenseCopyOf(p.Truth.Slice(0, 1000, 0, dim))
	for k := range 100 {
		p.Mirror, p.Free = append(p.Mirror, 150+k), append(p.Free, 350+k)
		p.Points.Set(400+k/10, 0, 5000)
		p.Points.Set(800+k/2, 0, math.NaN())
	}
	return t
}

// noisy has residuals of sigma 0.1, of which one in fifty is an outlier of up to 30.
func noisy(devices, rows int) (series []Series) {
	rng := rand.New(rand.NewPCG(1, 1))
	for device := range devices {
		s := Series{ID: fmt.Sprint("anchor", device+1)}
		for row := range rows {
			residual, outlier := 0.1*rng.NormFloat64(), rng.IntN(50) == 0
			if outlier {
				residual = -0.3 * math.Pow(100, rng.Float64())
			}
			s.Times, s.Residuals, s.Outliers = append(s.Times, epoch+float64(row)/10), append(s.Residuals, residual), append(s.Outliers, outlier)
		}
		series = append(series, s)
	}
	return series
}
