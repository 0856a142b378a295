package uniqueness

import (
	"math"

	"github.com/edmc-go/edmc/completion/internal/paths"
)

// A knownSet is points that have one place relative to each other.
type knownSet struct {
	*test
	has     []bool
	count   int
	support []int // each point's known neighbours
	counted []int // its last known neighbour, plus 1, as a pair may have many ranges
	waiting paths.Heap
	stalled []int // points next to known ones, that may yet join in a cluster
}

func newKnownSet(t *test) *knownSet {
	return &knownSet{test: t, has: make([]bool, t.Points), support: make([]int, t.Points), counted: make([]int, t.Points)}
}

// admitAnchors starts a set in the anchors' frame. There a point's own known coordinates support it, as ranges do.
func (k *knownSet) admitAnchors() {
	for _, c := range k.Coordinates() {
		k.support[c.Point]++
	}
	for v := k.Free; v < k.Points; v++ {
		k.admit(v)
	}
}

// plenty is the support beyond which one more seldom decides, so that a point is tested only as it doubles.
func (k *knownSet) plenty() int { return 3 * (k.X.Cols + 1) }

func (k *knownSet) admit(v int) {
	k.has[v], k.count = true, k.count+1
	for u := range k.Around(v) {
		if k.has[u] || k.counted[u] == v+1 {
			continue
		}
		k.support[u], k.counted[u] = k.support[u]+1, v+1
		support := k.support[u]
		if k.consistent[u] && support <= k.plenty() && u < k.Free {
			k.stalled = append(k.stalled, u)
		}
		if k.consistent[u] && support > k.X.Cols && (support <= k.plenty() || support&(support-1) == 0) {
			k.waiting.Push(paths.Link{To: u, Length: -float64(support)})
		}
	}
}

// adopt admits another set's points, and grows from them.
func (k *knownSet) adopt(other *knownSet) {
	for v, known := range other.has {
		if known && !k.has[v] {
			k.admit(v)
		}
	}
	k.grow()
}

// isPinned reports whether v's known neighbours leave it one place, and records any other.
func (k *knownSet) isPinned(v int) bool {
	return k.mirror.passes(v, k.has, enough, k.alternatives.Row(v))
}

// grow admits all the points that it can: single ones first, and a cluster where those stall.
func (k *knownSet) grow() {
	examined := make(map[int]int) // a point's support when it was last in the core of a cluster
	for k.ctx.Err() == nil {
		for len(k.waiting) > 0 {
			next := k.waiting.Pop()
			if v := next.To; !k.has[v] && (int(-next.Length) == k.support[v] || k.support[v] > k.plenty()) && k.isPinned(v) {
				k.admit(v)
			}
		}
		if len(k.stalled) == 0 {
			return
		}
		v := k.stalled[len(k.stalled)-1]
		if k.stalled = k.stalled[:len(k.stalled)-1]; k.has[v] || examined[v] == k.support[v] {
			continue
		}
		// In dense data a cluster adds few ranges to those that the point has, and its trials cost as much as whole fits.
		if k.support[v] > max(enough, 2*clusterSize*k.X.Cols) {
			if examined[v] = k.support[v]; k.mirror.passes(v, k.has, math.MaxInt, k.alternatives.Row(v)) {
				k.admit(v)
			}
			continue
		}
		if k.clusters <= 0 {
			continue
		}
		cluster := k.clusterAt(v, clusterSize*k.X.Cols)
		for _, u := range cluster[:(len(cluster)+2)/3] { // the first third would give much the same cluster
			examined[u] = k.support[u]
		}
		if len(cluster) > 1 {
			for _, u := range fixedAmong(k, cluster, clusterTrials) {
				k.admit(u)
			}
		}
	}
}

// clusterAt grows a set of unknown points from v, taking first those with most ranges to it and to the known.
func (k *knownSet) clusterAt(v, size int) (cluster []int) {
	const choice = 4                                      // times the size: enough of a hub's neighbours to choose from
	links, frontier := map[int]int{}, paths.Heap{{To: v}} // a member has −1
	for len(frontier) > 0 && len(cluster) < size {
		if v = frontier.Pop().To; links[v] < 0 {
			continue
		}
		links[v], cluster = -1, append(cluster, v)
		left := choice * size
		for u := range k.Around(v) {
			if u < k.Free && !k.has[u] && k.consistent[u] && links[u] >= 0 {
				links[u]++
				frontier.Push(paths.Link{To: u, Length: -float64(links[u] + k.support[u])})
				if left--; left == 0 {
					break
				}
			}
		}
	}
	return cluster
}

// position is nil for a point that is not known.
func (k *knownSet) position(v int) []float64 {
	if !k.has[v] {
		return nil
	}
	return k.X.Row(v)
}
