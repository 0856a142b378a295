package uniqueness

import (
	"context"
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/uncertainty"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/significance"
)

// samePlace is a distance that the tests' own refits cannot resolve.
const samePlace = 1e-5

// A test is what all the sets of known points of one component share.
type test struct {
	*uncertainty.Evidence
	consistent   []bool
	ctx          context.Context
	seed         uint64
	mirror       *mirrorTest
	alternatives linalg.Matrix // another place for each point, or NaN
	clusters     int           // how many more may be examined
}

// Test marks the points that are unique relative to the anchors or, without them, to the largest
// uniquely determined part. For some others it returns another place that fits, and else a row of NaN.
// No point is unique that fails the residual test, or is among the suspects, which may be nil.
func Test(ctx context.Context, e *uncertainty.Evidence, seed uint64, suspect func(v int) bool) (unique []bool, alternatives linalg.Matrix) {
	const clusters, denseClusters, pointsPerCluster = 200, 24, 100 // keeps the tests' time a share of the search's
	dim := e.X.Cols
	consistent := e.TestPoints()
	for v := 0; v < e.Free && suspect != nil; v++ {
		consistent[v] = consistent[v] && !suspect(v)
	}
	t := &test{e, consistent, ctx, seed, newMirrorTest(e), linalg.Unknown(e.Points, dim), clusters + e.Free/pointsPerCluster}
	if e.Dense() { // its clusters overlap, so that further ones would repeat the first
		t.clusters = denseClusters
	}
	known := newKnownSet(t)
	switch {
	case network.OpenDims(e.Network, dim) == 0:
		known.admitAnchors()
		// Anchors far apart give trilateration no start. A body that holds enough of them is fixed too.
		if known.grow(); 2*(known.count-e.Anchors.Rows) < e.Free && e.Free > dim {
			if body := largestBody(t, known.has); fixes(known, body) {
				known.adopt(body)
			}
		}
		seedRegions(known)
	case e.Anchors.Rows == 0:
		known = largestBody(t, nil)
	default:
		return known.has, network.MirrorImage(e.Network, e.X)
	}
	return known.has, confirmAlternatives(t, known.has)
}

// largestBody grows sets from a few points of high degree outside those excluded, and returns the largest.
func largestBody(t *test, excluded []bool) *knownSet {
	const tries = 8 // each may cost as much as the whole test
	best, tried := newKnownSet(t), make([]bool, t.Points)
	copy(tried, excluded)
	for try := 0; try < tries && 2*best.count <= t.Free && t.ctx.Err() == nil; try++ {
		start := -1
		for v := range t.Free {
			if !tried[v] && t.consistent[v] && (start < 0 || t.Degree[v] > t.Degree[start]) {
				start = v
			}
		}
		if start < 0 {
			break
		}
		for _, seed := range []func(*knownSet, int){seedClique, seedCluster} {
			if body := newKnownSet(t); 2*best.count <= t.Free {
				if seed(body, start); body.count > t.X.Cols { // fewer points pin no other
					body.grow()
				}
				for v, known := range body.has {
					tried[v] = tried[v] || known
				}
				if body.count > best.count {
					best = body
				}
			}
		}
	}
	return best
}

// fixes reports whether a body has enough known points, well off one plane, to be fixed by them.
func fixes(known, body *knownSet) bool {
	var common []int
	sigma, dim := 0.0, known.X.Cols
	for v, inBody := range body.has {
		if inBody && known.has[v] {
			common, sigma = append(common, v), max(sigma, sigmaAt(known.Network, v))
		}
	}
	if len(common) <= dim {
		return fixedByCoordinates(known, body, common)
	}
	points := known.X.Pick(common)
	variances, _ := network.PrincipalAxes(network.Centred(points))
	// A body bends as it grows, by about the root of its breadth.
	return variances[dim-1] > known.Threshold(significance.Point)*sigma*sigma*max(1, network.Radius(points))
}

// fixedByCoordinates reports whether a body has only one placement that meets those of its points, and its known ones.
func fixedByCoordinates(known, body *knownSet, common []int) bool {
	coordinates := slices.DeleteFunc(known.Coordinates(), func(c factor.Coordinate) bool { return !body.has[c.Point] })
	dim, variance := known.X.Cols, 0.0
	if len(coordinates) == 0 {
		return false
	}
	for _, c := range coordinates {
		variance = max(variance, math.Pow(sigmaAt(known.Network, int(c.Point)), 2), 1/c.Weight)
	}
	members := slices.DeleteFunc(indices.UpTo(known.Points), func(v int) bool { return !body.has[v] })
	points := known.X.Pick(members)
	threshold := known.Threshold(significance.Point) * variance * max(1, network.Radius(points))
	apart := math.Sqrt(significance.Cluster.ChiSquared()*variance*float64(len(members))) * max(1, network.Radius(points))
	placements := network.NewFrame(known.X.Pick(common).Resized(dim)).Placements(known.X, coordinates)
	return !slices.ContainsFunc(placements, func(p network.Placement) bool {
		return p.Misfit < placements[0].Misfit+threshold && linalg.Distance(p.X.Pick(members).Data, points.Data) > apart
	})
}

// sigmaAt is the typical error of the ranges at v.
func sigmaAt(n *network.Network, v int) float64 {
	sum := 0.0
	for _, r := range n.Around(v) {
		sum += r.Weight
	}
	return math.Sqrt(float64(max(n.Degree[v], 1)) / sum)
}

// confirmAlternatives keeps the other places that fit all of a point's measurements, and not only
// those that raised the doubt. A point left without one tries its own mirror image.
func confirmAlternatives(t *test, unique []bool) linalg.Matrix {
	y, l, threshold := t.X.Clone(), new(nlls.Linearisation), t.Threshold(significance.Point)
	var moved []int
	for v := range t.Free {
		if !unique[v] && !math.IsNaN(t.alternatives.At(v, 0)) {
			moved = append(moved, v)
			copy(y.Row(v), t.alternatives.Row(v))
		}
	}
	for before := 0; before != len(moved); {
		before = len(moved)
		moved = slices.DeleteFunc(moved, func(v int) bool {
			worse := t.Cost(t.At[v], y, l) > t.Cost(t.At[v], t.X, l)+threshold
			if worse {
				copy(y.Row(v), t.X.Row(v))
			}
			return worse
		})
	}
	confirmed, everyone := linalg.Unknown(t.Points, y.Cols), slices.Repeat([]bool{true}, t.Points)
	confirmed.Place(moved, y.Pick(moved))
	for v := range t.Free {
		if !unique[v] && math.IsNaN(confirmed.At(v, 0)) {
			t.mirror.passes(v, everyone, math.MaxInt, confirmed.Row(v))
		}
	}
	return confirmed
}
