package initial

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/paths"
	"github.com/edmc-go/edmc/internal/linalg"
)

// inexact is the misfit at which data count as noisy. Distances to five digits still pass.
const inexact = 1e-4

// Cliques is facial reduction for exact data (Krislock and Wolkowicz, 2010), with each face held as
// coordinates. A clique has one shape. A point with dim neighbours in a rigid body forms another,
// hinged to it, and the other distances decide the reflections and so unite the bodies.
//
// It returns no layout, and soon, if the data are noisy or its bodies reach under half of the points.
// It also reports whether redundant distances agreed to rounding.
func Cliques(ctx context.Context, n *network.Network, dim int) (x linalg.Matrix, exact bool) {
	const seeds, nearlyAll = 6, 0.99 // a seed may lie in a corner that is not rigid with the rest
	const witnesses, majority = 5, 4 // points that must agree, and how many for each that does not
	var best *assembly
	for k := range min(seeds, n.Free) {
		a := &assembly{Network: n, bodyTree: newBodyTree(n.Points, dim), centroid: make([]float64, dim), support: make([]int, n.Points), solver: network.NewPointSolver(1)}
		if !a.seed(k*n.Free/min(seeds, n.Free), k == 0) {
			continue
		}
		consistent := a.grow(ctx)
		if exact = exact || a.agreeing >= max(witnesses, majority*a.disagreeing); !consistent {
			return x, exact
		}
		if best == nil || len(a.placed) > len(best.placed) {
			best = a
		}
		if float64(len(a.placed)) >= nearlyAll*float64(n.Points) {
			break
		}
	}
	if best == nil || 2*len(best.placed) < n.Points {
		return x, exact
	}
	best.placeTheRest()
	return best.x, exact
}

// An assembly is a layout that grows point by point.
type assembly struct {
	*network.Network
	bodyTree
	placed   []int
	centroid []float64
	// waiting has the points next to placed ones; those with most placed neighbours come first.
	waiting paths.Heap
	support []int
	// agreeing counts the points whose redundant distances agreed to rounding; disagreeing, the others.
	agreeing, disagreeing int

	solver    *nlls.PointSolver
	variables nlls.Variables
}

// seed makes the first body: the anchors if asked and there are enough, or else a clique at v.
func (a *assembly) seed(v int, anchors bool) bool {
	dim := a.x.Cols
	if anchors && a.Anchors.Rows >= dim {
		for k := range a.Anchors.Rows {
			copy(a.x.Row(a.Free+k), a.Anchors.Row(k))
			a.place(a.Free+k, 0)
		}
		return true
	}
	a.place(v, 0)
	for u := range a.Around(v) {
		if links := a.placedLinks(u); len(a.placed) < dim && len(links) == len(a.placed) && !a.has(u) {
			if _, height := a.trilaterate(u, links, len(links)); height > inexact {
				a.place(u, 0)
			}
		}
	}
	return len(a.placed) == dim
}

func (a *assembly) place(v, body int) {
	enough := 3 * a.x.Cols // beyond this support, first come first served: a front that grows evenly drifts least
	a.join(v, body)
	a.placed = append(a.placed, v)
	for c, coordinate := range a.x.Row(v) {
		a.centroid[c] += (coordinate - a.centroid[c]) / float64(len(a.placed))
	}
	for u := range a.Around(v) {
		if a.support[u]++; !a.has(u) && a.support[u] >= a.x.Cols {
			a.waiting.Push(paths.Link{To: u, Length: float64(len(a.placed))/float64(a.Points+1) - float64(min(a.support[u], enough))})
		}
	}
}

func (a *assembly) placedLinks(v int) (links []paths.Link) {
	for u, r := range a.Around(v) {
		if a.has(u) {
			links = append(links, paths.Link{To: u, Length: r.Distance})
		}
	}
	return links
}

// grow places all the points that it can reach, and reports whether the data were exact.
func (a *assembly) grow(ctx context.Context) bool {
	// Rounding errors grow from point to point, so a fit of all the distances evens them out once
	// they pass drift. It waits for the layout to grow by a factor, to keep the time near linear.
	const drift, growth = 1e-9, 1.1
	brief := nlls.Criteria{Tolerance: 1e-10, Rounds: 4} // Gauss-Newton converges quadratically on exact data
	for polished := 0; len(a.waiting) > 0; {
		v := a.waiting.Pop().To
		if a.has(v) {
			continue
		}
		misfit := a.attach(v)
		if !(misfit <= inexact) || ctx.Err() != nil {
			return false
		}
		if misfit > drift && float64(len(a.placed)) > growth*float64(polished) {
			polished = len(a.placed)
			free := slices.DeleteFunc(slices.Clone(a.placed), func(v int) bool { return v >= a.Free })
			part := a.Subproblem(free, false, func(int) []float64 { return nil })
			x := a.x.Pick(part.Names)
			nlls.Minimise(ctx, part.Problem, x, brief)
			a.x.Place(part.Names, x)
		}
	}
	return true
}

