package uncertainty

import (
	"math"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
	"github.com/edmc-go/edmc/internal/sparse"
)

// An inverse is A⁻¹ on the points and the pairs that are measured, in any frame.
type inverse struct {
	sparse.Matrix
	// edges has each pair's place, complemented if its block has the later point first.
	edges map[uint64]int32
}

func edgeKey(i, j int) uint64 { return uint64(min(i, j))<<32 | uint64(max(i, j)) }

func newInverse(e *Evidence, info *nlls.Information) inverse {
	a := inverse{Matrix: info.Inverse()}
	if len(a.Edges) > 0 {
		couplings := e.Couplings()
		a.edges = make(map[uint64]int32, len(couplings))
		for k, edge := range couplings {
			if edge.I > edge.J {
				k = ^k
			}
			a.edges[edgeKey(edge.I, edge.J)] = int32(k)
		}
	}
	return a
}

// form returns leftᵀ·A⁻¹·right for the block of points i and j, or 0 if that was not found.
func (a inverse) form(i, j int, left, right []float64) (sum float64) {
	block, area := a.Vertices, len(left)*len(left)
	if i == j {
		block = block[i*area:]
	} else if k, found := a.edges[edgeKey(i, j)]; found {
		if block = a.Edges[int(max(k, ^k))*area:]; k < 0 != (i > j) {
			left, right = right, left
		}
	} else {
		return 0
	}
	for r, u := range left {
		for c, v := range right {
			sum += u * block[r*len(right)+c] * v
		}
	}
	return sum
}

// Leverages returns h and the whitened residual for each measurement of the first term, at x in the
// user's units. h is NaN where the covariance is not known. It takes S⁻¹ as [Covariance.Point] does.
func Leverages(given *nlls.Problem, x linalg.Matrix, components []*network.Component, covariances []*Covariance, scalars linalg.Matrix) (leverages, residuals []float64) {
	const perShare = 20_000 // measurements, which take a few milliseconds
	owner, row := make([]*Covariance, x.Rows), make([]int, x.Rows)
	for k, c := range components {
		for local, v := range c.Names[:c.Free] {
			if owner[v], row[v] = covariances[k], local; owner[v] == nil {
				owner[v] = new(Covariance)
			}
		}
	}
	count := given.Terms[0].Len()
	leverages, residuals = make([]float64, count), make([]float64, count)
	parallel.For(1+count/perShare, func(share int) {
		l, slopes := new(nlls.Linearisation), make([]float64, scalars.Rows)
		for k := share * perShare; k < min(count, (share+1)*perShare); k++ {
			if given.Terms[0].LaplacianWeight(k) == 0 {
				leverages[k], residuals[k] = math.NaN(), math.NaN()
				continue
			}
			given.Linearise(nlls.Ref{Index: int32(k)}, x, l)
			if residuals[k] = math.Sqrt(l.Squared); len(l.Residuals) == 1 {
				residuals[k] = l.Residuals[0]
			}
			for i := range l.Residuals {
				leverages[k] += leverage(l, l.Row(i), owner, row, scalars, slopes) / float64(len(l.Residuals))
			}
		}
	})
	return leverages, residuals
}

// leverage is J·A⁻¹·Jᵀ + t·S⁻¹·tᵀ for one row of the Jacobian, where t is the scalars' part less J·Rᵀ.
func leverage(l *nlls.Linearisation, jacobian []float64, owner []*Covariance, row []int, scalars linalg.Matrix, t []float64) (h float64) {
	dim := (len(jacobian) - len(l.Scalars)) / len(l.Points)
	clear(t)
	for k, s := range l.Scalars {
		if int(s) < len(t) {
			t[s] = jacobian[len(l.Points)*dim+k]
		}
	}
	for a, u := range l.Points {
		c, left := owner[u], jacobian[a*dim:][:dim]
		if c == nil { // an anchor
			continue
		} else if c.blocks == nil {
			return math.NaN()
		}
		scale := c.unit * c.unit / (c.sigma * c.sigma)
		h += scale * c.pinned.form(row[u], row[u], left, left)
		for b, v := range l.Points[:a] {
			if owner[v] == c {
				h += 2 * scale * c.pinned.form(row[v], row[u], jacobian[b*dim:][:dim], left)
			}
		}
		for s := range t {
			t[s] -= c.unit * linalg.Dot(left, c.response.Row(s)[row[u]*dim:][:dim])
		}
	}
	for s, slope := range t {
		if variance := linalg.Dot(scalars.Row(s), t); !math.IsInf(scalars.At(s, s), 1) {
			h += slope * variance
		}
	}
	return h
}
