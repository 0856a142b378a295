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

// Placements moves x, as the frame allows, to meet coordinates of its rows. It returns the local minima that
// Gauss-Newton steps find from random turns and reflections, best first and with repeats.
func (f Frame) Placements(x linalg.Matrix, known []factor.Coordinate) (found []Placement) {
	const trials, steps, settled = 32, 50, 1e-6 // a fall of the misfit
	const enough = 200                          // coordinates
	if f.Rank == x.Cols || len(known) == 0 {
		return []Placement{{X: x}}
	}
	rng, known := rand.New(rand.NewPCG(1, 1)), slices.Clone(known)
	rng.Shuffle(len(known), func(i, j int) { known[i], known[j] = known[j], known[i] })
	known = known[:min(len(known), enough)]
	// The corners of a simplex follow the motion, since the known points may lie flat.
	points := linalg.New(len(known)+x.Cols+1, x.Cols)
	corners := points.View(len(known), 0, x.Cols+1, x.Cols)
	corners.View(1, 0, x.Cols, x.Cols).SetIdentity()
	for k, c := range known {
		copy(points.Row(k), x.Row(int(c.Point)))
	}
	for trial := range trials {
		moved, best, least := points, points, math.Inf(1)
		if trial > 0 {
			moved = f.Align(points, points, jitter(points.Rows, linalg.New(points.Rows, x.Cols), 0, 1, rng))
		}
		for range steps {
			targets, misfit := f.step(moved, known)
			if math.Abs(misfit-least) <= settled*misfit {
				break
			} else if misfit < least {
				best, least = moved, misfit
			}
			moved = f.Align(moved, moved, targets)
		}
		found = append(found, Placement{align(x, corners, best.View(len(known), 0, corners.Rows, x.Cols), edm.EitherHand), least})
	}
	slices.SortStableFunc(found, func(a, b Placement) int { return cmp.Compare(a.Misfit, b.Misfit) })
	return found
}

// step returns the points after the small motion that best meets the coordinates, one for each of their first rows, and
// the misfit before it.
func (f Frame) step(points linalg.Matrix, known []factor.Coordinate) (targets linalg.Matrix, misfit float64) {
	const ridge = 1e-9 // of the trace, for the motions that the coordinates leave open
	offsets := Offsets(points, f.Origin)
	if f.Origin == nil {
		offsets = Centred(points)
	}
	var motions []linalg.Matrix
	for a := f.Rank; a < points.Cols; a++ {
		for b := f.Rank; b < a || b == a && f.Origin == nil; b++ { // a turn, or else a shift
			motion := linalg.New(points.Rows, points.Cols)
			for v := range motion.Rows {
				if b == a {
					copy(motion.Row(v), f.Axes.Row(a))
					continue
				}
				linalg.Axpy(linalg.Dot(offsets.Row(v), f.Axes.Row(a)), f.Axes.Row(b), motion.Row(v))
				linalg.Axpy(-linalg.Dot(offsets.Row(v), f.Axes.Row(b)), f.Axes.Row(a), motion.Row(v))
			}
			motions = append(motions, motion)
		}
	}
	normal, sizes, slopes := linalg.New(len(motions), len(motions)), make([]float64, len(motions)), make([]float64, len(motions))
	for k, c := range known {
		miss := c.Misfit(points.Row(k))
		for m, motion := range motions {
			slopes[m] = linalg.Dot(c.Direction, motion.Row(k))
		}
		for m, slope := range slopes {
			linalg.Axpy(slope, slopes, normal.Row(m))
		}
		linalg.Axpy(-miss, slopes, sizes)
		misfit += miss * miss
	}
	for m, shift := 0, ridge*(1+normal.Trace()); m < normal.Rows; m++ {
		normal.Add(m, m, shift)
	}
	if targets = points.Clone(); len(motions) > 0 && linalg.Cholesky(normal) {
		linalg.SolveCholesky(normal, sizes)
		for m, motion := range motions {
			linalg.Axpy(sizes[m], motion.Data, targets.Data)
		}
	}
	return targets, misfit
}
