package initial

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/paths"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// MostLandmarks is the size up to which classical scaling takes every point, at little cost.
const MostLandmarks = 200

// ClassicalScaling returns a shape, and the spectrum behind it. A missing distance is taken as that
// of the shortest path. Only some landmarks are scaled, and the other points are placed by their
// distances to those (de Silva and Tenenbaum, 2004). Once cancelled, it makes do with few landmarks.
func ClassicalScaling(ctx context.Context, n *network.Network, dim int) (linalg.Matrix, []float64) {
	const sparseLandmarks = 48 // each costs a search of the whole graph
	const rounding = 1e-12     // of the largest eigenvalue
	const hastyLandmarks = 8
	count := min(n.Points, max(MostLandmarks, 2*dim))
	if n.Points > count && !n.Dense() {
		count = max(sparseLandmarks, 2*dim)
	}
	landmarks, squared := squaredPaths(ctx, n, count, max(hastyLandmarks, dim+2))
	count = len(landmarks)
	among := mat.NewSymDense(count, nil)
	for i := range count {
		for j := range i {
			among.SetSym(i, j, (squared.At(i, landmarks[j])+squared.At(j, landmarks[i]))/2)
		}
	}
	placed, spectrum, err := edm.Embed(among, dim)
	if err != nil {
		panic(err)
	}

	// x = −½·(squared − its mean over the landmarks)ᵀ·placed·diag(spectrum)⁻¹.
	inverse, x := linalg.Of(placed), linalg.New(n.Points, dim)
	for k := range count {
		for c := range min(dim, count) {
			if spectrum[c] > rounding*spectrum[0] {
				inverse.Set(k, c, inverse.At(k, c)/spectrum[c])
			}
		}
		mean := 0.0
		for j := range count {
			mean += among.At(k, j) / float64(count)
		}
		floats.AddConst(-mean, squared.Row(k))
	}
	linalg.Gemm(linalg.Transposed, linalg.Plain, -0.5, squared, inverse, 0, x)
	return x, spectrum
}

// squaredPaths returns evenly numbered landmarks, and a row for each with its squared distances. Once
// cancelled, it leaves out all but the fewest.
func squaredPaths(ctx context.Context, n *network.Network, count, fewest int) (landmarks []int, squared linalg.Matrix) {
	landmark := func(k int) int { return (2*k + 1) * n.Points / (2 * count) }
	squared, links, skipped := linalg.New(count, n.Points), adjacency(n), make([]bool, count)
	parallel.For(count, func(k int) {
		if skipped[k] = ctx.Err() != nil && n.Points > MostLandmarks && k%max(1, count/fewest) != 0; !skipped[k] {
			shortestPaths(n, links, landmark(k), squared.Row(k))
			floats.Mul(squared.Row(k), squared.Row(k))
		}
	})
	kept := slices.DeleteFunc(indices.UpTo(count), func(k int) bool { return skipped[k] })
	for row, k := range kept {
		landmarks = append(landmarks, landmark(k))
		copy(squared.Row(row), squared.Row(k))
	}
	return landmarks, squared.View(0, 0, len(kept), n.Points)
}

// adjacency returns each point's ranges. A sparse network is walked many times over, so its ranges are
// packed together; in a complete one, only the landmarks' are asked for.
func adjacency(n *network.Network) func(v int) []paths.Link {
	appendLinks := func(links []paths.Link, v int) []paths.Link {
		for u, r := range n.Around(v) {
			links = append(links, paths.Link{To: u, Length: max(r.Distance, 0)})
		}
		return links
	}
	if 2*n.RangeCount >= n.Points*(n.Points-1) {
		return func(v int) []paths.Link { return appendLinks(make([]paths.Link, 0, n.Degree[v]+1), v) }
	}
	links, start := make([]paths.Link, 0, 2*n.RangeCount), make([]int, n.Points+1)
	for v := range n.Points {
		links = appendLinks(links, v)
		start[v+1] = len(links)
	}
	return func(v int) []paths.Link { return links[start[v]:start[v+1]:start[v+1]] }
}

// shortestPaths go along the ranges, and straight from anchor to anchor. A measured distance stands
// even if a detour is shorter, since the least of many noisy detours is too short.
func shortestPaths(n *network.Network, ranges func(v int) []paths.Link, source int, distance []float64) {
	shortcuts := 8 // the first anchors that are reached; later ones would seldom give a shorter path
	links := func(v int) []paths.Link {
		links := ranges(v)
		if v >= n.Free && shortcuts > 0 {
			shortcuts--
			for k := range n.Anchors.Rows {
				links = append(links, paths.Link{To: n.Free + k, Length: linalg.Distance(n.Anchors.Row(k), n.Anchors.Row(v-n.Free))})
			}
		}
		return links
	}
	paths.Search(append(links(source), paths.Link{To: source}), links, distance, func(paths.Link) bool { return true })
}
