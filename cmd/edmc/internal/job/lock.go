package job

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// ErrBusy says that a lock is held elsewhere.
var ErrBusy = errors.New("another run is at work here")

// A Lock keeps other runs out of a folder. The system lets go of it if the process is killed.
type Lock struct{ file *flock.Flock }

// TakeLock makes the folder, and locks a file in it. Where the file system has no locks, it goes on without.
func TakeLock(ctx context.Context, dir, name string, wait bool) (Lock, error) {
	const retryAfter = 50 * time.Millisecond
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return Lock{}, err
	}
	for {
		file := flock.New(filepath.Join(dir, name), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
		held, err := file.TryLock()
		if err == nil && !held {
			if !wait {
				return Lock{}, ErrBusy
			}
			_, err = file.TryLockContext(ctx, retryAfter)
		}
		switch {
		case err != nil && ctx.Err() != nil:
			return Lock{}, ctx.Err()
		case errors.Is(err, fs.ErrPermission): // another user's file, which must stay
			return Lock{}, nil
		case !file.Locked() || isAtItsPath(file):
			return Lock{file}, nil
		}
		_ = file.Close() // the last holder removed it, so it keeps nobody out
	}
}

func isAtItsPath(file *flock.Flock) bool {
	info, err := file.Stat()
	return err == nil && isOneOf(file.Path(), []fs.FileInfo{info})
}

func (l Lock) held() bool { return l.file != nil && l.file.Locked() }

// Release lets go, and removes the file. If either fails, the end of the process and the next run see to it.
func (l Lock) Release() {
	if l.file == nil {
		return
	}
	err := os.Remove(l.file.Path())
	if _ = l.file.Close(); err != nil && !errors.Is(err, fs.ErrNotExist) {
		_ = os.Remove(l.file.Path()) // Windows removes no open file
	}
}
