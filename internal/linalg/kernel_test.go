package linalg

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
)

// margin is how many numbers follow an operand, so that a stray read or write shows as a difference.
const margin = 16

func numbers(rng *rand.Rand, n int) []float64 { return random(rng, 1, n+margin).Row(0) }

// eachLength covers every tail after none, one and two of the widest steps, with and without gaps
// between rows.
func eachLength(t *testing.T, test func(t *testing.T, rng *rand.Rand, n, stride int)) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for n := range 48 {
			for _, gap := range []int{0, 1, 6} {
				test(t, rng, n, n+gap)
			}
		}
	})
}

func TestKernelOfARM(t *testing.T) {
	if runtime.GOARCH == "arm64" && Kernel() != "neon" {
		t.Errorf("arm64 runs the %s kernel", Kernel())
	}
}

func TestKernelDot(t *testing.T) {
	eachLength(t, func(t *testing.T, rng *rand.Rand, n, stride int) {
		rows, x := numbers(rng, 4*stride), numbers(rng, n)[:n]
		got, want := make([]float64, 4), make([]float64, 4)
		for r := range want {
			for i, v := range x {
				want[r] += v * rows[r*stride+i]
			}
			got[r] = active.dot(x, rows[r*stride:][:n])
		}
		mustMatch(t, fmt.Sprint("dot ", n, stride), got, want)
		got[0], got[1], got[2], got[3] = active.dot4(rows, stride, x)
		mustMatch(t, fmt.Sprint("dot4 ", n, stride), got, want)
	})
}

func TestKernelAxpy(t *testing.T) {
	eachLength(t, func(t *testing.T, rng *rand.Rand, n, stride int) {
		rows, a, want := numbers(rng, 4*stride), numbers(rng, 4), numbers(rng, n)
		singly, together := slices.Clone(want), slices.Clone(want)
		for r := range 4 {
			for i := range n {
				want[i] += a[r] * rows[r*stride+i]
			}
			active.axpy(a[r], rows[r*stride:][:n], singly[:n])
		}
		mustMatch(t, fmt.Sprint("axpy ", n, stride), singly, want)
		active.axpy4(a[0], a[1], a[2], a[3], rows, stride, together[:n])
		mustMatch(t, fmt.Sprint("axpy4 ", n, stride), together, want)
	})
}

func TestKernelTile(t *testing.T) {
	eachLength(t, func(t *testing.T, rng *rand.Rand, k, stride int) {
		mr, nr := active.mr, active.nr
		cRow := nr + stride - k
		// A comes in place, as a packed panel, or as a strip of a packed triangle.
		for _, steps := range [][2]int{{stride, 1}, {1, nr}, {1, mr}} {
			for _, overwrite := range []bool{false, true} {
				aRow, aCol := steps[0], steps[1]
				a, b, got := numbers(rng, mr*aRow+k*aCol), numbers(rng, k*nr), numbers(rng, mr*cRow)
				want := slices.Clone(got)
				for i := range mr {
					for j := range nr {
						at := i*cRow + j
						if overwrite {
							got[at], want[at] = math.NaN(), 0
						}
						for p := range k {
							want[at] += -0.7 * a[i*aRow+p*aCol] * b[p*nr+j]
						}
					}
				}
				active.tile(k, -0.7, a, aRow, aCol, b, got, cRow, overwrite)
				mustMatch(t, fmt.Sprint(k, steps, cRow, overwrite), got, want)
			}
		}
	})
}

func TestKernelSubstitute(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		mr, nr := active.mr, active.nr
		l, got := numbers(rng, mr*mr), numbers(rng, mr*nr)
		want := slices.Clone(got)
		for i := range mr {
			for j := range nr {
				for p := range i {
					want[i*nr+j] -= l[p*mr+i] * want[p*nr+j]
				}
				want[i*nr+j] *= l[i*mr+i]
			}
		}
		active.substitute(l, got)
		mustMatch(t, "solution", got, want)
	})
}

func TestKernelCombine(t *testing.T) {
	eachLength(t, func(t *testing.T, rng *rand.Rand, n, _ int) {
		got, y, z := numbers(rng, n), numbers(rng, n), numbers(rng, n)
		want := slices.Clone(got)
		for i := range n {
			want[i] = 2*want[i] - 3*y[i] + z[i]/2
		}
		Combine(got[:n], 2, got, -3, y, 0.5, z)
		mustMatch(t, fmt.Sprint("combine ", n), got, want)
	})
}
