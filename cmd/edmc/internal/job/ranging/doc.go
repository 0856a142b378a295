// Package ranging has what solve and track share: the anchors, heights and calibration of a site, the tables
// of places, and the words for a fault of the anchors.
package ranging
