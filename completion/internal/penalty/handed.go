package penalty

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A Path is four points in a row. The terms on it tell a layout from its mirror image, so they see
// only the first three coordinates.
type Path [4]int32

// steps returns the three vectors along the path.
func (p *Path) steps(x linalg.Matrix) (a, b, c r3.Vec) {
	at := func(k int) r3.Vec {
		row := x.Data[int(p[k])*x.Cols:][:3]
		return r3.Vec{X: row[0], Y: row[1], Z: row[2]}
	}
	first, second, third, fourth := at(0), at(1), at(2), at(3)
	return r3.Sub(second, first), r3.Sub(third, second), r3.Sub(fourth, third)
}

// push adds a multiple of a gradient that is given for the three steps.
func (p *Path) push(gradient []float64, dim int, factor float64, a, b, c r3.Vec) {
	for k, g := range [4]r3.Vec{r3.Scale(-1, a), r3.Sub(a, b), r3.Sub(b, c), c} {
		row := gradient[int(p[k])*dim:][:3]
		row[0], row[1], row[2] = row[0]+factor*g.X, row[1]+factor*g.Y, row[2]+factor*g.Z
	}
}

// Volume is a·(b×c), for the path's steps.
func (p *Path) Volume(x linalg.Matrix) float64 {
	a, b, c := p.steps(x)
	return r3.Dot(a, r3.Cross(b, c))
}

// phase returns the torsion's cosine and sine, both times |a×b|·|b×c|.
func phase(a, b, c r3.Vec) complex128 {
	return complex(r3.Dot(r3.Cross(a, b), r3.Cross(b, c)), math.Sqrt(r3.Norm2(b))*r3.Dot(a, r3.Cross(b, c)))
}

// Angle is the torsion about the middle step, in radians, with IUPAC's sign.
func (p *Path) Angle(x linalg.Matrix) float64 {
	z := phase(p.steps(x))
	return math.Atan2(imag(z), real(z))
}

// A Volume holds a path's signed volume at a target: a centre's hand, or 0 for a plane.
type Volume struct {
	Path
	Target float64
}

// Volumes cost the squares of their misfits.
type Volumes []Volume

// Add implements [nlls.Penalty].
func (volumes Volumes) Add(x linalg.Matrix, weight float64, gradient []float64) (cost float64) {
	for k := range volumes {
		v := &volumes[k]
		a, b, c := v.steps(x)
		misfit := r3.Dot(a, r3.Cross(b, c)) - v.Target
		cost += misfit * misfit
		v.push(gradient, x.Cols, 2*weight*misfit, r3.Cross(b, c), r3.Cross(c, a), r3.Cross(a, b))
	}
	return weight * cost
}

// An Arc is a range of angles, as two points on the unit circle: its middle, and its half-width.
type Arc struct{ middle, half complex128 }

// NewArc runs upwards from one angle to another, in radians.
func NewArc(from, to float64) Arc {
	unit := func(angle float64) complex128 { return complex(math.Cos(angle), math.Sin(angle)) }
	return Arc{unit((from + to) / 2), unit(min((to-from)/2, math.Pi))}
}

// Angles returns its middle and its half-width, in radians.
func (a Arc) Angles() (middle, half float64) { return cmplx.Phase(a.middle), cmplx.Phase(a.half) }

// A Torsion keeps a path's angle within any of its arcs.
type Torsion struct {
	Path
	Arcs   []Arc
	Weight float64
}

// nearest returns the allowed direction that is nearest to z, which has the given size.
func (t *Torsion) nearest(z complex128, size float64) (end complex128, inside bool) {
	best := math.Inf(-1)
	for _, arc := range t.Arcs {
		turned, half := z*conjugate(arc.middle), arc.half
		if real(turned) >= size*real(half) {
			return 0, true
		} else if imag(turned) < 0 {
			half = conjugate(half)
		}
		if along := real(turned * conjugate(half)); along > best {
			best, end = along, arc.middle*half
		}
	}
	return end, false
}

func conjugate(z complex128) complex128 { return complex(real(z), -imag(z)) }

// Measure returns the angle, and how far it lies past the nearest arc's end.
func (t *Torsion) Measure(x linalg.Matrix) (angle, excess float64) {
	z := phase(t.steps(x))
	if end, inside := t.nearest(z, math.Hypot(real(z), imag(z))); !inside {
		excess = math.Atan2(imag(z*conjugate(end)), real(z*conjugate(end)))
	}
	return t.Angle(x), excess
}

// Torsions cost 2(1 − cos excess), times |a×b|·|b×c|. That factor is all but constant along bonds,
// and keeps the gradient finite where a path lies straight, as its shadow from four dimensions may.
type Torsions []Torsion

// Add implements [nlls.Penalty].
func (torsions Torsions) Add(x linalg.Matrix, weight float64, gradient []float64) (cost float64) {
	for k := range torsions {
		t := &torsions[k]
		a, b, c := t.steps(x)
		z := phase(a, b, c)
		size := math.Sqrt(real(z)*real(z) + imag(z)*imag(z))
		end, inside := t.nearest(z, size)
		if inside || size == 0 {
			continue
		}
		cost += 2 * t.Weight * (size - real(z*conjugate(end)))
		// The real part is (a·b)(b·c) − (a·c)(b·b), and the imaginary part |b| times the volume.
		ab, bc, ac, bb := r3.Dot(a, b), r3.Dot(b, c), r3.Dot(a, c), r3.Dot(b, b)
		byCos, bySin := real(z)/size-real(end), imag(z)/size-imag(end)
		blend := func(ofA, ofB, ofC float64, across r3.Vec) r3.Vec {
			inPlane := r3.Add(r3.Add(r3.Scale(ofA, a), r3.Scale(ofB, b)), r3.Scale(ofC, c))
			return r3.Add(r3.Scale(byCos, inPlane), r3.Scale(bySin*math.Sqrt(bb), across))
		}
		t.push(gradient, x.Cols, 2*weight*t.Weight,
			blend(0, bc, -bb, r3.Cross(b, c)),
			r3.Add(blend(bc, -2*ac, ab, r3.Cross(c, a)), r3.Scale(bySin*imag(z)/bb, b)),
			blend(-bb, ab, 0, r3.Cross(a, b)))
	}
	return weight * cost
}
