package memory

import (
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"strconv"
	"strings"
	"sync"

	"github.com/pbnjay/memory"
)

// Error says that a problem needs more memory than it may have.
type Error struct {
	What            string
	Needed, Allowed float64 // bytes
}

func (e *Error) Error() string {
	return fmt.Sprintf("%s needs about %s of memory, and the limit here is %s", e.What, size(e.Needed), size(e.Allowed))
}

// Check returns an *Error if so many float64 values exceed the limit.
// The count is a float64 so that a product of sizes cannot overflow.
func Check(what string, numbers float64) error {
	if needed, allowed := 8*numbers, Limit(); needed > allowed {
		return &Error{What: what, Needed: needed, Allowed: allowed}
	}
	return nil
}

// Limit is the least of the machine's memory, its container's, and GOMEMLIMIT.
func Limit() float64 { return min(machine(), float64(debug.SetMemoryLimit(-1))) }

var machine = sync.OnceValue(func() float64 {
	total := float64(memory.TotalMemory())
	if total == 0 { // an operating system that does not tell
		total = math.MaxInt
	}
	for _, path := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		text, _ := os.ReadFile(path) // absent outside a Linux container
		if bytes, err := strconv.ParseFloat(strings.TrimSpace(string(text)), 64); err == nil {
			total = min(total, bytes)
		}
	}
	const share = 0.85 // the rest is for the system, the input and the collector
	return min(share*total, math.MaxInt)
})

func size(bytes float64) string {
	units := []string{"kB", "MB", "GB", "TB", "PB"}
	for bytes /= 1000; bytes >= 999.5 && len(units) > 1; bytes /= 1000 {
		units = units[1:]
	}
	return fmt.Sprintf("%.3g %s", bytes, units[0])
}
