package parallel

import (
	"runtime"
	"sync/atomic"
	"time"
)

// linger is how long a helper looks for more work before it ends. To wake a thread takes tens of
// microseconds, which is as long as many loops run, and those come in quick succession.
const linger = 200 * time.Microsecond

var (
	// idle counts the lingering helpers that nobody has claimed. Each claim is followed by a queue in handed.
	idle   atomic.Int64
	handed = make(chan *queue, runtime.NumCPU())
)

// enlist sets one more goroutine to work on the queue.
func enlist(q *queue) {
	if claimIdle() {
		handed <- q
	} else {
		go help(q)
	}
}

func claimIdle() bool {
	for n := idle.Load(); n > 0; n = idle.Load() {
		if idle.CompareAndSwap(n, n-1) {
			return true
		}
	}
	return false
}

func help(q *queue) {
	for ; q != nil; q = nextQueue(q.workers - 1) {
		q.drain()
	}
}

// nextQueue returns nil if none comes in time, or if so many helpers linger already.
func nextQueue(enough int) (q *queue) {
	if n := idle.Load(); n >= int64(enough) || !idle.CompareAndSwap(n, n+1) {
		return nil
	}
	arrived := func() bool {
		select {
		case q = <-handed:
		default:
		}
		return q != nil
	}
	for !poll(arrived) {
		if claimIdle() { // else a caller has claimed this helper, and its queue is on the way
			break
		}
	}
	return q
}

// poll reports whether the condition came true within linger. It yields to other goroutines, but
// seldom, as that takes the scheduler's lock.
func poll(condition func() bool) bool {
	const triesPerYield = 1000
	for start := time.Now(); time.Since(start) < linger; runtime.Gosched() {
		for range triesPerYield {
			if condition() {
				return true
			}
		}
	}
	return false
}
