package store

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"
)

// mapping is where Badger has mapped a file for writing. Its methods only save
// time, so they do nothing where the mapping is not found or the system is too old.
// They may be called only while the database is open and idle.
type mapping struct{ from, to uintptr }

func findMapping(path string) (m mapping) {
	path, _ = filepath.Abs(path)
	path, err := filepath.EvalSymlinks(path)
	if err != nil {
		return m
	}
	maps, _ := os.ReadFile("/proc/self/maps")
	for line := range strings.Lines(string(maps)) {
		if at := strings.IndexByte(line, '/'); at >= 0 && line[at:] == path+"\n" {
			if _, err := fmt.Sscanf(line, "%x-%x rw-s 00000000 ", &m.from, &m.to); err == nil {
				return m
			}
		}
	}
	return mapping{}
}

// populate faults the first bytes in at one go, and not page by page.
func (m mapping) populate(bytes int64) {
	m.advise(min(uintptr(bytes), m.to-m.from), unix.MADV_POPULATE_WRITE)
}

// release unmaps the pages, whose contents stay in the page cache. A sync would
// otherwise interrupt every core for each page, to take its write access away.
func (m mapping) release() { m.advise(m.to-m.from, unix.MADV_DONTNEED) }

func (m mapping) advise(length, advice uintptr) {
	if length > 0 {
		_, _, _ = unix.Syscall(unix.SYS_MADVISE, m.from, length, advice)
	}
}
