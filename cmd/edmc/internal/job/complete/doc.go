// Package complete is edmc complete edm, psd and correlation.
package complete
