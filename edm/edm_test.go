package edm

import (
	"flag"
	"math"
	"os"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // the command line can still choose another
	os.Exit(m.Run())
}

func matrix(t *rapid.T, rows, cols int) *mat.Dense {
	entry := rapid.Map(rapid.IntRange(-1000, 1000), func(k int) float64 { return float64(k) / 100 })
	return mat.NewDense(rows, cols, rapid.SliceOfN(entry, rows*cols, rows*cols).Draw(t, "entries"))
}

func symmetric(t *rapid.T, n int) *mat.SymDense {
	return mat.NewSymDense(n, matrix(t, n, n).RawMatrix().Data)
}

func product(scale float64, factors ...mat.Matrix) *mat.Dense {
	var p mat.Dense
	p.Product(factors...)
	p.Scale(scale, &p)
	return &p
}

func mustEqual(t *rapid.T, identity string, a, b mat.Matrix) {
	if !mat.EqualApprox(a, b, 1e-9) {
		t.Fatalf("%s fails:\n%v\n%v", identity, mat.Formatted(a), mat.Formatted(b))
	}
}

func TestIdentities(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(2, 9).Draw(t, "n")
		a, x, j, v := symmetric(t, n), symmetric(t, n-1), J(n), V(n)
		hollow := build(n, func(i, k int) float64 { return (1 - delta(i, k)) * a.At(i, k) })
		mustEqual(t, "VVᵀ = J", product(1, v, v.T()), j)
		mustEqual(t, "VᵀV = I", product(1, v.T(), v), build(n-1, delta))
		mustEqual(t, "T(D) = −JDJ/2", T(a), product(-0.5, j, a, j))
		mustEqual(t, "−2T is a projection", product(-2, T(T(a))), T(a))
		mustEqual(t, "K(T(D)) = D if D is hollow", K(T(hollow)), hollow)
		mustEqual(t, "T(K(B)) = B if B is centred", T(K(T(a))), T(a))
		mustEqual(t, "TV(D) = VᵀT(D)V", TV(a), product(1, v.T(), T(a), v))
		mustEqual(t, "T(KV(X)) = VXVᵀ", T(KV(x)), product(1, v, x, v.T()))
		mustEqual(t, "a pinned X is about the first point", Pinned.TV(hollow), build(n-1, func(i, k int) float64 {
			return (hollow.At(0, i+1) + hollow.At(0, k+1) - hollow.At(i+1, k+1)) / 2
		}))
		for _, b := range []Basis{Orthonormal, Pinned} {
			mustEqual(t, "TV(KV(X)) = X", b.TV(b.KV(x)), x)
			mustEqual(t, "KV(TV(D)) = D if D is hollow", b.KV(b.TV(hollow)), hollow)
			mustEqual(t, "KV(X) has the entries aᵀXa", b.KV(x), build(n, func(i, k int) float64 {
				a := mat.NewVecDense(n-1, nil)
				index, value := b.Row(n, i, k, nil, nil)
				for e, at := range index {
					a.SetVec(at, value[e])
				}
				return mat.Inner(a, x, a)
			}))
		}
	})
}

func TestAdjoints(t *testing.T) {
	type operator = func(mat.Symmetric) *mat.SymDense
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(2, 9).Draw(t, "n")
		for name, c := range map[string]struct {
			forward, adjoint operator
			from, to         int
		}{"K": {K, KAdjoint, n, n}, "T": {T, TAdjoint, n, n}, "KV": {KV, KVAdjoint, n - 1, n}, "TV": {TV, TVAdjoint, n, n - 1},
			"pinned KV": {Pinned.KV, Pinned.KVAdjoint, n - 1, n}, "pinned TV": {Pinned.TV, Pinned.TVAdjoint, n, n - 1}} {
			a, b := symmetric(t, c.from), symmetric(t, c.to)
			if left, right := mat.Trace(product(1, c.forward(a), b)), mat.Trace(product(1, a, c.adjoint(b))); math.Abs(left-right) > 1e-8 {
				t.Fatalf("%s: %v and %v", name, left, right)
			}
		}
	})
}

// The paper's lemma: KV*(H²∘KV(I)) is positive definite when H's graph is connected.
func TestConnectedWeightsGiveADefiniteGradient(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(2, 9).Draw(t, "n")
		simplex, weighted := KV(build(n-1, delta)), mat.NewSymDense(n, nil)
		for i := 1; i < n; i++ {
			j := rapid.IntRange(0, i-1).Draw(t, "parent")
			weighted.SetSym(i, j, rapid.Float64Range(0.1, 10).Draw(t, "weight")*simplex.At(i, j))
		}
		if !new(mat.Cholesky).Factorize(KVAdjoint(weighted)) {
			t.Fatal("not definite")
		}
	})
}

