// Package viz draws results as figures, and gathers them in one self-contained HTML report.
//
// Colours are Okabe and Ito's and two of Paul Tol's, which colour-blind readers can tell apart, and
// no meaning rests on colour alone. A report reads without its script, which puts a live map in
// the place of the static ones. The map draws a scene, which scene.go describes; page/ has the script.
package viz
