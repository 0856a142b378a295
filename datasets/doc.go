// Package datasets reads and writes tables of distances, points and matrices. docs/formats.md
// describes the files.
//
// [Sensors], [Molecule] and [Samples] give test problems in the same types.
package datasets
