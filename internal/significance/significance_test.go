package significance

import (
	"math"
	"testing"
)

// The values are those of the usual tables of F and t.
func TestThresholdsMatchTheTables(t *testing.T) {
	for _, c := range []struct {
		level Level
		q, nu int
		want  float64
	}{{0.05, 1, 1, 161.45}, {0.05, 2, 10, 2 * 4.1028}, {0.001, 3, 20, 3 * 8.0984}, {0.01, 1, 1e9, 6.6349}} {
		if got := c.level.F(c.q, c.nu); math.Abs(got/c.want-1) > 1e-3 {
			t.Errorf("%+v: got %g", c, got)
		}
	}
	// With one degree of freedom, t is Cauchy's distribution.
	if got, want := Point.Student(1)*Point.Sigmas(), 1/math.Tan(math.Pi*float64(Point)/2); math.Abs(got/want-1) > 1e-6 {
		t.Errorf("t is %g, and should be %g", got, want)
	}
}
