package memory

import (
	"errors"
	"fmt"
	"math"
	"os"
	"runtime/debug"
)

// The shares of the system's limit that a problem, and the heap with its garbage, may take. The rest
// is for the system and the input. The gap keeps the collector from running without a pause.
const problemShare, heapShare = 0.85, 0.9

// Error says that a problem needs more memory than it may have.
type Error struct {
	What            string
	Needed, Allowed float64 // bytes
	origin          string
}

func (e *Error) Error() string {
	return fmt.Sprintf("%s needs about %s of memory, and the limit here is %s", e.What, size(e.Needed), limit{e.Allowed, e.origin})
}

// ErrTooLarge is what every Error matches.
var ErrTooLarge = errors.New("too large for the memory")

// Is matches ErrTooLarge.
func (*Error) Is(target error) bool { return target == ErrTooLarge }

// Check returns an *Error if so many float64 values exceed the limit.
// The count is a float64 so that a product of sizes cannot overflow.
func Check(what string, numbers float64) error {
	if needed, allowed := 8*numbers, current(); needed > allowed.bytes {
		return &Error{What: what, Needed: needed, Allowed: allowed.bytes, origin: allowed.origin}
	}
	return nil
}

// Limit is the most bytes that a problem may take.
func Limit() float64 { return current().bytes }

// LimitHeap makes the garbage collector keep to the system's limit. It affects the whole process,
// so it is for a program to call, and not for a library.
func LimitHeap() {
	debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), int64(heapShare*system().bytes)))
}

// Spare makes the garbage collector leave less room above what is live, unless the user has set that. It suits a
// heap of a few large arrays, which is quick to scan.
func Spare() {
	const room = 10 // percent
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(room)
	}
}

// Ulimit describes the limit if ulimit sets it, and is otherwise empty. Past any other limit the system
// kills a process, but past this one an allocation fails.
func Ulimit() string {
	if allowed := system(); allowed.origin == addressSpace.origin || allowed.origin == dataSegment.origin {
		return allowed.String()
	}
	return ""
}

// A limit is a number of bytes. Its origin says what sets it, and how to raise it.
type limit struct {
	bytes  float64
	origin string
}

func (l limit) String() string {
	if l.origin == "" {
		return size(l.bytes)
	}
	return fmt.Sprintf("%s (%s)", size(l.bytes), l.origin)
}

func current() limit {
	allowed := system()
	allowed.bytes = min(problemShare*allowed.bytes, math.MaxInt)
	if asked := float64(debug.SetMemoryLimit(-1)); asked < allowed.bytes {
		return limit{asked, "set by GOMEMLIMIT, which you can raise or unset"}
	}
	return allowed
}

func size(bytes float64) string {
	units := []string{"kB", "MB", "GB", "TB", "PB"}
	for bytes /= 1000; bytes >= 999.5 && len(units) > 1; bytes /= 1000 {
		units = units[1:]
	}
	return fmt.Sprintf("%.3g %s", bytes, units[0])
}
