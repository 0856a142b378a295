package spline

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/edmc-go/edmc/completion/internal/factor"
)

func times(t *rapid.T) []float64 {
	list := []float64{0}
	for _, exponent := range rapid.SliceOfN(rapid.Float64Range(-3, 4), 0, 30).Draw(t, "steps") {
		list = append(list, list[len(list)-1]+math.Floor(math.Pow(10, exponent)*100)/100)
	}
	return list
}

func TestKnotsAscendAndWidenByDegreesInAGap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		list := times(t)
		s := New(list, rapid.Float64Range(0, 2).Draw(t, "width"))
		if s.Knots[0] >= list[0] || s.Knots[s.Intervals()] <= list[len(list)-1] {
			t.Fatalf("%v do not cover %v", s.Knots, list)
		}
		for j := range s.Intervals() {
			blind := !slices.ContainsFunc(list, func(time float64) bool { return s.Find(time) == j })
			if !(s.Width(j) > 0) || blind && s.Width(j) > 4*max(s.Step, min(s.Width(j-1), s.Width(j+1))) {
				t.Fatalf("interval %d of %v", j, s.Knots)
			}
		}
	})
}

// A spline with the polar form of t² for control points is t², so its place, velocity and change are known.
func TestASplineHoldsAParabola(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := New(times(t), 0.5)
		of := func(b factor.Blend, control func(point int) float64) (sum float64) {
			for a, share := range b.Shares {
				sum += share * control(int(b.First)+a)
			}
			return sum
		}
		square := func(point int) float64 { return s.Knots[max(point-1, 0)] * s.Knots[min(point, s.Intervals())] }
		last := s.Knots[s.Intervals()]
		time := rapid.Float64Range(s.Knots[0], last).Draw(t, "time")
		j, tolerance := s.Find(time), 1e-12*(1+last*last)
		for name, miss := range map[string]float64{
			"line": of(s.Place(j, time), s.Time) - time, "place": of(s.Place(j, time), square) - time*time,
			"velocity": of(s.Velocity(j, time), square) - 2*time, "change": of(s.Change(j, 3), square) - 6*s.Width(j),
		} {
			if !(math.Abs(miss) <= 10*tolerance) {
				t.Fatalf("the %s misses by %g", name, miss)
			}
		}
	})
}
