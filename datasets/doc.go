// Package datasets reads and writes tables of distances, logs, points, paths, calibrations and
// matrices. docs/formats.md describes the files.
//
// [Sensors], [Molecule], [Walk] and [Samples] give test problems in the same types.
package datasets
