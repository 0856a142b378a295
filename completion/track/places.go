package track

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/smoother"
	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/internal/parallel"
)

// A judge gives places their verdicts and their covariances.
type judge struct {
	*posed
	fit    *smoother.Fit
	errors *smoother.Errors // may be nil
	sides  smoother.Sides
	// best is the verdict that no place on a path exceeds.
	best locate.Verdict
}

// export makes places of a layout in the log's units.
func (j *judge) export(x, covariances linalg.Matrix, verdicts []locate.Verdict, point func(row int) int) Places {
	j.log.Export(x)
	for row := range x.Rows {
		if v := point(row); !math.IsNaN(x.At(row, 0)) {
			j.log.Site.Snap(v, x.Row(row))
		}
		copy(x.Row(row), j.log.Site.Held[point(row)])
	}
	local, geodetic := j.log.Site.Export(x, point)
	places := Places{Positions: local.Dense(), Verdicts: verdicts, covariances: j.log.Site.Widen(covariances)}
	if geodetic.Rows > 0 {
		places.Geodetic = geodetic.Dense()
	}
	return places
}

// covariance sets that of a point at a time, and reports whether the point is held firmly enough to have a place.
func (j *judge) covariance(v int, t float64, dst []float64) (held bool) {
	const loosest, flex = 0.5, 1e3 // of a typical range: where the linear model fails, and what only a motion that nothing resists gives
	if j.errors == nil {
		return false
	}
	sigma := j.errors.At(v, t, dst)
	if !(sigma < flex) {
		floats.AddConst(math.NaN(), dst)
	}
	return sigma < loosest
}

func (j *judge) still(surveyed []locate.Verdict) Places {
	x, dim := j.fit.Still(), j.log.Site.Dim
	covariances, verdicts := linalg.Unknown(x.Rows, dim*dim), make([]locate.Verdict, x.Rows)
	for v := range x.Rows {
		if !math.IsNaN(x.At(v, 0)) && j.covariance(v, 0, covariances.Row(v)) {
			verdicts[v] = min(surveyed[v], j.best)
		}
		if j.log.Site.Whole(v) {
			if verdicts[v] = locate.Anchored; math.IsNaN(x.At(v, 0)) { // it has no range
				j.log.Site.Prior(v, covariances.Row(v))
				copy(x.Row(v), j.log.Scaled(j.log.Site.Given[v]))
			}
		}
	}
	return j.export(x, covariances, verdicts, func(row int) int { return row })
}

func (r *Result) addPaths(j *judge) error {
	pairs := make([][]int, j.Points)
	for k, pair := range j.Pairs {
		for _, v := range [2]int{pair.I, pair.J} {
			if j.log.Moves[v] && pair.Weight > 0 {
				pairs[v] = append(pairs[v], k)
			}
		}
	}
	rows := 0.0
	for v, own := range pairs {
		if own != nil {
			path, err := j.schedule(v, own, &rows)
			if r.Paths = append(r.Paths, path); err != nil {
				return err
			}
		}
	}
	parallel.For(len(r.Paths), func(k int) { j.fill(&r.Paths[k]) })
	return nil
}

// LongestGap is the most seconds between two ranges of a point across which a Rate gives it places.
const LongestGap = 3600

// schedule returns a path with only its times. It adds their count to the rows so far.
func (j *judge) schedule(v int, pairs []int, rows *float64) (Path, error) {
	const numbersPerRow = 30
	slices.SortStableFunc(pairs, func(a, b int) int { return cmp.Compare(j.Times[a], j.Times[b]) })
	path := Path{Point: v, Pairs: slices.CompactFunc(pairs, func(a, b int) bool { return j.Times[a] == j.Times[b] })}
	for _, k := range path.Pairs {
		path.Times = append(path.Times, j.Times[k])
	}
	if j.Rate == 0 {
		return path, nil
	}
	measured := path.Times
	path.Times, path.Pairs = nil, nil
	for first, k := 0, 1; k <= len(measured); k++ {
		if k < len(measured) && measured[k]-measured[k-1] <= LongestGap {
			continue
		}
		const rounding = 1e-6 // of a step
		from, to := math.Ceil(measured[first]*j.Rate-rounding), math.Floor(measured[k-1]*j.Rate+rounding)
		*rows += to - from + 1
		if err := memory.Check(fmt.Sprintf("%.0f places at a rate of %g", *rows, j.Rate), numbersPerRow**rows); err != nil {
			return path, err
		}
		for n := 0.0; n <= to-from; n++ {
			path.Times = append(path.Times, (from+n)/j.Rate)
		}
		first = k
	}
	if path.Times == nil { // its ranges all lie between two steps
		path.Times = measured[:1]
	}
	return path, nil
}

func (j *judge) fill(path *Path) {
	v, rows, dim := path.Point, len(path.Times), j.log.Site.Dim
	x, velocities, covariances := linalg.Unknown(rows, dim), linalg.Unknown(rows, j.Dim), linalg.Unknown(rows, dim*dim)
	verdicts, fitted := make([]locate.Verdict, rows), j.fit.Paths[v]
	for row := 0; row < rows && fitted != nil; row++ {
		t, velocity := path.Times[row]-j.start, velocities.Row(row)
		clear(velocity)
		j.fit.At(fitted, t, x.Row(row), velocity[:dim])
		clear(velocity[j.log.Site.Axes(v):])
		if floats.Scale(j.log.Unit, velocity); j.covariance(v, t, covariances.Row(row)) {
			if verdicts[row] = j.best; j.sides.Doubtful(v, t) {
				verdicts[row] = locate.Mirror
			}
		}
	}
	if path.Acceleration = math.NaN(); fitted != nil {
		path.Acceleration = j.fit.MeanDensity(fitted)
	}
	path.Places, path.Velocities = j.export(x, covariances, verdicts, func(int) int { return v }), velocities.Dense()
}
