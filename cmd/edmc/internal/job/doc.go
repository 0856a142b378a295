// Package job is what every run shares: it reads inputs, shows progress, and delivers the summary and
// the result folder. Its subpackages are the families of commands, which fill in a [Run].
package job
