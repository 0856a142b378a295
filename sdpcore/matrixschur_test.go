package sdpcore

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/edmc-go/edmc/internal/linalg"
)

// Matrices of different lengths fill several panels, in an order that is not their variables'.
func TestPanelsGiveTheSchurMatrix(t *testing.T) {
	const n, m = 20, 3*linalg.PanelWidth + 5
	for seed := range uint64(6) {
		rng, a := rand.New(rand.NewPCG(seed, 2)), Sparse{}
		for k := range m {
			for range []int{0, 1, 1, 2, 5, 60}[rng.IntN(6)] {
				a = append(a, Entry{k, rng.IntN(n), rng.IntN(n), rng.NormFloat64()})
			}
		}
		b := Block{Size: n, A: a}
		e, f, given, h := interior(rng, b), interior(rng, b), explicit(b, m), linalg.New(m, m)
		if seed%2 == 0 {
			f = e
		}
		a.bind(b, m).addSchur(h, weight{e: linalg.Of(e), f: linalg.Of(f)})
		for k := range m {
			for l := k; l < m; l++ {
				if want := inner(given[l], product(e, given[k], f)); !(math.Abs(h.At(k, l)-want) <= 1e-11*math.Sqrt(h.At(k, k)*h.At(l, l))) {
					t.Fatalf("seed %d: H[%d, %d] = %g, want %g", seed, k, l, h.At(k, l), want)
				}
			}
		}
	}
}
