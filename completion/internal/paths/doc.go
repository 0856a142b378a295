// Package paths finds shortest paths, and has the priority queue for that.
package paths
