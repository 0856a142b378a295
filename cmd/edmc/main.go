package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"golang.org/x/term"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/internal/memory"
)

// The exit codes.
const (
	exitSolved      = 0
	exitFault       = 1
	exitUsage       = 2
	exitInfeasible  = 3
	exitStopped     = 4
	exitInterrupted = 130
)

func main() { os.Exit(execute()) }

func execute() (code int) {
	memory.LimitHeap()
	defer explainOutOfMemory(memory.Ulimit())()
	defer func() {
		if fault := recover(); fault != nil {
			fmt.Fprintf(os.Stderr, "edmc: internal fault: %v\nThis is a bug in edmc. Please report it, with the command and its input.\n", fault)
			code = exitFault
		}
	}()
	ctx, restore := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer restore()
	context.AfterFunc(ctx, restore) // a second Ctrl-C ends the program at once

	a := &app{console: job.Console{
		In: os.Stdin, Out: os.Stdout, Err: os.Stderr,
		OutIsTerminal: term.IsTerminal(int(os.Stdout.Fd())), ErrIsTerminal: term.IsTerminal(int(os.Stderr.Fd())),
	}}
	err := a.root().ExecuteContext(ctx)
	if err != nil {
		fmt.Fprintln(os.Stderr, "edmc:", err)
	}
	_, badInput := errors.AsType[job.InputError](err)
	switch {
	case a.status == job.Stopped && ctx.Err() != nil:
		return exitInterrupted
	case badInput || err != nil && !a.started:
		return exitUsage
	case err != nil:
		return exitFault
	case a.status == job.Failed:
		return exitUsage
	case a.status.Refutes():
		return exitInfeasible
	case a.status == job.Stopped:
		return exitStopped
	}
	return exitSolved
}
