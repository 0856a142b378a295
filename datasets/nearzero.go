package datasets

import (
	"fmt"
	"math"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/internal/text"
)

// nearZero is the share of a matrix's scale that double precision can leave in an entry that should be 0.
const nearZero = 1e-12

// nearZeros gathers the distances that can only be right as 0: those below it, and those of a point from itself. Formulas
// such as 1 − cos leave them, and only the longest distance, which is known last, tells them from mistakes.
type nearZeros struct {
	negatives      int
	worst, longest float64
	// fault blames the worst.
	fault error
}

// lift takes every distance, and returns 0 for a negative one. The function makes an error at its place.
func (z *nearZeros) lift(v float64, fault func(problem string) error) float64 {
	if v > z.longest {
		z.longest = v
	}
	if !(v < 0) {
		return v
	}
	z.negatives++
	z.expectZero(-v, func() error { return fault(negativeDistance(fmt.Sprint(v))) })
	return 0
}

func (z *nearZeros) expectZero(size float64, fault func() error) {
	if size > z.worst {
		z.worst, z.fault = size, fault()
	}
}

// judge refuses more than rounding can leave, and otherwise returns what to add to the layout.
func (z *nearZeros) judge() (string, error) {
	switch {
	case z.worst > rounding*z.longest:
		return "", z.fault
	case z.negatives == 0:
		return "", nil
	}
	return fmt.Sprintf(", with 0 for %s that rounding made negative", text.Count(z.negatives, "value")), nil
}

func negativeDistance(cell string) string {
	return fmt.Sprintf("the distance %s is negative; correct it, or pass --missing %[1]s if it stands for a missing value", cell)
}

// distance reads one, which is NaN if it is missing. It leaves one that is a little below 0 to [nearZeros].
func (s source) distance(row table.Row, column int) (float64, error) {
	const sentinel = -1 // marks a gap, however long the distances are
	if s.marksMissing(row.Cells[column]) {
		return math.NaN(), nil
	}
	value, err := s.number(row, column, distance)
	if value <= sentinel {
		return 0, s.Fault(row.Line, column+1, negativeDistance(row.Cells[column]))
	}
	if value == 0 {
		return 0, err // and not −0
	}
	return value, err
}
