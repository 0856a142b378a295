// Package track is edmc track and edmc generate track.
package track
