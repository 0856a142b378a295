package viz

import (
	"math"
	"slices"
)

// quantile returns the value that the given share of the values do not exceed, or 0 if there are none.
func quantile(values []float64, share float64) float64 {
	if len(values) == 0 {
		return 0
	}
	values = slices.Clone(values)
	slices.Sort(values)
	return values[int(share*float64(len(values)-1))]
}

// sample returns evenly spaced items, with the first and the last. It returns two even if most is less.
func sample[T int | float64](items []T, most int) []T {
	if most = max(most, 2); len(items) <= most {
		return items
	}
	chosen := make([]T, most)
	for k := range chosen {
		chosen[k] = items[int64(k)*int64(len(items)-1)/int64(most-1)]
	}
	return chosen
}

// union returns the rows of all lists, in order and once each.
func union(lists ...[]int) []int {
	rows := slices.Concat(lists...)
	slices.Sort(rows)
	return slices.Compact(rows)
}

// extremes cuts the times into equal slots, and returns the rows of each slot's least and greatest
// value, which keeps every spike. It returns all rows if they are no more than that.
func extremes(times, values []float64, slots int) (rows []int) {
	for row, v := range values {
		if finite(v) {
			rows = append(rows, row)
		}
	}
	if len(rows) <= 2*slots {
		return rows
	}
	first, last := slices.Min(times), slices.Max(times)
	least, greatest := slices.Repeat([]int{-1}, slots), slices.Repeat([]int{-1}, slots)
	for _, row := range rows {
		slot := 0
		if share := (times[row] - first) / (last - first); share > 0 {
			slot = min(slots-1, int(share*float64(slots)))
		}
		if least[slot] < 0 || values[row] < values[least[slot]] {
			least[slot] = row
		}
		if greatest[slot] < 0 || values[row] > values[greatest[slot]] {
			greatest[slot] = row
		}
	}
	return slices.DeleteFunc(union(least, greatest), func(row int) bool { return row < 0 })
}

// simplify adds to the given rows about most others: those that matter most to a line's shape, by
// Douglas and Peucker's method. It leaves out any that lie within the tolerance of the line.
func simplify(x, y []float64, given []int, most int, tolerance float64) []int {
	var rows []int
	var weights []float64
	var split func(from, to int, limit float64)
	split = func(from, to int, limit float64) {
		farthest, weight := -1, tolerance*tolerance
		dx, dy := x[to]-x[from], y[to]-y[from]
		length := max(dx*dx+dy*dy, math.SmallestNonzeroFloat64)
		for row := from + 1; row < to; row++ {
			u, v := x[row]-x[from], y[row]-y[from]
			along := min(1, max(0, (u*dx+v*dy)/length))
			if u, v = u-along*dx, v-along*dy; u*u+v*v > weight {
				farthest, weight = row, u*u+v*v
			}
		}
		if farthest >= 0 {
			weight = min(weight, math.Nextafter(limit, 0)) // so that no row is kept without the one that led to it
			rows, weights = append(rows, farthest), append(weights, weight)
			split(from, farthest, weight)
			split(farthest, to, weight)
		}
	}
	for k := 1; k < len(given); k++ {
		split(given[k-1], given[k], math.Inf(1))
	}
	if len(rows) <= most {
		return union(given, rows)
	}
	cut := quantile(weights, 1-float64(most)/float64(len(rows)))
	var heavy, tied []int
	for k, row := range rows {
		if weights[k] > cut {
			heavy = append(heavy, row)
		} else if weights[k] == cut {
			tied = append(tied, row)
		}
	}
	return union(given, heavy, sample(tied, most-len(heavy)))
}
