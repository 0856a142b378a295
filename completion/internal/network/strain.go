package network

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/significance"
)

// Strain scores each free point by how far the cost of its measurements exceeds that of typical ones,
// in standard deviations of a χ² variable.
func Strain(n *Network, x linalg.Matrix) []float64 {
	cost, mean, variables := make([]float64, n.Points), make([]float64, n.Free), new(nlls.Variables)
	for ref, share := range n.Costs(x) {
		n.Variables(ref, variables)
		for _, v := range variables.Points {
			cost[v] += share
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
	costs := n.Costs(x)
	var some []float64
	for ref, cost := range costs {
		if n.IsRange(ref) && int(ref.Index)%(1+n.RangeCount/sample) == 0 {
			some = append(some, cost)
		}
	}
	if slices.Sort(some); len(some) == 0 {
		return false
	}
	threshold, costly := some[int((1-costliest)*float64(len(some)))], make([]int, n.Points)
	for ref, cost := range costs {
		if cost > threshold && n.IsRange(ref) {
			costly[n.Range(ref).I]++
			costly[n.Range(ref).J]++
		}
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

// Overstrained reports whether the ranges around some point cost more than the noise can explain. Where few
// ranges are spare, as along a strip, one large error spreads over its neighbours and passes for a fold.
func Overstrained(n *Network, x linalg.Matrix) bool {
	const sample = 20_000 // enough for a median
	spare := 1 - float64(n.Unknowns(x.Cols))/float64(n.Len())
	cost, some := make([]float64, n.Points), []float64(nil)
	for ref, share := range n.Costs(x) {
		if !n.IsRange(ref) {
			continue
		}
		cost[n.Range(ref).I] += share
		cost[n.Range(ref).J] += share
	}
	// Each range is counted at both ends. The median neighbourhood tells the noise.
	around, dof := make([]float64, n.Free), make([]int, n.Free)
	for v := range n.Free {
		sum, ends := cost[v], n.Degree[v]
		for u := range n.Around(v) {
			sum, ends = sum+cost[u], ends+n.Degree[u]
		}
		if around[v], dof[v] = sum/float64(max(ends, 1)), max(1, int(spare*float64(ends)/2)); v%(1+n.Free/sample) == 0 {
			some = append(some, around[v])
		}
	}
	typical, limits := linalg.Median(some), map[int]float64{}
	for v, q := range dof {
		if _, known := limits[q]; !known {
			limits[q] = significance.Strained.F(q, math.MaxInt) / significance.Level(0.5).F(q, math.MaxInt)
		}
		if around[v] > typical*limits[q] {
			return true
		}
	}
	return false
}

// RobustNoise estimates the whitened residuals' standard deviation from their median size. A fit can
// make as many residuals vanish as it has unknowns, so the smallest so many do not count. It takes the count of the fitted scalars.
func RobustNoise(components []*Component, scalars int) float64 {
	const sample = 50_000 // enough for a median to 1%
	size, unknowns, least := 0, scalars, 0.0
	for _, c := range components {
		size, unknowns, least = size+c.Size, unknowns+c.Unknowns(c.Fit.X.Cols), max(least, c.LeastNoise())
	}
	var squares []float64
	every, seen, l := 1+size/sample, 0, new(nlls.Linearisation)
	for _, c := range components {
		for ref := range c.Refs() {
			if c.Terms[ref.Term].Constraint {
				continue
			} else if seen++; (seen-1)%every == 0 {
				c.Linearise(ref, c.Fit.X, l)
				squares = append(squares, l.Squared)
			}
		}
	}
	slices.Sort(squares)
	if skipped := unknowns / every; skipped < len(squares) {
		return max(least, math.Sqrt(squares[(skipped+len(squares)-1)/2])/significance.NormalMedian)
	}
	return max(least, math.Sqrt(slices.Max(append(squares, 0))))
}
