package factor

import (
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
)

// coincident stands in for the offset along the first axis between points that have none, so that
// they have a direction to part in.
const coincident = 1e-100

// squaredLength is never 0.
func squaredLength(x linalg.Matrix, i, j int32) (squared float64) {
	p, q := x.Data[int(i)*x.Cols:][:x.Cols], x.Data[int(j)*x.Cols:][:x.Cols]
	for c, v := range p {
		squared += (v - q[c]) * (v - q[c])
	}
	if squared == 0 {
		return coincident * coincident
	}
	return squared
}

// addTension adds the gradient of tension·length²/2.
func addTension(gradient, x linalg.Matrix, i, j int32, length, tension float64) {
	a, b := int(i)*x.Cols, int(j)*x.Cols
	p, q, gp, gq := x.Data[a:][:x.Cols], x.Data[b:][:x.Cols], gradient.Data[a:][:x.Cols], gradient.Data[b:][:x.Cols]
	for c, v := range p {
		gp[c] += tension * (v - q[c])
		gq[c] -= tension * (v - q[c])
	}
	if length <= coincident {
		gp[0], gq[0] = gp[0]+tension*coincident, gq[0]-tension*coincident
	}
}

// addAlong adds a residual that depends on a pair's length, given its slopes by that and by each scalar.
//
// A length that should be 0 holds the points in every direction, so its residual is the vector
// residual·u, for the pair's direction u. That has the same cost, and its Jacobian has the curvature
// across the pair. A step takes that form too for a pair that is stretched so far that it matters.
func addAlong(l *nlls.Linearisation, x linalg.Matrix, length, residual, slope float64, byScalar []float64, zero bool) {
	dim := x.Cols
	p, q := x.Data[int(l.Points[0])*dim:][:dim], x.Data[int(l.Points[1])*dim:][:dim]
	if length <= coincident {
		p, q = make([]float64, dim), make([]float64, dim)
		p[0] = coincident
	}
	if stretched := 2*residual > slope*length; !zero && (!stretched || !l.ForStep) {
		row, factor := l.Add(residual), slope/length
		for c, v := range p {
			row[c], row[dim+c] = factor*(v-q[c]), factor*(q[c]-v)
		}
		for k, slope := range byScalar {
			row[2*dim+k] = slope
		}
		return
	}
	across := min(max(residual/length, 0), slope)
	for r := range p {
		u := (p[r] - q[r]) / length
		row := l.Add(residual * u)
		for c, v := range p {
			if row[c] = (slope - across) * u * (v - q[c]) / length; c == r {
				row[c] += across
			}
			row[dim+c] = -row[c]
		}
		for k, slope := range byScalar {
			row[2*dim+k] = slope * u
		}
	}
}
