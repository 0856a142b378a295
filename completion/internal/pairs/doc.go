// Package pairs prepares measurements for the front ends: it merges repeated pairs and bounds, and orders their
// points for sparse Cholesky.
package pairs
