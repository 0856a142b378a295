// Package network splits a problem of points into components and subproblems, and has the local
// moves on them that the search and the uniqueness tests share.
//
// A layout x has a row for each point, the free ones before the anchors. Each component is scaled
// so that a typical range is near 1, and every length in this package and those above is in that unit.
package network
