// Package solve is edmc solve: it poses the input to locate, and words the answer.
package solve
