package store

import (
	"os"

	"golang.org/x/sys/unix"
)

// bypassCache makes writes to the file go straight to a local disk, and reports whether they will.
// That spares filling the page cache, which costs more processor time than all else in a write.
// On a network file system each write would wait for the server.
func bypassCache(f *os.File) bool {
	var stat unix.Statfs_t
	if unix.Fstatfs(int(f.Fd()), &stat) != nil || stat.Type != unix.EXT4_SUPER_MAGIC && stat.Type != unix.XFS_SUPER_MAGIC ||
		stat.Bsize > directAlignment {
		return false
	}
	_, err := unix.FcntlInt(f.Fd(), unix.F_SETFL, unix.O_DIRECT)
	return err == nil
}
