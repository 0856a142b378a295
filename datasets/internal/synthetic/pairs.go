package synthetic

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/disjoint"
	"github.com/edmc-go/edmc/internal/grid"
	"github.com/edmc-go/edmc/internal/linalg"
)

// PairsWithin finds all pairs no further apart than radius, in up to three dimensions.
func PairsWithin(x linalg.Matrix, radius float64) []edm.Pair {
	pairs := make([]edm.Pair, 0, countWithin(x, radius)) // growing it would take several times the memory
	grid.Near(x, x.Rows, radius, func(i, j int) {
		pairs = append(pairs, edm.Pair{I: i, J: j, Distance: floats.Distance(x.Row(i), x.Row(j), 2), Weight: 1})
	})
	return pairs
}

func countWithin(x linalg.Matrix, radius float64) (count int) {
	grid.Near(x, x.Rows, radius, func(_, _ int) { count++ })
	return count
}

// EstimatePairs is about how many [PairsWithin] would find, and is quick however many those are.
func EstimatePairs(x linalg.Matrix, radius float64) float64 {
	const mostSampled = 5000 // whose pairs take a tenth of a second
	rows := rand.New(rand.NewPCG(0, 0)).Perm(x.Rows)[:min(x.Rows, mostSampled)]
	scale := float64(x.Rows) / float64(len(rows))
	return scale * scale * float64(countWithin(x.Pick(rows), radius))
}

// ClosestPairs returns the count shortest pairs among [Points], and the longest distance among them.
func ClosestPairs(x linalg.Matrix, count int) ([]edm.Pair, float64) {
	guess := spacing / 2.0
	for found := countWithin(x, guess); found < count; found = countWithin(x, guess) {
		guess *= 1.05 * math.Pow(min(8, float64(count)/float64(found+1)), 1/float64(x.Cols))
	}
	pairs := PairsWithin(x, guess)
	lengths := make([]float64, len(pairs))
	for k, p := range pairs {
		lengths[k] = p.Distance
	}
	slices.Sort(lengths)
	return slices.DeleteFunc(pairs, func(p edm.Pair) bool { return p.Distance > lengths[count-1] }), lengths[count-1]
}

// Thin keeps a random spanning forest, and enough other pairs to make up the share on average.
// It overwrites the pairs.
func Thin(rng *rand.Rand, pairs []edm.Pair, points int, share float64) []edm.Pair {
	groups, inForest, forest := disjoint.New(points), make([]bool, len(pairs)), 0.0
	for _, k := range rng.Perm(len(pairs)) {
		if inForest[k] = groups.Unite(pairs[k].I, pairs[k].J); inForest[k] {
			forest++
		}
	}
	chance := (share*float64(len(pairs)) - forest) / (float64(len(pairs)) - forest)
	kept := pairs[:0]
	for k, p := range pairs {
		if inForest[k] || rng.Float64() < chance {
			kept = append(kept, p)
		}
	}
	return kept
}

// AddNoise gives each pair a normal error, and the weight that goes with it. The sigma is a share of
// the distance, or of the floor if that is more.
func AddNoise(rng *rand.Rand, pairs []edm.Pair, share, floor float64) {
	for k, p := range pairs {
		sigma := share * max(p.Distance, floor)
		pairs[k].Distance, pairs[k].Weight = math.Abs(p.Distance+sigma*rng.NormFloat64()), 1/(sigma*sigma)
	}
}

// ReplaceByBounds takes the distance out of each pair of atoms, and returns bounds that lie off it by
// this share on average.
func ReplaceByBounds(rng *rand.Rand, pairs []edm.Pair, share float64) []edm.Bound {
	const shortest = 1 // Å; no bond is much shorter
	slack := func() float64 { return share * math.Sqrt(math.Pi/2) * math.Abs(rng.NormFloat64()) }
	bounds := make([]edm.Bound, len(pairs))
	for k, p := range pairs {
		bounds[k] = edm.Bound{I: p.I, J: p.J, Lower: max(shortest, p.Distance*(1-slack())), Upper: max(shortest, p.Distance*(1+slack()))}
		pairs[k].Distance, pairs[k].Weight = math.NaN(), 0
	}
	return bounds
}
