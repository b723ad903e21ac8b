//go:build !linux

package store

import "os"

// allocate does nothing here: the check of free space has to do.
func allocate(*os.File, int64) error { return nil }
