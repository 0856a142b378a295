package job

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
)

// An Output is a file of the result folder.
type Output struct {
	Name  string
	Write func(io.Writer) error
}

// BytesOutput is a file with this content.
func BytesOutput(name string, content []byte) Output {
	return Output{name, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	}}
}

const resultFile = "result.json"

// saveFolder writes every output under a hidden name, and only then moves them into place, so that
// a failure leaves an earlier result whole. It removes what an earlier run wrote and this one does
// not, since a stale report would mislead. It never touches an input.
func saveFolder(dir string, outputs []Output, inputs []fs.FileInfo) error {
	for _, o := range outputs {
		if path := filepath.Join(dir, o.Name); isOneOf(path, inputs) {
			return InputError{fmt.Errorf("%s is an input, and the results would replace it; choose another folder with -o", path)}
		}
	}
	stale := earlierFiles(dir)
	if err := replaceFiles(dir, outputs); err != nil {
		return cannotWrite(dir, err, "another folder with -o")
	}
	for _, name := range stale {
		path := filepath.Join(dir, name)
		if !slices.ContainsFunc(outputs, func(o Output) bool { return o.Name == name }) && !isOneOf(path, inputs) {
			if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return fmt.Errorf("cannot remove a file of an earlier result: %w", err)
			}
		}
	}
	return nil
}

// CheckWritable tries the folder, or the nearest one above it that exists, so that no long run is lost.
func CheckWritable(dir string) error {
	if dir == "" {
		return nil
	}
	for above := dir; ; above = filepath.Dir(above) {
		probe, err := os.CreateTemp(above, stagedPrefix)
		if err == nil {
			_, _ = probe.Close(), os.Remove(probe.Name()) // another batch may have swept it away
			return nil
		} else if !errors.Is(err, fs.ErrNotExist) || above == filepath.Dir(above) {
			return cannotWrite(dir, err, "another folder with -o")
		}
	}
}

// Clear removes what an earlier run wrote to a folder.
func Clear(dir string) {
	if names := earlierFiles(dir); names != nil {
		for _, name := range append(names, resultFile) {
			_ = os.Remove(filepath.Join(dir, name)) // the summary says that the run failed
		}
	}
}

// Sweep removes what a killed run left unfinished in a folder. The caller must hold its lock.
func Sweep(dir string) {
	entries, _ := os.ReadDir(dir) // it may not exist yet
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), stagedPrefix) {
			_ = os.Remove(filepath.Join(dir, entry.Name())) // if it stays, it is only litter
		}
	}
}

const stagedPrefix = ".edmc-part-"

// saveFile replaces one file outside the result folder, as the flag asks.
func saveFile(path, flag string, write func(io.Writer) error, inputs []fs.FileInfo) error {
	if isOneOf(path, inputs) {
		return InputError{fmt.Errorf("%s is an input; choose another name with %s", path, flag)}
	}
	if err := replaceFiles(filepath.Dir(path), []Output{{filepath.Base(path), write}}); err != nil {
		return cannotWrite(path, err, "another name with "+flag)
	}
	return nil
}

var errCannotWrite = errors.New("cannot write")

func cannotWrite(path string, err error, choice string) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	}
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) {
		return fmt.Errorf("%w to %s: %w; free some space, or choose %s", errCannotWrite, path, err, choice)
	}
	return fmt.Errorf("%w to %s: %w; choose %s", errCannotWrite, path, err, choice)
}

func replaceFiles(dir string, outputs []Output) (err error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	prefix := stagedPrefix + rand.Text()[:8] + "-"
	staged := func(o Output) string { return filepath.Join(dir, prefix+o.Name) }
	defer func() {
		for k := 0; err != nil && k < len(outputs); k++ {
			_ = os.Remove(staged(outputs[k])) // it may not have been begun
		}
	}()
	for _, o := range outputs {
		if info, err := os.Lstat(filepath.Join(dir, o.Name)); err == nil && info.IsDir() {
			return fmt.Errorf("%s is a folder", o.Name)
		}
		file, err := os.OpenFile(staged(o), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return err
		}
		if err := errors.Join(o.Write(file), file.Close()); err != nil {
			return err
		}
	}
	for _, o := range outputs {
		if err := os.Rename(staged(o), filepath.Join(dir, o.Name)); err != nil {
			return err
		}
	}
	return nil
}

// earlierFiles lists the files that the folder's result.json claims, but for those changed since.
func earlierFiles(dir string) []string {
	var earlier struct {
		Format int      `json:"format"`
		Kernel string   `json:"kernel"`
		Files  []string `json:"files"`
	}
	content, err := os.ReadFile(filepath.Join(dir, resultFile))
	if err != nil || json.Unmarshal(content, &earlier) != nil || earlier.Format == 0 || earlier.Kernel == "" {
		return nil
	}
	written, err := os.Stat(filepath.Join(dir, resultFile))
	return slices.DeleteFunc(earlier.Files, func(name string) bool {
		info, missing := os.Lstat(filepath.Join(dir, name))
		return err != nil || missing != nil || filepath.Base(name) != name || !info.Mode().IsRegular() || info.ModTime().After(written.ModTime())
	})
}

func isOneOf(path string, others []fs.FileInfo) bool {
	info, err := os.Stat(path)
	return err == nil && slices.ContainsFunc(others, func(other fs.FileInfo) bool { return os.SameFile(info, other) })
}
