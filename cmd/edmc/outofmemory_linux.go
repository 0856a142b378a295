package main

import (
	"os"
	"os/exec"

	"golang.org/x/sys/unix"
)

// traceFilter copies its input, but prints its argument in place of a trace that tells of a failed allocation.
const traceFilter = `trap '' INT QUIT TERM
while IFS= read -r line; do
  case $line in
  *'out of memory'* | *'cannot allocate memory'* | *'pthread_create failed'* | *'failed to create new OS thread'*)
    printf '%s\n' "$1"
    while read -r line; do :; done ;;
  *) printf '%s\n' "$line" ;;
  esac
done`

// explainOutOfMemory serves a run under ulimit that outgrows its estimate. No Go code runs after a failed
// allocation: the runtime prints a trace and exits with exitUsage. So the runtime's own output, which
// goes to descriptor 2, is led through a shell. If that cannot be set up, the trace stays.
func explainOutOfMemory(limit string) (finish func()) {
	finish = func() {}
	if limit == "" {
		return finish
	}
	message := "edmc: this problem needs more memory than was estimated, and the limit here is " + limit + "; use a higher limit or a smaller problem"
	filter := exec.Command("/bin/sh", "-c", traceFilter, "sh", message)
	traces, runtimeOutput, err := os.Pipe()
	if err != nil {
		return finish
	}
	defer func() { _, _ = traces.Close(), runtimeOutput.Close() }() // their copies stay open
	filter.Stdin, filter.Stdout = traces, os.Stderr
	console, err := unix.FcntlInt(uintptr(unix.Stderr), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil || filter.Start() != nil || unix.Dup2(int(runtimeOutput.Fd()), unix.Stderr) != nil {
		return finish
	}
	original := os.Stderr
	os.Stderr = os.NewFile(uintptr(console), original.Name())
	return func() {
		if original.Close() == nil { // which ends the filter's input
			_ = filter.Wait() // it has nothing to report
		}
	}
}
