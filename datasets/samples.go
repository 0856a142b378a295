package datasets

import (
	"embed"
	"io/fs"
)

//go:generate go run ./internal/makesamples

//go:embed samples correlations track
var samples embed.FS

// Samples returns the embedded demos. Each folder has edges.csv and truth.csv, and may have
// anchors.csv. They were made by this package's generators.
func Samples() fs.FS {
	folders, _ := fs.Sub(samples, "samples") // fails only for a malformed name
	return folders
}

// TrackSample returns the embedded log.csv, anchors.csv and truth.csv of a [Walk] with two tags, of
// which one falls silent for a while.
func TrackSample() fs.FS {
	folder, _ := fs.Sub(samples, "track") // fails only for a malformed name
	return folder
}

// CorrelationSample returns the embedded correlations.csv, an invented stress test with gaps, and
// fixed.csv, which marks the entries that its scenario sets.
func CorrelationSample() fs.FS {
	folder, _ := fs.Sub(samples, "correlations") // fails only for a malformed name
	return folder
}