// attach places v if some body has enough of its neighbours, and returns its worst misfit.
func (a *assembly) attach(v int) (misfit float64) {
	const inPlane = 1e-6  // a height that rounding alone can give, and at which both sides are one place
	const rounding = 1e-8 // a misfit that only exact distances reach
	links := a.placedLinks(v)
	body, held := a.bestBody(links)
	if len(held) < a.x.Cols {
		return 0
	}
	hinge, height := a.trilaterate(v, held, a.x.Cols)
	if hinge == nil {
		return 0
	}
	if misfit = max(0, -height); height > inPlane {
		body = a.addBody(body, hinge)
	}
	a.place(v, body)
	// The nearest bodies first: each reflection that they decide halves the search for the others.
	slices.SortStableFunc(links, func(p, q paths.Link) int { return len(a.hingesBetween(v, p.To)) - len(a.hingesBetween(v, q.To)) })
	for _, l := range links {
		misfit = max(misfit, a.decide(v, l.To, l.Length))
	}
	if len(held) > a.x.Cols && misfit < rounding {
		a.agreeing++
	} else if len(held) > a.x.Cols {
		a.disagreeing++
	}
	// One Gauss-Newton step uses the distances beyond the hinge too.
	rigid := a.Among(nil, v, math.MaxInt, &a.variables, func(u int) bool { return a.has(u) && len(a.hingesBetween(v, u)) == 0 })
	a.solver.Solve(a.Problem, slices.DeleteFunc(rigid, func(ref nlls.Ref) bool { return !a.IsRange(ref) }), a.x, v)
	return misfit
}

// trilaterate puts v at its distances from count of the links, chosen to be far from flat, on the
// side away from the centroid. It returns their ends, or nil if all are flat, and v's height over
// them. If the distances allow no such place, the height is minus the misfit.
func (a *assembly) trilaterate(v int, links []paths.Link, count int) (base []int, height float64) {
	const flat = 1e-3 // a thinner base would magnify errors more than a thousandfold
	dim, origin := a.x.Cols, links[0]
	offsets := linalg.New(len(links), dim)
	for k, l := range links {
		floats.SubTo(offsets.Row(k), a.x.Row(l.To), a.x.Row(origin.To))
	}
	rest, foot := offsets.Clone(), make([]float64, dim) // rest is what the axes so far do not span
	normal := floats.SubTo(make([]float64, dim), a.x.Row(origin.To), a.centroid)
	for c := range normal {
		normal[c] += flat * math.Sin(math.Pow(float64(1+c+v*dim), 2)) // so that it never lies in the base
	}
	for base = []int{origin.To}; len(base) < count; {
		k, axis := network.PivotRow(rest, flat)
		if axis == nil {
			return nil, 0
		}
		offset := offsets.Row(k)
		projection := (origin.Length*origin.Length - links[k].Length*links[k].Length + linalg.Dot(offset, offset)) / 2
		linalg.Axpy((projection-linalg.Dot(foot, offset))/linalg.Dot(axis, offset), axis, foot)
		linalg.Axpy(-linalg.Dot(normal, axis), axis, normal)
		base = append(base, links[k].To)
	}
	reach := floats.Norm(foot, 2)
	if height = origin.Length - reach; height > 0 {
		height = math.Sqrt(height * (origin.Length + reach))
		linalg.Axpy(height/floats.Norm(normal, 2), normal, foot)
	}
	floats.AddTo(a.x.Row(v), a.x.Row(origin.To), foot)
	return base, height
}

// placeTheRest puts each point that no body reached just outside its neighbours, for the refinement.
func (a *assembly) placeTheRest() {
	for k := 0; k < len(a.placed); k++ {
		for v := range a.Around(a.placed[k]) {
			if links := a.placedLinks(v); !a.has(v) {
				if base, _ := a.trilaterate(v, links, min(len(links), a.x.Cols)); base == nil {
					a.trilaterate(v, links, 1)
				}
				a.place(v, 0)
			}
		}
	}
}
