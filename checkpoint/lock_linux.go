package checkpoint

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// fileLock is two locks on one file. flock is all that older releases see, but on GPFS, BeeGFS and some Lustre mounts
// it holds only within a node. The other is an fcntl lock of the open file description: unlike the classic
// kind, it survives the closing of another descriptor. NFS makes flock such a lock too, and of the same owner.
type fileLock struct{ *os.File }

func openLock(path string) (*fileLock, error) {
	f, err := os.OpenFile(path, os.O_CREATE|os.O_RDWR, 0o666)
	return &fileLock{f}, err
}

// try takes both locks, or the one that the file system has.
func (l *fileLock) try() (taken bool, err error) {
	byFlock := unix.Flock(int(l.Fd()), unix.LOCK_EX|unix.LOCK_NB)
	if isHeld(byFlock) {
		return false, nil
	}
	byFcntl := unix.FcntlFlock(l.Fd(), unix.F_OFD_SETLK, &unix.Flock_t{Type: unix.F_WRLCK})
	if errors.Is(byFcntl, unix.EINVAL) { // a kernel from before 3.15
		byFcntl = errors.ErrUnsupported
	}
	switch {
	case isHeld(byFcntl):
		return false, nil
	case byFlock != nil && !isLockless(byFlock):
		return false, byFlock
	case byFcntl != nil && (byFlock != nil || !isLockless(byFcntl)):
		return false, byFcntl
	}
	return true, nil
}

func isHeld(err error) bool {
	return errors.Is(err, unix.EAGAIN) || errors.Is(err, unix.EACCES) || errors.Is(err, unix.EINTR)
}

func isLocked(path string) bool {
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	other := unix.Flock_t{Type: unix.F_RDLCK}
	if unix.FcntlFlock(f.Fd(), unix.F_OFD_GETLK, &other) == nil && other.Type != unix.F_UNLCK {
		return true
	}
	return errors.Is(unix.Flock(int(f.Fd()), unix.LOCK_SH|unix.LOCK_NB), unix.EAGAIN)
}
