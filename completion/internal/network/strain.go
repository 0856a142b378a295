package network

import (
	"iter"
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/significance"
)

// Strain scores each free point by how far the cost of its measurements exceeds that of typical ones,
// in standard deviations of a χ² variable.
func Strain(n *Network, x linalg.Matrix) []float64 {
	cost, mean, l := make([]float64, n.Points), make([]float64, n.Free), new(nlls.Linearisation)
	for ref := range n.Refs() {
		n.Linearise(ref, x, l)
		for _, v := range l.Points {
			cost[v] += l.Cost
		}
	}
	for v := range mean {
		mean[v] = cost[v] / float64(max(n.Degree[v], 1))
	}
	typical := linalg.Median(mean) + n.Negligible()/float64(n.Size)
	for v := range mean {
		degree := float64(max(n.Degree[v], 1))
		cost[v] = (cost[v]/typical - degree) / math.Sqrt(2*degree)
	}
	return cost[:n.Free]
}

// Folded reports whether the costliest ranges crowd around more than a rare few points. Noise of any
// distribution scatters those ranges; a fold lines them up.
func Folded(n *Network, x linalg.Matrix) bool {
	const (
		costliest = 0.1    // the share of the ranges that count as costly
		crowded   = 0.25   // their least share around a point on a fold, however many ranges it has
		rare      = 3e-4   // the share of points that pass by chance, a few times the test's level
		sample    = 20_000 // enough for the quantile
	)
	costs, l := make([]float64, 0, n.RangeCount), new(nlls.Linearisation)
	var some []float64
	for ref := range n.Ranges() {
		if n.Linearise(ref, x, l); len(costs)%(1+n.RangeCount/sample) == 0 {
			some = append(some, l.Cost)
		}
		costs = append(costs, l.Cost)
	}
	if slices.Sort(some); len(some) == 0 {
		return false
	}
	threshold, costly := some[int((1-costliest)*float64(len(some)))], make([]int, n.Points)
	for _, r := range n.Ranges() {
		if costs[0] > threshold {
			costly[r.I]++
			costly[r.J]++
		}
		costs = costs[1:]
	}
	count, sigmas := 0.0, significance.Fold.Sigmas()
	for v := range n.Free {
		high, all := costly[v], n.Degree[v]
		for u := range n.Around(v) {
			high, all = high+costly[u], all+n.Degree[u]
		}
		// Most ranges are counted at both ends, which doubles the variance.
		if expected := costliest * float64(all); float64(high) > max(crowded*float64(all), expected+sigmas*math.Sqrt(2*expected)) {
			count++
		}
	}
	return count > rare*float64(n.Free)
}

// Residuals yields one measurement in every so many, at the components' fits. It skips constraints.
func Residuals(components []*Component, every int) iter.Seq[*nlls.Linearisation] {
	return func(yield func(*nlls.Linearisation) bool) {
		l, skip := new(nlls.Linearisation), 0
		for _, c := range components {
			for ref := range c.Refs() {
				if c.Terms[ref.Term].Constraint {
					continue
				} else if skip--; skip < 0 {
					if c.Linearise(ref, c.Fit.X, l); !yield(l) {
						return
					}
					skip = every - 1
				}
			}
		}
	}
}

// RobustNoise estimates the whitened residuals' standard deviation from their median size. A fit can
// make as many residuals vanish as it has unknowns, so the smallest so many do not count.
func RobustNoise(components []*Component) float64 {
	const sample = 50_000 // enough for a median to 1%
	size, unknowns, least := 0, 0, 0.0
	for _, c := range components {
		size, unknowns, least = size+c.Size, unknowns+c.Unknowns(c.Fit.X.Cols), max(least, c.LeastNoise())
	}
	var squares []float64
	every := 1 + size/sample
	for l := range Residuals(components, every) {
		squares = append(squares, l.Squared)
	}
	slices.Sort(squares)
	if skipped := unknowns / every; skipped < len(squares) {
		return max(least, math.Sqrt(squares[(skipped+len(squares)-1)/2])/significance.NormalMedian)
	}
	return max(least, math.Sqrt(slices.Max(append(squares, 0))))
}
