// Package memory refuses work that cannot fit in the machine, before anything is allocated.
package memory
