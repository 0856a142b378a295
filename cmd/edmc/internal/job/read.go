package job

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/datasets/structure"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/internal/text"
)

// Open returns an input's text and its name for messages, and records its hash.
func (r *Run) Open(ctx context.Context, role, path string) (io.ReadSeeker, string, error) {
	name := path
	if path == "-" {
		name = "standard input"
		if slices.ContainsFunc(r.Result.Inputs, func(in Input) bool { return in.Path == "-" }) {
			return nil, "", errors.New("only one input can be standard input; name a file for the others")
		}
	}
	content, err := r.load(ctx, path)
	if err == nil {
		r.Result.Inputs = append(r.Result.Inputs, Input{role, path, Digest(content)})
		content, err = text.Gunzip(content) // a browser may have undone it, and left the name
	}
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = fmt.Errorf("%w; check the path", failure.Err)
	}
	if err != nil {
		return nil, "", fmt.Errorf("%s: %w", name, err)
	}
	return wholeText{strings.NewReader(content), content}, name, nil
}

// Digest returns the SHA-256 of a file's content.
func Digest(content string) string {
	hash := sha256.New()
	for chunk := make([]byte, 1<<16); content != ""; {
		size := copy(chunk, content)
		hash.Write(chunk[:size])
		content = content[size:]
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// A wholeText lets a reader that wants all the text take it without a copy.
type wholeText struct {
	*strings.Reader
	text string
}

func (w wholeText) WholeText() string { return w.text }

// load gives up when the context ends, since a pipe or a terminal can keep it waiting for ever.
func (r *Run) load(ctx context.Context, path string) (string, error) {
	var content string
	done := make(chan error, 1)
	go func() {
		var file io.ReadCloser
		var err error
		switch {
		case r.Samples != nil:
			file, err = r.Samples.Open(path)
		case path == "-":
			file = io.NopCloser(r.console.In)
		default:
			file, err = os.Open(path)
		}
		if err == nil {
			content, err = readAll(file)
		}
		done <- err
	}()
	select {
	case err := <-done:
		return content, err
	case <-ctx.Done():
		return "", ctx.Err()
	}
}

// readAll reads and closes a stream.
func readAll(stream io.ReadCloser) (string, error) {
	const bytesParsed = 16
	var size int64
	if file, ok := stream.(fs.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			size = info.Size()
			memory.Expect(bytesParsed * int(min(size, 1<<25)))
		}
	}
	content, err := text.ReadAll(stream, size)
	if _, tooLarge := errors.AsType[*memory.Error](err); tooLarge {
		err = fmt.Errorf("%w; use a larger machine", err)
	}
	return content, errors.Join(err, stream.Close())
}

var withSheet = regexp.MustCompile(`(?is)^(.*?\.(?:xlsx|json))#(.*)$`)

// OpenTable is open for a table, whose path may end in #SHEET or, for JSON, #KEY. Only the main input takes all the flags.
func (r *Run) OpenTable(ctx context.Context, role, path string) (io.ReadSeeker, string, datasets.Options, error) {
	options := r.InputOptions()
	if len(r.Result.Inputs) > 0 {
		if options = (datasets.Options{Format: options.Format, RawIDs: options.RawIDs, Decimal: options.Decimal}); options.Format != datasets.PlainMatrix && options.Format != datasets.LabelledMatrix {
			options.Format = datasets.Auto
		}
	}
	if parts := withSheet.FindStringSubmatch(path); parts != nil {
		path, options.Sheet = parts[1], parts[2]
	}
	content, name, err := r.Open(ctx, role, path)
	return content, name, options, err
}

// ReadDistances reads the main input, and says how.
func (r *Run) ReadDistances(ctx context.Context, path string) (*datasets.Distances, error) {
	content, name, options, err := r.OpenTable(ctx, "distances", path)
	if err != nil {
		return nil, err
	}
	d, err := datasets.ReadDistances(content, name, options)
	if err != nil {
		return nil, err
	}
	r.Result.Warnings = append(r.Result.Warnings, d.Warnings...)
	r.Result.Points, r.Result.Pairs = len(d.IDs), len(d.Pairs)
	noun := "distance"
	if d.Bounds != nil {
		noun = "row"
	}
	r.Note("Read", fmt.Sprintf("%s as %s: %s among %s", name, d.Layout, text.Count(len(d.Pairs), noun), text.Count(len(d.IDs), "point")))
	return d, nil
}

// ReadPlaces returns points as their file has them, or nil if there is no path. They may be in degrees, and lack coordinates.
// The distances' ids are asked for only if the file leaves a doubt.
func (r *Run) ReadPlaces(ctx context.Context, role, path string, dim int, ids func() []string) (*datasets.Points, error) {
	if path == "" {
		return nil, nil
	}
	content, name, options, err := r.OpenTable(ctx, role, path)
	if err != nil {
		return nil, err
	}
	if !structure.IsFile(name) {
		number := sync.OnceValue(func() map[string]int { return indices.Numbering(ids()) })
		return datasets.ReadAnchorsAmong(content, name, dim, func(id string) bool { _, known := number()[id]; return known }, options)
	}
	if dim != 0 && dim != 3 {
		return nil, fmt.Errorf("%s: a structure has 3 coordinates, but the dimension is %d; pass --dim 3", name, dim)
	}
	atoms, err := structure.Read(content, name)
	if err != nil {
		return nil, err
	}
	return datasets.AtomPoints(atoms), nil
}

// Convert turns points into the distances' unit, and says how they were read unless that was plain.
func (r *Run) Convert(p *datasets.Points, name string, unit datasets.Unit) error {
	factor, known := p.Unit.In(unit)
	if !known && !r.Squared {
		return fmt.Errorf("%s: these points are in %q, and the distances in %q; give both in one unit", name, p.Unit, unit)
	}
	if known && factor != 1 {
		p.Positions.Apply(func(_, axis int, v float64) float64 {
			if p.Geodetic && axis < 2 {
				return v
			}
			return factor * v
		}, p.Positions)
		if p.Layout += fmt.Sprintf(", turned from %s into %s", p.Unit, unit); p.Sigmas != nil {
			p.Sigmas.Scale(factor, p.Sigmas)
		}
	}
	if r.Result.Warnings = append(r.Result.Warnings, p.Warnings...); p.Layout != "" && p.Layout != text.Count(len(p.IDs), "point") {
		r.Note("Read", name+" as "+p.Layout)
	}
	return nil
}
