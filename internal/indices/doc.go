// Package indices makes lists of indices.
package indices
