package uncertainty

import (
	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
)

// flat is the thickness below which points count as lying in a plane, and so have fewer rigid motions.
const flat = 1e-6

// hasGauge reports whether no measurement tells the network from a shifted or turned copy.
func hasGauge(n *network.Network) bool { return n.Anchors.Rows == 0 && !n.Absolute }

// Variances returns the trace of each free point's covariance, or nil if that is beyond the machine.
func Variances(n *network.Network, x linalg.Matrix) (variances []float64) {
	var base []int
	info := nlls.NewInformation(n.Problem, x, linalg.Matrix{})
	if hasGauge(n) && info != nil && !info.Local {
		base = indices.UpTo(n.Free)
	}
	if info != nil && info.Factorise(Pins(x, base)) {
		for v, blocks := 0, info.Inverse().Vertices; v < n.Free; v++ {
			variances = append(variances, linalg.Shape(x.Cols, x.Cols, blocks[v*x.Cols*x.Cols:]).Trace())
		}
	}
	return variances
}

// Pins holds far-apart points of the base just enough to stop it from shifting and turning: each
// only across the span of itself and those before it.
func Pins(x linalg.Matrix, base []int) (list []nlls.Pin) {
	if len(base) == 0 {
		return nil
	}
	across, rest := linalg.New(x.Cols, x.Cols), network.Offsets(x.Pick(base), x.Row(base[0]))
	across.SetIdentity()
	for list = []nlls.Pin{{Point: base[0], Projection: across.Clone()}}; len(list) < x.Cols; {
		k, axis := network.PivotRow(rest, flat)
		if axis == nil {
			break
		}
		for c, v := range axis {
			linalg.Axpy(-v, axis, across.Row(c))
		}
		list = append(list, nlls.Pin{Point: base[k], Projection: across.Clone()})
	}
	return list
}

// transformToBase is Baarda's S-transformation, from the pinned frame to the one that fits the base
// best. With N the rigid motions, orthonormal on the base, N₀ their part there, and K = A⁻¹N₀, the
// blocks of A⁻¹ become those of A⁻¹ − N·Kᵀ − K·Nᵀ + N·(N₀ᵀK)·Nᵀ, and R becomes R − R·N₀·Nᵀ.
func transformToBase(info *nlls.Information, blocks []float64, x linalg.Matrix, base []int) {
	dim := x.Cols
	motions, onBase := rigidMotions(x, base)
	k, inner := onBase.Clone(), linalg.New(motions.Rows, motions.Rows)
	for m := range k.Rows {
		info.Solve(k.Row(m))
		for s := range info.Response.Rows {
			linalg.Axpy(-linalg.Dot(onBase.Row(m), info.Response.Row(s)), motions.Row(m), info.Response.Row(s))
		}
	}
	linalg.Gemm(linalg.Plain, linalg.Transposed, 1, onBase, k, 0, inner)
	linalg.Gemm(linalg.Plain, linalg.Plain, -0.5, inner, motions, 1, k)
	for m := range k.Rows {
		for v := range x.Rows {
			own, n, kv := blocks[v*dim*dim:], motions.Row(m)[v*dim:][:dim], k.Row(m)[v*dim:][:dim]
			for r := range dim {
				for c := range dim {
					own[r*dim+c] -= n[r]*kv[c] + kv[r]*n[c]
				}
			}
		}
	}
}

// rigidMotions returns, in rows, the shifts and turns of x that are orthonormal on the base, and
// the same with zeros off the base.
func rigidMotions(x linalg.Matrix, base []int) (motions, onBase linalg.Matrix) {
	dim, count := x.Cols, 0
	motions, onBase = linalg.New(dim*(dim+1)/2, len(x.Data)), linalg.New(dim*(dim+1)/2, len(x.Data))
	for a := range dim {
		for b := range a + 1 {
			motion, own := motions.Row(count), onBase.Row(count)
			clear(motion)
			for v := range x.Rows {
				if motion[v*dim+a] = 1; b < a {
					motion[v*dim+a], motion[v*dim+b] = x.At(v, b), -x.At(v, a)
				}
			}
			for m := range count {
				linalg.Axpy(-linalg.Dot(onBase.Row(m), motion), motions.Row(m), motion)
			}
			linalg.Shape(x.Rows, dim, own).Place(base, linalg.Shape(x.Rows, dim, motion).Pick(base))
			if size := linalg.Norm(own); size > flat {
				floats.Scale(1/size, motion)
				floats.Scale(1/size, own)
				count++
			}
		}
	}
	return motions.View(0, 0, count, motions.Cols), onBase.View(0, 0, count, motions.Cols)
}
