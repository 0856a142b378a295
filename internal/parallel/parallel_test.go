package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func TestForRunsEachTaskOnce(t *testing.T) {
	for _, n := range []int{0, 1, 2, 1000} {
		runs := make([]atomic.Int32, n)
		For(n, func(i int) { runs[i].Add(1) })
		for i := range runs {
			if got := runs[i].Load(); got != 1 {
				t.Fatalf("task %d of %d ran %d times", i, n, got)
			}
		}
	}
}

func TestPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if got := recover(); got != "fault" {
			t.Errorf("recovered %v", got)
		}
	}()
	For(100, func(i int) {
		if i == 57 {
			panic("fault")
		}
	})
}

// Helpers are claimed, and give up, at all moments of loops that are nested and side by side.
func TestNestedLoopsEndAndLeaveNoHelper(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	const callers, rounds, outer, inner = 3, 200, 5, 7
	var runs atomic.Int64
	var all sync.WaitGroup
	for range callers {
		all.Go(func() {
			for round := range rounds {
				For(outer, func(int) { For(inner, func(int) { runs.Add(1) }) })
				time.Sleep(time.Duration(round%3) * linger / 2)
			}
		})
	}
	all.Wait()
	if got := runs.Load(); got != callers*rounds*outer*inner {
		t.Errorf("%d tasks ran", got)
	}
	for idle.Load() != 0 || len(handed) != 0 { // a helper that never ends fails by the test's time limit
		time.Sleep(linger)
	}
}
