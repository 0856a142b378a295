// Package parallel spreads independent tasks over the processors.
//
// The thread budget is the runtime's GOMAXPROCS, so that runs side by side share it.
package parallel
