package checkpoint

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"time"
)

// ErrLocked reports that another process is writing the run.
var ErrLocked = errors.New("another bnsolve is writing this run: wait for it or stop it. inspect works meanwhile")

// noLockVariable lets a run be written where it cannot be locked.
const noLockVariable = "BNSOLVE_NO_LOCK"

// Lock makes the folder if need be, and becomes its writer until Close or the end of the process.
func Lock(run string, disk Disk) (*Writer, error) {
	if err := errors.Join(disk.Step("make folder"), os.MkdirAll(run, 0o777)); err != nil {
		return nil, err
	}
	lock, err := openLock(filepath.Join(run, lockFile))
	if err != nil {
		return nil, err
	}
	err = disk.Step("lock")
	if err == nil {
		err = lock.take()
	}
	switch {
	case err == nil, isLockless(err) && os.Getenv(noLockVariable) != "":
		return &Writer{run, disk, lock}, nil
	case isLockless(err):
		err = fmt.Errorf("%s is on a file system without flock or fcntl locks (%w). Mount it with locks (Lustre: -o flock), "+
			"or keep the run elsewhere. If you make sure that only one bnsolve writes the run at a time, set %s=1",
			run, err, noLockVariable)
	case errors.Is(err, ErrLocked):
		err = fmt.Errorf("%s is locked: %w", run, err)
	}
	_ = lock.Close() // nothing was written
	return nil, err
}

// take waits long enough to outlast a reader that is asking Locked.
func (l *fileLock) take() error {
	const tries, pause = 15, 20 * time.Millisecond
	for range tries {
		if taken, err := l.try(); taken || err != nil {
			return err
		}
		time.Sleep(pause)
	}
	return ErrLocked
}

func isLockless(err error) bool {
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK)
}

// Locked reports whether the run has a writer now.
func Locked(run string) bool { return isLocked(filepath.Join(run, lockFile)) }
