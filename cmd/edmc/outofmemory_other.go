//go:build !linux

package main

// explainOutOfMemory does nothing here, since edmc reads ulimit only on Linux.
func explainOutOfMemory(string) (finish func()) { return func() {} }
