//go:build unix

package store

import (
	"errors"

	"golang.org/x/sys/unix"
)

// FreeBytes returns the space that this user may still take on the disk that holds the path.
func FreeBytes(path string) (int64, error) {
	var stat unix.Statfs_t
	if err := unix.Statfs(path, &stat); err != nil {
		return 0, err
	}
	return int64(stat.Bavail) * int64(stat.Bsize), nil //nolint:unconvert // the field types differ between systems
}

// IsNoSpace reports whether the error comes from a full disk or quota.
func IsNoSpace(err error) bool {
	return errors.Is(err, errNoSpace) || errors.Is(err, unix.ENOSPC) || errors.Is(err, unix.EDQUOT)
}
