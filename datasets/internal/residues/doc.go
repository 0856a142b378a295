// Package residues knows the common modified amino acids.
package residues
