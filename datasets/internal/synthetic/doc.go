// Package synthetic draws the points, pairs and noise of test problems.
//
// A change in the order of the random draws changes every seed's problem, and so the embedded demos.
package synthetic
