package locate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/lowrank"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/pairs"
	"github.com/edmc-go/edmc/internal/disjoint"
	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A StressBound says how much better than a fit any layout could be.
type StressBound struct {
	// Lower is a stress that no layout gets below, in any number of dimensions.
	Lower float64
	// Tight says that no higher bound could be proven in this way, to within 1%. A time limit can leave it short.
	Tight bool
	// Best says that the bound proves the fit the best, to within a ten-thousandth of its stress. A fit that breaks a constraint never is.
	Best bool
}

// Bound minimises the stress over all dimensions, where it is convex in the squared distances. Anchors count, but for those
// that lack a coordinate; so do bounds and fixed pairs, if the fit meets them. A robust fit's outliers are left out, as
// they are of its Stress. Progress may be nil. The error is a [*sdpcore.MemoryError], or says why the stress is not convex.
func (r *Result) Bound(ctx context.Context, progress func(Step)) (StressBound, error) {
	const (
		tight, aim = 1e-2, 2e-3 // of the relaxation's stress
		proof      = 1e-4       // of the fit's stress
		pull       = 10         // a constraint's relative miss may lower the stress by so many times its share
		nothing    = 1e-3       // of the fit's stress; a bound below it is as good as 0
	)
	if err := r.checkConvex(); err != nil {
		return StressBound{}, err
	}
	x := newRelaxation(r)
	if len(x.Rows) == 0 || r.Stress-x.constant <= x.negligible {
		return StressBound{min(x.constant, r.Stress), true, x.feasible}, nil
	}
	plan := lowrank.Analyse(&x.Problem)
	if err := plan.CheckMemory(); err != nil {
		return StressBound{}, err
	}
	stress, upper := (r.Stress-x.constant)/x.unit, math.Inf(1)
	found := plan.Solve(ctx, x.start, lowrank.Criteria{Tolerance: 1, Budget: math.Inf(1), Error: func(it lowrank.Iterate) float64 {
		cost, miss := x.Cost(it.D)
		if miss <= aim/pull {
			upper = min(upper, cost)
		}
		gap := max(math.Abs(cost-it.Bound), pull*miss*cost)
		if progress != nil {
			progress(Step{Stage: "bound", Done: min(max(math.Log(gap/cost)/math.Log(aim), 0), 1), Error: gap / cost})
		}
		// Near the fit's own stress, it takes more digits to tell whether that is proven the least.
		return min(upper/(nothing*stress), gap/min(aim*cost, max(stress-cost, proof*stress)/10))
	}})
	lower := min(x.constant+x.unit*found.Bound, r.Stress)
	return StressBound{lower, found.Bound >= (1-tight)*upper || upper <= nothing*stress, x.feasible && lower >= (1-proof)*r.Stress}, nil
}

// checkConvex returns why the stress is no convex function of the layout's squared distances, if it is not.
func (r *Result) checkConvex() error {
	if r.posed == nil || r.Outliers == nil {
		return invalid.New("locate: a bound needs the statistics, which PointsOnly leaves out")
	}
	switch g := r.posed.ranges.Geometry; {
	case r.posed.Relative:
		return invalid.New("locate: the stress of relative errors is not convex")
	case r.posed.Calibration.Fitted() != nil:
		return invalid.New("locate: the stress with a fitted calibration is not convex")
	case g != nil && g.Earth != nil:
		return invalid.New("locate: the stress on the curved earth is not convex")
	case g != nil && g.Dim == 3 && slices.ContainsFunc(g.Heights, func(h [2]float64) bool { return h[0] != h[1] }):
		return invalid.New("locate: the stress with instrument heights in three dimensions is not convex")
	}
	return nil
}

// A relaxation is the stress as a problem on squared distances. The stress is constant + unit times its cost.
type relaxation struct {
	lowrank.Problem
	start          linalg.Matrix
	constant, unit float64
	// negligible is the stress of a fit that is exact but for rounding.
	negligible float64
	// feasible says that the fit meets its bounds and fixed pairs.
	feasible bool
}

func newRelaxation(r *Result) *relaxation {
	x := &relaxation{feasible: true}
	bounds := r.posed.bounds(&factor.Ranges{}, r.x)
	for _, b := range bounds {
		x.feasible = x.feasible && math.Abs(b.Excess(r.x)) <= 10*network.Resolution*max(b.Lower, linalg.Distance(r.x.Row(int(b.I)), r.x.Row(int(b.J))))
	}
	places, held := r.x.Clone(), make([]bool, r.x.Rows)
	for v := range held {
		held[v] = r.posed.site.Held[v] != nil
	}
	x.addRanges(r, held)
	var lengths, weights []float64
	for _, row := range x.Rows {
		lengths, weights = append(lengths, math.Sqrt(row.Target)), append(weights, row.Weight)
	}
	if len(x.Rows) == 0 {
		return x
	}
	length, weight := cmp.Or(floats.Sum(lengths)/float64(len(lengths)), 1), linalg.Median(weights)
	rounding := network.Resolution * length
	x.unit, x.negligible = weight*length*length, floats.Sum(weights)*rounding*rounding
	places, held = x.addAnchors(r, places, held)
	if x.feasible {
		x.addConstraints(bounds, held, weight)
	}
	for k := range x.Rows {
		row := &x.Rows[k]
		row.Weight, row.Target, row.Rise = row.Weight/weight, row.Target/(length*length), row.Rise/length
	}
	x.number(places, held)
	floats.Scale(1/length, x.start.Data)
	return x
}