func TestEmbedRecoversPoints(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, dim := rapid.IntRange(2, 9).Draw(t, "n"), rapid.IntRange(1, 4).Draw(t, "dim")
		points := matrix(t, n, dim)
		d := FromPoints(points)
		mustEqual(t, "D = K(PPᵀ)", d, K(mat.NewSymDense(n, product(1, points, points.T()).RawMatrix().Data)))
		var svd mat.SVD
		svd.Factorize(product(1, J(n), points), mat.SVDNone)
		rank := 0
		for _, value := range svd.Values(nil) {
			if value > 1e-9 && value > 1e-6*svd.Values(nil)[0] {
				rank++
			}
		}
		if got, isEDM := EmbeddingDimension(d, 1e-12); !isEDM || got != rank {
			t.Fatalf("dimension %d, EDM %v; want %d", got, isEDM, rank)
		}
		embedded, _, err := Embed(d, dim)
		if err != nil {
			t.Fatal(err)
		}
		mustEqual(t, "distances", FromPoints(embedded), d)
		motion, rmsd, err := Procrustes(embedded, points, EitherHand)
		if err != nil || rmsd > 1e-5 || !mat.EqualApprox(motion.Apply(embedded), points, 1e-5) {
			t.Fatalf("RMSD %g, %v", rmsd, err)
		}
	})
}

func TestNotEDMs(t *testing.T) {
	for name, d := range map[string]*mat.SymDense{
		"a broken triangle": mat.NewSymDense(3, []float64{0, 1, 9, 1, 0, 1, 9, 1, 0}),
		"a metric star":     mat.NewSymDense(4, []float64{0, 1, 1, 1, 1, 0, 4, 4, 1, 4, 0, 4, 1, 4, 4, 0}),
		"not hollow":        mat.NewSymDense(2, []float64{1, 4, 4, 1}),
		"not finite":        mat.NewSymDense(2, []float64{0, math.NaN(), 0, 0}),
		"empty":             {},
	} {
		if IsEDM(d, 1e-10) {
			t.Errorf("%s passed as an EDM", name)
		}
	}
}

func TestProcrustesKeepsTheAskedHand(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, dim := rapid.IntRange(1, 7).Draw(t, "n"), rapid.IntRange(1, 3).Draw(t, "dim")
		points, target := matrix(t, n, dim), matrix(t, n, dim)
		same, a, _ := Procrustes(points, target, SameHand)
		other, b, _ := Procrustes(points, target, OtherHand)
		_, either, _ := Procrustes(points, target, EitherHand)
		if math.Abs(mat.Det(same.Turn)-1)+math.Abs(mat.Det(other.Turn)+1)+math.Abs(either-min(a, b)) > 1e-9 {
			t.Fatalf("RMSD %g, %g and %g", a, b, either)
		}
		// At the optimum no small rotation helps: the cross-covariance is symmetric.
		cross := product(1, same.Apply(points).T(), J(n), target)
		mustEqual(t, "stationarity", cross, cross.T())
	})
}

func TestValidate(t *testing.T) {
	for _, p := range []Pair{{0, 2, 1, 1}, {1, 1, 1, 1}, {0, 1, -1, 1}, {0, 1, math.NaN(), 1}, {0, 1, 1, -1}, {0, 1, 1, 0}} {
		if (Partial{Points: 2, Pairs: []Pair{p}}).Validate() == nil {
			t.Errorf("%+v passed", p)
		}
	}
}

// A distance of 5 with σ = 0.1 has a square with σ = 1, and a logarithm with σ = 0.02.
func TestReweigh(t *testing.T) {
	weights := [...]float64{Plain: 100, Squared: 1, Logarithmic: 2500}
	for from, given := range weights {
		for to, want := range weights {
			if got := Reweigh([]Pair{{0, 1, 5, given}}, Scale(from), Scale(to))[0].Weight; math.Abs(got/want-1) > 1e-14 {
				t.Errorf("from scale %d to %d: %g", from, to, got)
			}
		}
	}
}

func TestASampleOfTrianglesIsOneInAStride(t *testing.T) {
	const n = 60
	d := Partial{Points: n}
	for i := range n {
		for j := range i {
			d.Pairs = append(d.Pairs, Pair{I: i, J: j, Distance: 1, Weight: 1})
		}
	}
	const all = n * (n - 1) * (n - 2) / 6
	for _, most := range []int{all / 10, 2 * all} {
		sample, stride := d.SampleTriangles(most)
		count := 0
		for range sample {
			count++
		}
		if miss := math.Abs(float64(count*stride)/all - 1); miss > 0.05 || most > all && count != all || most < all && stride < 10 {
			t.Errorf("%d triangles at the stride %d, of %d", count, stride, all)
		}
	}
}
