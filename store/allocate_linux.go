package store

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

func allocate(f *os.File, bytes int64) error {
	for {
		switch err := unix.Fallocate(int(f.Fd()), 0, 0, max(bytes, 1)); {
		case errors.Is(err, unix.EINTR):
		case errors.Is(err, errors.ErrUnsupported):
			return nil // the check of free space has to do
		default:
			return os.NewSyscallError("fallocate "+f.Name(), err)
		}
	}
}
