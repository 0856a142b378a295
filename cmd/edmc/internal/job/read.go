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
	"slices"
	"strings"

	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/datasets/structure"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/internal/text"
)

// open returns an input's text and its name for messages, and records its hash.
func (r *run) open(ctx context.Context, role, path string) (io.Reader, string, error) {
	name := path
	if path == "-" {
		name = "standard input"
		if slices.ContainsFunc(r.result.Inputs, func(in Input) bool { return in.Path == "-" }) {
			return nil, "", errors.New("only one input can be standard input; name a file for the others")
		}
	}
	content, err := r.load(ctx, path)
	if err == nil {
		r.result.Inputs = append(r.result.Inputs, Input{role, path, Digest(content)})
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
func (r *run) load(ctx context.Context, path string) (string, error) {
	var content string
	done := make(chan error, 1)
	go func() {
		var file io.ReadCloser
		var err error
		switch {
		case r.samples != nil:
			file, err = r.samples.Open(path)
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

// openTable is open for a table, whose path may end in #SHEET. Only the main input takes all the flags.
func (r *run) openTable(ctx context.Context, role, path string) (io.Reader, string, datasets.Options, error) {
	options := r.InputOptions()
	if len(r.result.Inputs) > 0 {
		if options = (datasets.Options{Format: options.Format, RawIDs: options.RawIDs, Decimal: options.Decimal}); options.Format != datasets.PlainMatrix && options.Format != datasets.LabelledMatrix {
			options.Format = datasets.Auto
		}
	}
	if at := strings.Index(strings.ToLower(path), ".xlsx#"); at >= 0 {
		path, options.Sheet = path[:at+len(".xlsx")], path[at+len(".xlsx#"):]
	}
	content, name, err := r.open(ctx, role, path)
	return content, name, options, err
}

func (r *run) readDistances(ctx context.Context, path string) (*datasets.Distances, error) {
	content, name, options, err := r.openTable(ctx, "distances", path)
	if err != nil {
		return nil, err
	}
	d, err := datasets.ReadDistances(content, name, options)
	if err != nil {
		return nil, err
	}
	r.result.Warnings = append(r.result.Warnings, d.Warnings...)
	r.result.Points, r.result.Pairs = len(d.IDs), len(d.Pairs)
	noun := "distance"
	if d.Bounds != nil {
		noun = "row"
	}
	r.note("Read", fmt.Sprintf("%s as %s: %s among %s", name, d.Layout, count(len(d.Pairs), noun), count(len(d.IDs), "point")))
	return d, nil
}

// readPoints returns them in the given unit, or nil if there is no path.
func (r *run) readPoints(ctx context.Context, role, path string, dim int, unit datasets.Unit) (*datasets.Points, error) {
	if path == "" {
		return nil, nil
	}
	content, name, options, err := r.openTable(ctx, role, path)
	if err != nil {
		return nil, err
	}
	if !structure.IsFile(name) {
		points, err := datasets.ReadPoints(content, name, dim, options)
		if err != nil {
			return nil, err
		}
		return points, r.convert(points, name, unit)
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

// convert turns points into the distances' unit, and says how they were read unless that was plain.
func (r *run) convert(p *datasets.Points, name string, unit datasets.Unit) error {
	factor, known := p.Unit.In(unit)
	if !known && !r.Squared {
		return fmt.Errorf("%s: these points are in %q, and the distances in %q; give both in one unit", name, p.Unit, unit)
	}
	if known && factor != 1 {
		p.Positions.Scale(factor, p.Positions)
		p.Layout += fmt.Sprintf(", turned from %s into %s", p.Unit, unit)
	}
	if r.result.Warnings = append(r.result.Warnings, p.Warnings...); p.Layout != count(len(p.IDs), "point") {
		r.note("Read", name+" as "+p.Layout)
	}
	return nil
}

// numbering maps each id to its place.
func numbering(ids []string) map[string]int {
	number := make(map[string]int, len(ids))
	for k, id := range ids {
		number[id] = k
	}
	return number
}
