//go:build !amd64

package linalg

func available() []*kernel { return []*kernel{portable} }
