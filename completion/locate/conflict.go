package locate

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
)

// An Explanation says why a fit misses distances that should hold exactly. If both fields are
// empty, nothing was proved.
type Explanation struct {
	// Certificate proves that no points in any dimension meet some of the data. Each Weight is a
	// multiplier: they have a PSD Laplacian, yet Σ Weight·Distance² = −1. A Distance is a
	// measurement, a bound, or that between two anchors.
	Certificate []edm.Pair
	// Dim, if not 0, is a number of dimensions in which all the data can be met.
	Dim int
}

// Conflict lists the points that the certificate involves.
func (e Explanation) Conflict() []int {
	var points []int
	for _, p := range e.Certificate {
		points = append(points, p.I, p.J)
	}
	slices.Sort(points)
	return slices.Compact(points)
}

// Explain treats every distance of the problem as exact. It poses ever larger neighbourhoods of the
// fit's worst residuals to the core, and reduces the first certificate to as few points as it can.
// It takes the distances and the whole anchors as they are, whatever the [Site] of the fit was.
func Explain(ctx context.Context, problem Problem, fit *Result) (Explanation, error) {
	if err := problem.Validate(); err != nil {
		return Explanation{}, err
	} else if fit == nil || fit.Points == nil || fit.Points.RawMatrix().Rows != problem.Points {
		return Explanation{}, invalid.New("locate: the fit is not of this problem")
	}
	if _, err := (Site{}).describe(problem, fit.Points.RawMatrix().Cols); err != nil {
		return Explanation{}, err
	}
	const mostPairs = 3000 // a larger Schur system takes over ten seconds for each try
	e := newConflictSearch(ctx, problem, fit)
	for size := 4; ctx.Err() == nil; size *= 2 {
		for _, points := range e.neighbourhoods(size) {
			given := e.among(points)
			if len(given.Bounds) > mostPairs {
				return Explanation{}, nil
			}
			switch certificate, dim := e.test(points, given); {
			case certificate != nil:
				return e.reduce(Explanation{Certificate: certificate}), nil
			case len(points) == problem.Points:
				return Explanation{Dim: dim}, nil
			}
		}
	}
	return Explanation{}, nil
}

// A conflictSearch holds each point's data as bounds, the worst met first.
type conflictSearch struct {
	ctx      context.Context
	at       [][]edm.Bound
	worst    []edm.Bound
	position map[int][]float64
}

func newConflictSearch(ctx context.Context, problem Problem, fit *Result) *conflictSearch {
	e := &conflictSearch{ctx: ctx, at: make([][]edm.Bound, problem.Points), position: map[int][]float64{}}
	e.worst = slices.DeleteFunc(slices.Clone(problem.Bounds), func(b edm.Bound) bool { return !b.Binds() })
	for _, p := range problem.Pairs {
		if p.Weight > 0 {
			e.worst = append(e.worst, edm.Bound{I: p.I, J: p.J, Lower: p.Distance, Upper: p.Distance})
		}
	}
	miss := func(b edm.Bound) float64 {
		return math.Abs(b.Excess(linalg.Distance(fit.Points.RawRowView(b.I), fit.Points.RawRowView(b.J))))
	}
	slices.SortStableFunc(e.worst, func(a, b edm.Bound) int { return cmp.Compare(miss(b), miss(a)) })
	for _, b := range e.worst {
		e.at[b.I], e.at[b.J] = append(e.at[b.I], b), append(e.at[b.J], b)
	}
	for _, a := range problem.Anchors {
		if !floats.HasNaN(a.Position) {
			e.position[a.Point] = a.Position
		}
	}
	return e
}

// neighbourhoods returns sets of this size around the few worst pairs, or else all the points.
func (e *conflictSearch) neighbourhoods(size int) (sets [][]int) {
	if size >= len(e.at) {
		return [][]int{indices.UpTo(len(e.at))}
	}
	const budget = 64 // points in all the sets, so that small sets are many and large ones few
	for _, b := range e.worst[:min(len(e.worst), max(1, budget/size))] {
		points := []int{b.I, b.J}
		for k := 0; k < len(points); k++ {
			for _, next := range e.at[points[k]] {
				if u := next.I + next.J - points[k]; len(points) < size && !slices.Contains(points, u) {
					points = append(points, u)
				}
			}
		}
		sets = append(sets, points)
	}
	return sets
}

// among returns the data among some points, numbered by their place, with the anchors' distances.
func (e *conflictSearch) among(points []int) edm.Partial {
	given, local := edm.Partial{Points: len(points)}, make(map[int]int)
	for k, v := range points {
		for _, b := range e.at[v] {
			if u, earlier := local[b.I+b.J-v]; earlier {
				given.Bounds = append(given.Bounds, edm.Bound{I: u, J: k, Lower: b.Lower, Upper: b.Upper})
			}
		}
		if p := e.position[v]; p != nil {
			for _, u := range slices.Sorted(maps.Keys(local)) {
				if q := e.position[u]; q != nil {
					given.Bounds = append(given.Bounds, edm.Bound{I: local[u], J: k, Lower: linalg.Distance(p, q), Upper: linalg.Distance(p, q)})
				}
			}
		}
		local[v] = k
	}
	return given
}

// test returns a certificate, or the dimension of a solution, or neither.
func (e *conflictSearch) test(points []int, given edm.Partial) (certificate []edm.Pair, dim int) {
	result, err := completion.ClosestEDM(e.ctx, given, completion.Settings{})
	if err != nil { // too large, or no pair among these points
		return nil, 0
	}
	if result.Status == sdpcore.Solved {
		return nil, result.Rank
	}
	for k, multiplier := range result.Certificate {
		b := given.Bounds[k]
		if pair := (edm.Pair{I: points[b.I], J: points[b.J], Distance: b.Upper, Weight: multiplier}); multiplier > 0 {
			certificate = append(certificate, pair)
		} else if pair.Distance = b.Lower; multiplier < 0 {
			certificate = append(certificate, pair)
		}
	}
	return certificate, 0
}

// reduce drops points while a certificate remains: many at a time at first, the least involved first.
func (e *conflictSearch) reduce(proof Explanation) Explanation {
	const singly = 40 // above so many points, trying each one costs too much
	needed := map[int]bool{}
	for step := len(proof.Conflict()) / 2; step > 0 && e.ctx.Err() == nil; {
		load := map[int]float64{}
		for _, p := range proof.Certificate {
			load[p.I], load[p.J] = load[p.I]+math.Abs(p.Weight), load[p.J]+math.Abs(p.Weight)
		}
		points := proof.Conflict()
		spare := slices.DeleteFunc(slices.Clone(points), func(v int) bool { return needed[v] })
		slices.SortStableFunc(spare, func(u, v int) int { return cmp.Compare(load[u], load[v]) })
		if spare = spare[:min(step, len(spare))]; len(spare) == 0 {
			break
		}
		points = slices.DeleteFunc(points, func(v int) bool { return slices.Contains(spare, v) })
		if certificate, _ := e.test(points, e.among(points)); certificate != nil {
			proof.Certificate, step = certificate, min(step, max(1, len(points)/2))
		} else if step == 1 && len(points) <= singly {
			needed[spare[0]] = true
		} else {
			step /= 2
		}
	}
	return proof
}
