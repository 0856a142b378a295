// Package protein folds a protein from NMR restraints by distance geometry, and tells a protein from
// its mirror image. The structures are geometric: refine them in a force field before deposition.
//
// docs/method.md has the method. trial.go is the pipeline for one model, and field.go its energy.
//
// # Symbols
//
//	x         a layout: a row for each atom, in Å
//	phi, psi  φ and ψ, the backbone's torsions about N–CA and CA–C
//	ω         the torsion about the peptide bond
//	chi       χ1, χ2, …, a side chain's torsions
//	Da        half of the alignment tensor's largest principal value
package protein
