//go:build !linux

package checkpoint

import (
	"os"

	"github.com/gofrs/flock"
)

// fileLock is flock, or its twin on Windows. On macOS and the BSDs an fcntl lock is of the same table, and would only
// clash with it.
type fileLock struct{ *flock.Flock }

func openLock(path string) (*fileLock, error) {
	return &fileLock{flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))}, nil
}

func (l *fileLock) try() (taken bool, err error) { return l.TryLock() }

func isLocked(path string) bool {
	lock := flock.New(path, flock.SetFlag(os.O_RDONLY))
	defer lock.Close()
	free, err := lock.TryRLock()
	return err == nil && !free
}
