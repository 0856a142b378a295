// Makesamples writes the embedded demos. Run it by go generate, in the datasets package.
package main
