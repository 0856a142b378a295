package network

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
)

// Align returns x after the motion that brings from closest to onto, of those that the frame leaves open.
func (f Frame) Align(x, from, onto linalg.Matrix) linalg.Matrix {
	if f.Origin == nil {
		return align(x, from, onto, edm.EitherHand)
	}
	if x = x.Clone(); f.Rank == x.Cols {
		return x
	}
	// With each point's opposite added, both centroids are on the anchors, and nothing shifts.
	balanced := func(points linalg.Matrix) linalg.Matrix {
		open := f.Open(points)
		return linalg.Shape(2*open.Rows, open.Cols, append(open.Data, floats.ScaleTo(make([]float64, len(open.Data)), -1, open.Data)...))
	}
	f.SetOpen(x, align(f.Open(x), balanced(from), balanced(onto), edm.EitherHand))
	return x
}

// Coordinates lists the network's measured and held coordinates, each with its term's weight in its own.
func (n *Network) Coordinates() (list []factor.Coordinate) {
	for _, t := range n.Terms {
		if f, found := t.Factor.(*factor.Coordinates); found {
			for _, c := range f.List {
				c.Weight *= t.Weight
				list = append(list, c)
			}
		}
	}
	return list
}

// A Placement is a rigid copy of a layout, and the sum of the squares by which it misses some coordinates.
type Placement struct {
	X      linalg.Matrix
	Misfit float64
}

// Placements moves x, as the frame allows, to meet coordinates of its rows. It returns the local minima
// that it finds, best first and with repeats. Each comes by turns of projecting the points and Procrustes.
func (f Frame) Placements(x linalg.Matrix, known []factor.Coordinate) (found []Placement) {
	const trials, turns, settled = 16, 200, 1e-4 // a fall of the misfit
	const enough = 200                           // coordinates
	if f.Rank == x.Cols || len(known) == 0 {
		return []Placement{{X: x}}
	}
	known = slices.Clone(known)
	rng := rand.New(rand.NewPCG(1, 1))
	rng.Shuffle(len(known), func(i, j int) { known[i], known[j] = known[j], known[i] })
	var rows []int
	for known = known[:min(len(known), enough)]; len(rows) < len(known); {
		rows = append(rows, int(known[len(rows)].Point))
	}
	// The corners of a simplex follow the motion where the known points lie flat.
	corners := linalg.New(x.Cols+1, x.Cols)
	corners.View(1, 0, x.Cols, x.Cols).SetIdentity()
	for trial := range trials {
		moved, misfit := linalg.Shape(len(rows)+corners.Rows, x.Cols, slices.Concat(x.Pick(rows).Data, corners.Data)), math.Inf(1)
		if trial > 0 {
			moved = f.Align(moved, moved, jitter(moved.Rows, linalg.New(moved.Rows, x.Cols), 0, 1, rng))
		}
		for turn, before := 0, misfit; turn < turns && !(misfit > (1-settled)*before); turn++ {
			points := moved.View(0, 0, len(rows), x.Cols)
			targets := points.Clone()
			before, misfit = misfit, 0
			for _, c := range known {
				for k, row := range rows {
					if row == int(c.Point) {
						linalg.Axpy(-c.Misfit(points.Row(k)), c.Direction, targets.Row(k))
					}
				}
			}
			for k, c := range known {
				misfit += math.Pow(c.Misfit(points.Row(k)), 2)
			}
			moved = f.Align(moved, points, targets)
		}
		found = append(found, Placement{align(x, corners, moved.View(len(rows), 0, corners.Rows, x.Cols), edm.EitherHand), misfit})
	}
	slices.SortStableFunc(found, func(a, b Placement) int { return cmp.Compare(a.Misfit, b.Misfit) })
	return found
}
