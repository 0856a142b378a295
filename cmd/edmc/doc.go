// Edmc recovers points from some of their distances, and completes partial distance, covariance
// and correlation matrices. Run edmc --help, or see docs/cli.md.
package main
