// Package distances is edmc check and edmc generate, and what all commands on distances share.
package distances
