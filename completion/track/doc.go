// Package track recovers the paths of points that move, from ranges that were measured at any times.
//
// Each path is smoothed under a prior of constant velocity and white acceleration, whose strength is read from the
// data. The paths, the points that stand still and the radios' calibration are fitted together, and each place gets a
// verdict and an error bar. The anchors, the site and the calibration are those of package locate.
// docs/method.md has the details.
package track
