// Package indices makes lists of indices, and numbers ids.
package indices
