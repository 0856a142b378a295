package memory

import (
	"runtime"

	"golang.org/x/sys/unix"
)

// Expect tells the system that the heap will soon grow by so many bytes, and asks for huge pages
// there. Faulting in small ones can take half of a run's time. Nothing is touched or kept.
func Expect(bytes int) {
	const worthwhile = 4 << 20
	if bytes < worthwhile || Check("", float64(bytes)) != nil {
		return
	}
	_ = unix.Madvise(make([]byte, bytes), unix.MADV_HUGEPAGE) // only advice
	runtime.GC()                                              // hands the range back to the heap, with the advice on it
}
