// Package viz draws results as figures, and gathers them in one self-contained HTML report.
//
// Colours are Okabe and Ito's and two of Paul Tol's, which colour-blind readers can tell apart, and
// no meaning rests on colour alone. A report's script only adds to its static figures.
package viz
