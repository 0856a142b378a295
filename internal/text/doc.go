// Package text turns the bytes of a file into UTF-8 with plain line ends, and words messages.
package text
