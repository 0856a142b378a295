// Package uniqueness finds the points that have only one place, other solutions for the rest, and the
// measurements that would decide between those. It changes nothing that it is given.
//
// It grows a set of known points. A point joins when those before it leave it one place: alone, by
// trilateration (mirror.go), or else with a cluster of its neighbours (cluster.go).
package uniqueness
