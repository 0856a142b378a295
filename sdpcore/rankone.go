package sdpcore

import (
	"iter"

	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
)

// RankOne is the operator A(Y) = Σ Y[k]·Weight·a·aᵀ of a PSD block, with a sparse vector a for each k.
// It may be shorter than Y. Its share of the Schur matrix needs no matrix product.
type RankOne []Outer

// An Outer is the matrix Weight·a·aᵀ, where a[Index[i]] = Value[i].
type Outer struct {
	Weight float64
	Index  []int
	Value  []float64
}

func (r RankOne) check(b Block, variables int) error {
	if b.Cone != PSD {
		return invalid.New("a RankOne operator needs a PSD block")
	}
	if len(r) > variables {
		return invalid.Errorf("%d rank-one terms for %d variables", len(r), variables)
	}
	for k, term := range r {
		if len(term.Index) != len(term.Value) || !finite(term.Weight) || !finite(term.Value...) {
			return invalid.Errorf("rank-one term %d needs a finite value for each index", k)
		}
		for _, i := range term.Index {
			if i < 0 || i >= b.Size {
				return invalid.Errorf("rank-one term %d: index %d is out of range", k, i)
			}
		}
	}
	return nil
}

func (r RankOne) entries() iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		for k, term := range r {
			for p, i := range term.Index {
				for q, j := range term.Index {
					if i <= j && !yield(Entry{k, i, j, term.Weight * term.Value[p] * term.Value[q]}) {
						return
					}
				}
			}
		}
	}
}

func (r RankOne) bind(b Block, _ int) operator {
	a := &rankOne{n: b.Size, terms: r, weights: make([]float64, len(r)), whole: make([]bool, len(r)), firstEntry: make([]int, len(r))}
	for k, term := range r {
		a.weights[k], a.firstEntry[k] = term.Weight, len(a.entries)
		a.whole[k] = len(term.Index) == b.Size
		for p, i := range term.Index {
			a.whole[k] = a.whole[k] && p == i
			a.entries = append(a.entries, linalg.Term{To: int32(k), From: int32(i), Value: term.Value[p]})
		}
		if len(term.Index) == 0 { // its row of a product must still be set
			a.entries = append(a.entries, linalg.Term{To: int32(k)})
		}
	}
	return a
}

type rankOne struct {
	n       int
	terms   []Outer
	weights []float64
	whole   []bool // the vector has every index, in order
	// The entries are those of a matrix with each term's vector for a row.
	entries    []linalg.Term
	firstEntry []int
}

// dot is ⟨a, v⟩.
func (o *Outer) dot(v []float64) (sum float64) {
	for p, i := range o.Index {
		sum += o.Value[p] * v[i]
	}
	return sum
}

func (a *rankOne) apply(dst []float64, factor float64, y []float64) {
	for k, term := range a.terms {
		v := factor * term.Weight * y[k]
		for p, i := range term.Index {
			if a.whole[k] {
				linalg.Axpy(v*term.Value[p], term.Value, dst[i*a.n:])
				continue
			}
			for q, j := range term.Index {
				dst[i*a.n+j] += v * (term.Value[p] * term.Value[q])
			}
		}
	}
}

func (a *rankOne) adjoint(dst, x []float64) {
	for k, term := range a.terms {
		sum := 0.0
		for p, i := range term.Index {
			if a.whole[k] {
				sum += term.Value[p] * linalg.Dot(term.Value, x[i*a.n:])
			} else {
				sum += term.Value[p] * term.dot(x[i*a.n:])
			}
		}
		dst[k] += term.Weight * sum
	}
}

func (a *rankOne) addSquaredNorms(dst []float64) {
	for k, term := range a.terms {
		size := term.Weight * linalg.Dot(term.Value, term.Value)
		dst[k] += size * size
	}
}

// addProduct adds factor·mᵀ·a to dst.
func (o *Outer) addProduct(dst []float64, factor float64, m linalg.Matrix) {
	for p, i := range o.Index {
		linalg.Axpy(factor*o.Value[p], m.Row(i), dst)
	}
}

func (a *rankOne) schurWork() int { return len(a.terms) * len(a.terms) }

// addSchur adds H_kl = weight_k·weight_l·(a_kᵀ·E·a_l)·(a_kᵀ·F·a_l).
func (a *rankOne) addSchur(h linalg.Matrix, w weight) {
	m := len(a.terms)
	inBands((m+linalg.PanelWidth-1)/linalg.PanelWidth, a.schurWork(), func(first, end int) {
		scratch := linalg.Borrow(2 * linalg.PanelWidth * m)
		defer scratch.Release()
		for top := first * linalg.PanelWidth; top < min(end*linalg.PanelWidth, m); top += linalg.PanelWidth {
			byE := a.forms(scratch.Data, w.e, w.g, top)
			byF := byE
			if !w.congruence() {
				byF = a.forms(scratch.Data[linalg.PanelWidth*m:], w.f, w.g, top)
			}
			for r := range min(linalg.PanelWidth, m-top) {
				weights := a.weights[top+r:]
				row, e, f, own := h.Row(top + r)[top+r:][:len(weights)], byE.Row(r)[r:][:len(weights)], byF.Row(r)[r:][:len(weights)], weights[0]
				for l, weight := range weights {
					row[l] += own * weight * (e[l] * f[l])
				}
			}
		}
	})
}

// forms returns a_kᵀ·M·a_l in the given memory, for a panel's worth of k and all l, both from the top one on.
// The root is empty, or a G with M = G·Gᵀ.
func (a *rankOne) forms(store []float64, m, root linalg.Matrix, top int) linalg.Matrix {
	count, size := len(a.terms), a.n*linalg.PanelWidth
	scratch := linalg.Borrow(2*size + count*linalg.PanelWidth)
	defer scratch.Release()
	rows, images, sums := linalg.Shape(linalg.PanelWidth, a.n, scratch.Data), linalg.Panel(a.n, scratch.Data[size:]), linalg.Panel(count, scratch.Data[2*size:])
	clear(rows.Data)
	for r := range min(linalg.PanelWidth, count-top) {
		if term := &a.terms[top+r]; root.Rows > 0 && 2*len(term.Index) > a.n {
			// A dense vector can lie so near M's null space that the rounding of M's cells would swamp its form.
			half := images.Data[:a.n]
			clear(half)
			term.addProduct(half, 1, root)
			for i := range a.n {
				rows.Set(r, i, linalg.Dot(half, root.Row(i)))
			}
		} else {
			term.addProduct(rows.Row(r), 1, m)
		}
	}
	images.Transpose(rows)
	linalg.SumTerms(sums, images, a.entries[a.firstEntry[top]:])
	forms := linalg.Shape(linalg.PanelWidth, count-top, store)
	forms.Transpose(sums.View(top, 0, count-top, linalg.PanelWidth))
	return forms
}
