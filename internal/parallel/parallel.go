package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Workers returns how many tasks can run at once.
func Workers() int { return runtime.GOMAXPROCS(0) }

// For runs task(0) to task(n-1), started in that order, and returns when all have ended.
// A panic in a task is raised again in the caller.
func For(n int, task func(i int)) {
	workers := min(Workers(), n)
	if workers <= 1 {
		serially(n, task)
		return
	}
	q := &queue{size: int64(n), workers: Workers(), task: task}
	q.pending.Add(n)
	for range workers - 1 {
		enlist(q)
	}
	// The caller works too, and waits for tasks only: a helper that wakes late costs nothing.
	q.drain()
	poll(func() bool { return q.ended.Load() == q.size })
	q.pending.Wait()
	if fault := q.fault.Load(); fault != nil {
		panic(*fault)
	}
}

// ForIf is For when the work is worth a thread's start, and a plain loop otherwise.
func ForIf(worthwhile bool, n int, task func(i int)) {
	if worthwhile {
		For(n, task)
	} else {
		serially(n, task)
	}
}

func serially(n int, task func(i int)) {
	for i := range n {
		task(i)
	}
}

type queue struct {
	size        int64
	workers     int
	task        func(i int)
	next, ended atomic.Int64
	pending     sync.WaitGroup
	fault       atomic.Pointer[any]
}

func (q *queue) drain() {
	for i := q.next.Add(1); i <= q.size; i = q.next.Add(1) {
		q.run(int(i - 1))
	}
}

func (q *queue) run(i int) {
	defer func() {
		if cause := recover(); cause != nil {
			fault := cause
			q.fault.Store(&fault)
		}
		q.ended.Add(1)
		q.pending.Done()
	}()
	q.task(i)
}
