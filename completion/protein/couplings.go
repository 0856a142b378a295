package protein

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/edmc-go/edmc/completion/internal/penalty"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A Coupling is a residual dipolar coupling of two atoms at a fixed distance.
type Coupling struct {
	Sites [2]Site
	// Value is in Hz, or in any unit that its medium's others have.
	Value, Weight float64
	// Medium tells the couplings that share an alignment tensor. They must be of one kind, such as N to H, or be scaled to it.
	Medium int
}

// FewestCouplings is how many a medium needs. Its tensor has five unknowns, so fewer would say next to nothing.
const FewestCouplings = 10

// An Alignment is a medium's tensor, as fitted to a model.
type Alignment struct {
	Medium int
	// Magnitude is Da, in the couplings' unit, and Rhombicity is from 0 to 2/3.
	Magnitude, Rhombicity float64
	// Q is the RMS misfit over the RMS coupling. These couplings shaped the model, so it is no independent test.
	Q float64
}

// A medium has its couplings in units of their RMS.
type medium struct {
	penalty.Alignment
	name   int
	unit   float64
	places []int // in the problem's couplings
}

func (s *system) addCoupling(place int, c Coupling) (err error) {
	coupling := penalty.Coupling{Value: c.Value, Weight: min(c.Weight, heaviest)}
	for end, site := range c.Sites {
		if coupling.Pair[end], err = s.find(site); err != nil {
			return err
		}
	}
	if c.Sites[0] == c.Sites[1] || !(math.Abs(c.Value) <= 1e9 && c.Weight >= 0) {
		return errors.New("needs two atoms, a value, and a weight of 0 or more")
	}
	k := slices.IndexFunc(s.media, func(m medium) bool { return m.name == c.Medium })
	if k < 0 {
		k, s.media = len(s.media), append(s.media, medium{name: c.Medium})
	}
	m := &s.media[k]
	m.Couplings, m.places, m.unit = append(m.Couplings, coupling), append(m.places, place), math.Hypot(m.unit, c.Value)
	return nil
}

// normalise is for a medium that has all its couplings.
func (m *medium) normalise() error {
	if len(m.Couplings) < FewestCouplings {
		return errors.New("is one of too few couplings for an alignment tensor")
	}
	m.unit = cmp.Or(m.unit/math.Sqrt(float64(len(m.Couplings))), 1)
	for k := range m.Couplings {
		m.Couplings[k].Value /= m.unit
	}
	return nil
}

// measure fits the tensor to x, and sets the medium's predictions among those of all couplings.
func (m medium) measure(x linalg.Matrix, predicted []float64) Alignment {
	m.Fit(x)
	var misfit, size float64
	for k, c := range m.Couplings {
		value := m.Predict(x, c.Pair)
		if predicted[m.places[k]] = m.unit * value; c.Weight > 0 {
			misfit, size = math.Hypot(misfit, value-c.Value), math.Hypot(size, c.Value)
		}
	}
	tensor := linalg.New(3, 3)
	for k, axis := range []r3.Vec{{X: 1}, {Y: 1}, {Z: 1}} {
		row := m.Times(axis)
		copy(tensor.Row(k), []float64{row.X, row.Y, row.Z})
	}
	s := slices.SortedFunc(slices.Values(linalg.Eigenvalues(tensor)), func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) })
	return Alignment{Medium: m.name, Magnitude: m.unit * s[2] / 2, Rhombicity: 2 * (s[0] - s[1]) / (3 * cmp.Or(s[2], 1)), Q: misfit / cmp.Or(size, 1)}
}