// addRanges merges each pair's repeats, which differ from their mean by a constant.
func (x *relaxation) addRanges(r *Result, held []bool) {
	type link struct {
		ends [2]int
		rise float64
	}
	ranges, rows := r.posed.ranges, map[link]int{}
	var merged []lowrank.Row // with plain distances
	for k, m := range ranges.List {
		if m.Weight == 0 || r.posed.Robust && r.Outliers[k] {
			continue
		}
		key := link{ends: pairs.Key(int(m.I), int(m.J))}
		if g := ranges.Geometry; g != nil && g.Heights != nil {
			key.rise = math.Abs(g.Heights[k][0] - g.Heights[k][1])
		}
		at, known := rows[key]
		if !known {
			rows[key], merged = len(merged), append(merged, lowrank.Row{I: m.I, J: m.J, Kind: lowrank.Stress, Weight: m.Weight, Target: m.Distance, Rise: key.rise})
			continue
		}
		row, step := &merged[at], m.Distance-merged[at].Target
		x.constant += step * step * m.Weight * row.Weight / (m.Weight + row.Weight)
		row.Weight += m.Weight
		row.Target += step * m.Weight / row.Weight
	}
	for _, row := range merged {
		if held[row.I] && held[row.J] {
			length := math.Hypot(linalg.Distance(r.x.Row(int(row.I)), r.x.Row(int(row.J))), row.Rise)
			x.constant += row.Weight * (length - row.Target) * (length - row.Target)
			continue
		}
		if row.Target < 0 { // a calibration can leave it so; (length − d)² is then at least length² + d²
			x.constant, row.Target = x.constant+row.Weight*row.Target*row.Target, 0
		}
		row.Target *= row.Target
		x.Rows = append(x.Rows, row)
	}
}

// addAnchors ties each whole anchor that has errors to one more held point, at its given place and with its least weight.
func (x *relaxation) addAnchors(r *Result, places linalg.Matrix, held []bool) (linalg.Matrix, []bool) {
	for v := range r.x.Rows {
		if sigma := r.posed.site.WorstSigma(v); !held[v] && r.posed.site.Whole(v) && sigma > 0 {
			x.Rows = append(x.Rows, lowrank.Row{I: int32(v), J: int32(len(held)), Kind: lowrank.Stress, Weight: r.posed.measured.Weight / (sigma * sigma)})
			held = append(held, true)
			places = linalg.Shape(len(held), places.Cols, append(places.Data, r.posed.site.Given[v]...))
		}
	}
	return places, held
}

func (x *relaxation) addConstraints(bounds factor.Bounds, held []bool, weight float64) {
	for _, b := range bounds {
		add := func(kind lowrank.Kind, length float64) {
			x.Rows = append(x.Rows, lowrank.Row{I: b.I, J: b.J, Kind: kind, Weight: weight, Target: length * length})
		}
		if held[b.I] && held[b.J] {
			continue
		} else if b.Lower == b.Upper {
			add(lowrank.Equal, b.Lower)
			continue
		}
		if b.Lower > 0 {
			add(lowrank.AtLeast, b.Lower)
		}
		if !math.IsInf(b.Upper, 1) {
			add(lowrank.AtMost, b.Upper)
		}
	}
}

// number puts the held points last, and sets the start. A group that no anchor holds has one point held, at the
// origin; all the anchors count as one group, which is moved there too.
func (x *relaxation) number(places linalg.Matrix, held []bool) {
	groups, used, anchor := disjoint.New(len(held)), make([]bool, len(held)), -1
	for _, row := range x.Rows {
		if row.Kind != lowrank.AtLeast {
			groups.Unite(int(row.I), int(row.J))
			used[row.I], used[row.J] = true, true
		}
	}
	origin := map[int]int{} // a held point of each group
	for v := range held {
		if held[v] && used[v] && anchor >= 0 {
			groups.Unite(v, anchor)
			x.HeldDim = places.Cols
		} else if held[v] && used[v] {
			anchor = v
		}
	}
	if anchor >= 0 {
		origin[groups.Root(anchor)] = anchor
	}
	var free, fixed []int
	for v := range held {
		if _, has := origin[groups.Root(v)]; !has && used[v] {
			origin[groups.Root(v)], held[v] = v, true
		}
		if used[v] && held[v] {
			fixed = append(fixed, v)
		} else if used[v] {
			free = append(free, v)
		}
	}
	order, row := slices.Concat(free, fixed), make([]int32, len(held))
	x.Points, x.Free, x.start = len(order), len(free), places.Pick(order)
	for k, v := range order {
		row[v] = int32(k)
		floats.Sub(x.start.Row(k), places.Row(origin[groups.Root(v)]))
	}
	// Groups can always move apart, so a lower bound between them rules nothing out.
	x.Rows = slices.DeleteFunc(x.Rows, func(r lowrank.Row) bool { return groups.Root(int(r.I)) != groups.Root(int(r.J)) })
	for k, r := range x.Rows {
		x.Rows[k].I, x.Rows[k].J = row[r.I], row[r.J]
	}
}
