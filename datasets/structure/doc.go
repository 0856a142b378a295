// Package structure reads molecules from PDB, mmCIF and XYZ files, and writes all three.
//
// Of a PDB or mmCIF file, the ATOM records of the first model count, at their first alternate
// location, hydrogens included. So do the HETATM records of common modified amino acids, such as MSE.
package structure
