package store

import (
	"errors"

	"golang.org/x/sys/windows"
)

// FreeBytes returns the space that this user may still take on the disk that holds the path.
func FreeBytes(path string) (int64, error) {
	name, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return 0, err
	}
	var free uint64
	err = windows.GetDiskFreeSpaceEx(name, &free, nil, nil)
	return int64(free), err
}

// IsNoSpace reports whether the error comes from a full disk or quota.
func IsNoSpace(err error) bool {
	return errors.Is(err, errNoSpace) || errors.Is(err, windows.ERROR_DISK_FULL) || errors.Is(err, windows.ERROR_HANDLE_DISK_FULL)
}
