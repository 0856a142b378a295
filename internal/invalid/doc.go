// Package invalid makes the errors that blame a caller's input, so that [errors.Is] can tell them from others.
package invalid
