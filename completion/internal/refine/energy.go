package refine

import (
	"math"

	"github.com/edmc-go/edmc/internal/linalg"
)

// Forces act beside the springs while a layout has spare dimensions to unfold in.
type Forces struct {
	// Spread rewards the points' squared distances from their centroid.
	// It must be below the network's Softest, or they fly apart.
	Spread float64
	// Squeeze charges each spring, times its weight, for its squared extent beyond dimension Keep.
	Squeeze float64
	Keep    int
}

// energy returns the stress plus the forces' energy, and sets its gradient.
func (n *Network) energy(x linalg.Matrix, forces Forces, gradient []float64) (energy float64) {
	clear(gradient)
	if x.Cols == 2 && forces.Squeeze == 0 {
		energy = planarSprings(n.Springs, x.Data, gradient)
	} else {
		energy = springs(n.Springs, x, forces, gradient)
	}
	if forces.Spread != 0 {
		energy -= spread(x, forces.Spread, gradient)
	}
	return energy
}

// apart stands in for the offset between points that coincide, which has no direction.
const apart = 1e-100

func springs(list []Spring, x linalg.Matrix, forces Forces, gradient []float64) (energy float64) {
	dim, keep := x.Cols, x.Cols
	if forces.Squeeze != 0 {
		keep = forces.Keep
	}
	offset := make([]float64, dim)
	for k := range list {
		s := &list[k]
		i, j := int(s.I)*dim, int(s.J)*dim
		p, q, squared := x.Data[i:][:len(offset)], x.Data[j:][:len(offset)], 0.0
		for c := range offset {
			offset[c] = p[c] - q[c]
			squared += offset[c] * offset[c]
		}
		if squared == 0 {
			offset[0], squared = apart, apart*apart
		}
		length := math.Sqrt(squared)
		misfit := s.Misfit(length)
		if misfit == 0 && keep == dim {
			continue
		}
		energy += s.Weight * misfit * misfit
		tension := 2 * s.Weight * misfit / length
		gp, gq := gradient[i:][:len(offset)], gradient[j:][:len(offset)]
		for c, v := range offset {
			pull := tension * v
			if c >= keep {
				energy += forces.Squeeze * s.Weight * v * v
				pull += 2 * forces.Squeeze * s.Weight * v
			}
			gp[c] += pull
			gq[c] -= pull
		}
	}
	return energy
}

// planarSprings is springs for the commonest case, at a third of the time.
func planarSprings(list []Spring, x, gradient []float64) (energy float64) {
	for k := range list {
		s := &list[k]
		i, j := 2*int(s.I), 2*int(s.J)
		dx, dy := x[i]-x[j], x[i+1]-x[j+1]
		if dx*dx+dy*dy == 0 {
			dx = apart
		}
		length := math.Sqrt(dx*dx + dy*dy)
		misfit := s.Misfit(length)
		energy += s.Weight * misfit * misfit
		tension := 2 * s.Weight * misfit / length
		gradient[i], gradient[i+1] = gradient[i]+tension*dx, gradient[i+1]+tension*dy
		gradient[j], gradient[j+1] = gradient[j]-tension*dx, gradient[j+1]-tension*dy
	}
	return energy
}

func spread(x linalg.Matrix, strength float64, gradient []float64) (reward float64) {
	centroid := x.ColumnMeans()
	for i := range x.Rows {
		for c, v := range x.Row(i) {
			reward += strength * (v - centroid[c]) * (v - centroid[c])
			gradient[i*x.Cols+c] -= 2 * strength * (v - centroid[c])
		}
	}
	return reward
}
