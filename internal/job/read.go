package job

import (
	"compress/gzip"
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
)

// open returns an input's text and its name for messages, and records its hash.
func (r *run) open(ctx context.Context, role, path string) (io.Reader, string, error) {
	name := path
	if path == "-" {
		name = "standard input"
		if slices.ContainsFunc(r.result.Inputs, func(in input) bool { return in.Path == "-" }) {
			return nil, "", errors.New("only one input can be standard input; name a file for the others")
		}
	}
	content, err := r.load(ctx, path)
	if err == nil {
		r.result.Inputs = append(r.result.Inputs, input{role, path, digest(content)})
		if strings.HasSuffix(strings.ToLower(path), ".gz") || strings.HasPrefix(content, "\x1f\x8b") {
			content, err = gunzip(content)
		}
	}
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = fmt.Errorf("%w; check the path", failure.Err)
	}
	if err != nil {
		return nil, "", fmt.Errorf("%s: %w", name, err)
	}
	return wholeText{strings.NewReader(content), content}, name, nil
}

func digest(content string) string {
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

// readAll reads and closes a stream, and refuses one that would not fit in memory once parsed.
func readAll(stream io.ReadCloser) (string, error) {
	const chunk, numbersPerByte = 1 << 24, 2
	var content strings.Builder
	if file, ok := stream.(fs.File); ok {
		if info, err := file.Stat(); err == nil && memory.Check("", numbersPerByte*float64(info.Size())) == nil {
			memory.Expect(8 * numbersPerByte * int(min(info.Size(), 1<<25)))
			content.Grow(int(info.Size()))
		}
	}
	for {
		if _, err := io.CopyN(&content, stream, chunk); errors.Is(err, io.EOF) {
			return content.String(), stream.Close()
		} else if err != nil {
			return "", errors.Join(err, stream.Close())
		}
		if err := memory.Check("a file this large", numbersPerByte*float64(content.Len())); err != nil {
			return "", errors.Join(err, stream.Close())
		}
	}
}

func gunzip(packed string) (content string, err error) {
	stream, err := gzip.NewReader(strings.NewReader(packed))
	if err == nil {
		content, err = readAll(stream)
	}
	if _, tooLarge := errors.AsType[*memory.Error](err); err != nil && !tooLarge {
		return "", fmt.Errorf("this is not a whole gzip file (%w); compress it again, or rename it if it is plain text", err)
	}
	return content, err
}

func (r *run) readDistances(ctx context.Context, path string) (*datasets.Distances, error) {
	text, name, err := r.open(ctx, "distances", path)
	if err != nil {
		return nil, err
	}
	d, err := datasets.ReadDistances(text, name, datasets.Options{Format: datasets.Format(r.Format), Missing: r.Missing, RawIDs: r.RawIDs})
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

// readPoints returns nil if there is no path.
func (r *run) readPoints(ctx context.Context, role, path string, dim int) (*datasets.Points, error) {
	if path == "" {
		return nil, nil
	}
	text, name, err := r.open(ctx, role, path)
	if err != nil {
		return nil, err
	}
	if !structure.IsFile(name) {
		return datasets.ReadPoints(text, name, dim, datasets.Options{RawIDs: r.RawIDs})
	}
	if dim != 0 && dim != 3 {
		return nil, fmt.Errorf("%s: a structure has 3 coordinates, but the dimension is %d; pass --dim 3", name, dim)
	}
	atoms, err := structure.Read(text, name)
	if err != nil {
		return nil, err
	}
	return datasets.AtomPoints(atoms), nil
}

// numbering maps each id to its place.
func numbering(ids []string) map[string]int {
	number := make(map[string]int, len(ids))
	for k, id := range ids {
		number[id] = k
	}
	return number
}
