package job

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"time"
)

// A part file has an output that is not yet in place. Whoever has part files holds the folder's write lock.
const partPrefix, writeLock = ".edmc-part-", ".edmc-writing"

// partEnding matches what newPart and CheckWritable put after the prefix.
var partEnding = regexp.MustCompile(`^([A-Z2-7]{8}-.+|\d+)$`)

// newPart returns a path for the output that no other run has.
func newPart(dir string, o Output) string {
	return filepath.Join(dir, partPrefix+rand.Text()[:8]+"-"+o.Name)
}

// A step is one change to a folder. A kill can come between any two.
type step func() error

// change locks a folder, and takes the steps that the plan then gives. It removes the part files of
// killed runs first, to make room.
func change(dir string, plan func() []step) error {
	lock, err := TakeLock(context.Background(), dir, writeLock, true) // an interrupted run still saves its answer
	if err != nil {
		return err
	}
	defer lock.Release()
	removeStaleParts(dir, lock.held())
	for _, next := range plan() {
		if err := next(); err != nil {
			return err
		}
	}
	return nil
}

// removeStaleParts can tell only by its age that a part is stale, unless the folder is locked.
func removeStaleParts(dir string, locked bool) {
	const longestWrite = 24 * time.Hour // far more than any takes, or than two machines' clocks differ
	entries, _ := os.ReadDir(dir)       // what stays is only litter
	for _, entry := range entries {
		if ending, ok := strings.CutPrefix(entry.Name(), partPrefix); ok && partEnding.MatchString(ending) && entry.Type().IsRegular() {
			if info, err := entry.Info(); locked || err == nil && time.Since(info.ModTime()) > longestWrite {
				_ = os.Remove(filepath.Join(dir, entry.Name()))
			}
		}
	}
}

// writing writes an output to its part file, if it can later take its place.
func writing(part string, o Output) step {
	return func() error {
		if info, err := os.Lstat(filepath.Join(filepath.Dir(part), o.Name)); err == nil && info.IsDir() {
			return fmt.Errorf("%s is a folder", o.Name)
		}
		file, err := os.OpenFile(part, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return err
		}
		return errors.Join(o.Write(file), file.Close())
	}
}

func moving(from, to string) step { return func() error { return os.Rename(from, to) } }

func removing(path string) step {
	return func() error {
		if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return nil
	}
}

// discard removes the part files of a write that failed.
func discard(parts ...string) {
	for _, part := range parts {
		_ = os.Remove(part) // it may not have been begun
	}
}

// CheckWritable tries the folder, or the nearest one above it that exists, so that no long run is lost.
func CheckWritable(dir string) error {
	if dir == "" {
		return nil
	}
	for above := dir; ; above = filepath.Dir(above) {
		probe, err := os.CreateTemp(above, partPrefix)
		if err == nil {
			_, _ = probe.Close(), os.Remove(probe.Name()) // another run may have removed it
			return nil
		} else if !errors.Is(err, fs.ErrNotExist) || above == filepath.Dir(above) {
			return FolderError(dir, err)
		}
	}
}

var errCannotWrite = errors.New("cannot write")

// FolderError gives a failure to write to a result folder its cure.
func FolderError(dir string, err error) error { return cannotWrite(dir, err, "another folder with -o") }

func cannotWrite(path string, err error, choice string) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	}
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) {
		return fmt.Errorf("%w to %s: %w; free some space, or choose %s", errCannotWrite, path, err, choice)
	}
	return fmt.Errorf("%w to %s: %w; choose %s", errCannotWrite, path, err, choice)
}
