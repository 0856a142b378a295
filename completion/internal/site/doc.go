// Package site turns what a user knows of a site into measurements and a layout's coordinates, and back.
//
// A layout has the user's coordinates, with two exceptions. Latitudes and longitudes are projected, as package wgs84
// says. And if every height is known, the layout has only the two level coordinates, so that the search and the
// verdicts work in the plane.
package site
