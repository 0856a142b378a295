// Package equations is edmc sdp, lmi and sylvester.
package equations
