package memory

import (
	"io/fs"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strings"
)

// A resource is what one option of ulimit restricts.
type resource struct {
	// limitRow and usedRow name it in /proc/self/limits and in /proc/self/status.
	limitRow, usedRow string
	// perThread is what a thread takes of it, if the C library starts threads.
	perThread float64
	origin    string
}

// The C library gives each thread a stack, and reserves an arena for its allocations.
const threadStack, threadArena = 8 << 20, 64 << 20

// heapArena is the step by which Go reserves address space, so that up to one is lost to rounding.
const heapArena = 64 << 20

var (
	addressSpace = resource{"Max address space", "VmSize:", threadStack + threadArena, "what is left under ulimit -v, which you can raise"}
	dataSegment  = resource{"Max data size", "VmData:", threadStack, "what is left under ulimit -d, which you can raise"}
)

// A usage is the bytes that the heap has mapped, and how many threads the C library may start in all.
type usage struct{ heap, threads float64 }

func ownUsage() usage {
	const spareThreads = 6 // the runtime's own, and those that wait in system calls
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}}
	metrics.Read(samples)
	own := usage{heap: float64(samples[0].Value.Uint64())}
	if build, ok := debug.ReadBuildInfo(); ok && slices.Contains(build.Settings, debug.BuildSetting{Key: "CGO_ENABLED", Value: "1"}) {
		own.threads = float64(runtime.GOMAXPROCS(0) + spareThreads)
	}
	return own
}

// room is how far the heap can grow. The Go runtime reserves over a gigabyte of address space as it
// starts, so that can be far less than the limit.
func (r resource) room(root fs.FS, own func() usage) float64 {
	const kilobyte = 1 << 10
	allowed := numberAfter(read(root, "/proc/self/limits"), r.limitRow)
	if allowed == 0 {
		return unlimited
	}
	u, status := own(), read(root, "/proc/self/status")
	free := max(0, allowed-kilobyte*numberAfter(status, r.usedRow))
	threadsToCome := max(0, u.threads-numberAfter(status, "Threads:"))
	// A small problem starts few threads, so under a tight limit half is still left for it.
	return u.heap + max(free-heapArena-threadsToCome*r.perThread, free/2)
}

// numberAfter reads the word that follows a row's name, or is 0.
func numberAfter(table, row string) float64 {
	_, rest, _ := strings.Cut(table, "\n"+row)
	for word := range strings.FieldsSeq(rest) {
		return positive(word)
	}
	return 0
}
