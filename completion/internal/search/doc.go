// Package search looks for each component's least stress. It finds a start, repairs the places that
// fit badly, hops between local minima, takes up the error model, and meets the bounds. search.go has
// the order of those stages.
package search
