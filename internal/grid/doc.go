// Package grid finds the points that lie near each other.
package grid
