package job

import (
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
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

// ResultFile is in a folder only when that is finished.
const ResultFile = "result.json"

// unfinishedFile is its name while the folder's files come or go, so that after a kill the next run
// still knows which files are edmc's.
const unfinishedFile = ".edmc-unfinished"

// saveFolder replaces an earlier result with the outputs, of which the last is result.json. It never
// touches an input.
func saveFolder(dir string, outputs []Output, inputs []fs.FileInfo) error {
	var parts []string
	for _, o := range outputs {
		if path := filepath.Join(dir, o.Name); isOneOf(path, inputs) {
			return InputError{fmt.Errorf("%s is an input, and the results would replace it; choose another folder with -o", path)}
		}
		parts = append(parts, newPart(dir, o))
	}
	if err := change(dir, func() []step { return saving(dir, outputs, parts, inputs) }); err != nil {
		discard(parts...)
		return FolderError(dir, err)
	}
	return nil
}

// saving writes all parts first, so that a full disk leaves an earlier result whole. All old files
// then go before any new one comes, so that the folder never has some of each.
func saving(dir string, outputs []Output, parts []string, inputs []fs.FileInfo) []step {
	var steps []step
	for k, o := range outputs {
		steps = append(steps, writing(parts[k], o))
	}
	steps = append(steps, clearing(dir, inputs)...)
	for _, o := range outputs {
		steps = append(steps, removing(filepath.Join(dir, o.Name)))
	}
	last, unfinished := len(outputs)-1, filepath.Join(dir, unfinishedFile)
	steps = append(steps, moving(parts[last], unfinished))
	for k, o := range outputs[:last] {
		steps = append(steps, moving(parts[k], filepath.Join(dir, o.Name)))
	}
	return append(steps, moving(unfinished, filepath.Join(dir, ResultFile)))
}

// Clear removes what an earlier run wrote to a folder, but for the inputs.
func Clear(dir string, inputs []string) error {
	if info, _ := os.Stat(dir); info == nil || !info.IsDir() {
		return nil
	}
	if err := change(dir, func() []step { return clearing(dir, statAll(inputs)) }); err != nil {
		return FolderError(dir, err)
	}
	return nil
}

func clearing(dir string, inputs []fs.FileInfo) []step {
	steps := withdrawing(dir)
	for _, name := range slices.Concat(listedFiles(dir, unfinishedFile), listedFiles(dir, ResultFile)) {
		if path := filepath.Join(dir, name); !isOneOf(path, inputs) {
			steps = append(steps, removing(path))
		}
	}
	return append(steps, removing(filepath.Join(dir, unfinishedFile)))
}

// withdrawing makes a finished folder unfinished.
func withdrawing(dir string) []step {
	if listedFiles(dir, ResultFile) == nil {
		return nil
	}
	return []step{moving(filepath.Join(dir, ResultFile), filepath.Join(dir, unfinishedFile))}
}

// saveFile replaces the file that a flag names. If an earlier result in the run's folder stands beside
// the old file, it is no longer whole.
func (r *Run) saveFile(path, flag string, write func(io.Writer) error) error {
	if isOneOf(path, r.inputFiles()) {
		return InputError{fmt.Errorf("%s is an input; choose another name with %s", path, flag)}
	}
	dir, o := filepath.Dir(path), Output{filepath.Base(path), write}
	part := newPart(dir, o)
	err := change(dir, func() []step {
		steps := []step{writing(part, o)}
		if _, err := os.Lstat(path); err == nil && isOneOf(dir, statAll([]string{r.Out})) {
			steps = append(steps, withdrawing(dir)...)
		}
		return append(steps, moving(part, path))
	})
	if err != nil {
		discard(part)
		return cannotWrite(path, err, "another name with "+flag)
	}
	return nil
}

// listedFiles has the files that a result claims, but for those changed since. It is nil if the
// record is absent, or is not edmc's.
func listedFiles(dir, record string) []string {
	var earlier struct {
		Format int      `json:"format"`
		Kernel string   `json:"kernel"`
		Files  []string `json:"files"`
	}
	content, err := os.ReadFile(filepath.Join(dir, record))
	if err != nil || json.Unmarshal(content, &earlier) != nil || earlier.Format == 0 || earlier.Kernel == "" {
		return nil
	}
	written, err := os.Stat(filepath.Join(dir, record))
	return slices.DeleteFunc(earlier.Files, func(name string) bool {
		info, missing := os.Lstat(filepath.Join(dir, name))
		return err != nil || missing != nil || filepath.Base(name) != name || !info.Mode().IsRegular() || info.ModTime().After(written.ModTime())
	})
}

// statAll passes over the files that do not exist.
func statAll(paths []string) (files []fs.FileInfo) {
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil {
			files = append(files, info)
		}
	}
	return files
}

func isOneOf(path string, others []fs.FileInfo) bool {
	info, err := os.Stat(path)
	return err == nil && slices.ContainsFunc(others, func(other fs.FileInfo) bool { return os.SameFile(info, other) })
}
