// Package wgs84 has local coordinates on the WGS 84 ellipsoid, and the exact lengths between them.
//
// A place is held by the ellipsoid's normal there (Gade, 2010), which has no seam at the 180th meridian or at a pole.
//
//	n     that normal, in earth-centred axes
//	a, e  the equatorial radius and the eccentricity
//	N, M  the radii of curvature across the meridian and along it
//	x, y  the stereographic projection of n from the frame's antipode, scaled to metres east and north at its centre
//	h     the height above the ellipsoid
package wgs84
