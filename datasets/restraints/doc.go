// Package restraints reads a protein's sequence and its NMR restraints, from NEF, NMR-STAR, XPLOR/CNS,
// CYANA and CASP RR files. It turns each format's atom names, wildcards and pseudo-atoms into IUPAC's atoms.
// docs/fold.md lists the forms. A fault is a [*datasets.Error].
package restraints
