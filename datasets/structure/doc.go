// Package structure reads molecules from PDB, mmCIF and XYZ files, and writes all three.
//
// Of a PDB or mmCIF file, the ATOM records of the first model count, at their first alternate
// location, hydrogens included. So do the HETATM records of modified residues, such as MSE.
// Where only the segments of a PDB file tell its chains apart, they name them.
package structure
