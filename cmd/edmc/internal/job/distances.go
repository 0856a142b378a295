package job

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
)

// plainDistances returns the data with plain distances, which are a copy if they were squared.
func (r *run) plainDistances(given *datasets.Distances) edm.Partial {
	d := edm.Partial{Points: len(given.IDs), Pairs: given.Pairs, Bounds: given.Bounds}
	if !r.Squared {
		return d
	}
	d.Pairs, d.Bounds = slices.Clone(d.Pairs), slices.Clone(d.Bounds)
	for k, p := range d.Pairs {
		d.Pairs[k].Distance = math.Sqrt(p.Distance)
	}
	for k, b := range d.Bounds {
		d.Bounds[k].Lower, d.Bounds[k].Upper = math.Sqrt(b.Lower), math.Sqrt(b.Upper)
	}
	return d
}

// ties reports whether row k limits how far apart its points are.
func ties(d edm.Partial, k int) bool {
	return d.Pairs[k].Weight > 0 || d.Bounds != nil && !math.IsInf(d.Bounds[k].Upper, 1)
}

// reweigh multiplies each weight by (2d)^power, since a squared distance errs by 2dσ. That fails
// for a d near 0, which is legal, so d counts as at least a hundredth of the mean.
func reweigh(pairs []edm.Pair, power float64) {
	sum, count := 0.0, 0.0
	for _, p := range pairs {
		if p.Weight > 0 {
			sum, count = sum+p.Distance, count+1
		}
	}
	floor := cmp.Or(sum/max(count, 1), 1) / 100
	for k, p := range pairs {
		if p.Weight > 0 {
			pairs[k].Weight *= math.Pow(2*max(p.Distance, floor), power)
		}
	}
}

// numberGroups gives each point its group's number, from 1.
func numberGroups(points int, groups iter.Seq[[]int]) []int {
	number, next := make([]int, points), 0
	for group := range groups {
		next++
		for _, v := range group {
			number[v] = next
		}
	}
	return number
}
