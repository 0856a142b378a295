// Package disjoint keeps track of groups as they unite.
package disjoint
