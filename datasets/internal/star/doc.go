// Package star splits a STAR file, such as mmCIF or NEF, into words.
package star
