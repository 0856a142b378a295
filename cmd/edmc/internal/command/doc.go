// Package command picks the job that runs a command.
package command
