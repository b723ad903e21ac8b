// Package store keeps blocks in Badger, found by layer, point and list.
//
// A run's blocks lie in a series of segments. Each is a Badger database that is
// written in one go, closed, checksummed, and never changed again. That keeps
// Badger's rough edges from users: a segment that a kill interrupted is simply
// thrown away, any process can read a sealed one, only a bounded amount is ever
// mapped into memory, and the space a segment needs is known before it is written.
package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"
)

// Segment identifies a sealed segment.
type Segment struct {
	// Number gives the name of its folder.
	Number int
	// Bytes is the size of its files, and Checksum that of the file that lists theirs.
	Bytes    int64
	Checksum uint32
}

// DamageError reports a stored file that is not as it was written.
type DamageError struct{ Path, Cause string }

func (e *DamageError) Error() string { return e.Path + " is damaged: " + e.Cause }

// errNoSpace reports that the disk has no room for a segment.
var errNoSpace = errors.New("the disk is nearly full")

const segmentsFolder = "segments"

func folder(run string, number int) string {
	return filepath.Join(run, segmentsFolder, fmt.Sprintf("%06d", number))
}

// leanOptions turns off what a database that is written once does not need.
func leanOptions(path string) badger.Options {
	return badger.DefaultOptions(path).
		WithLogger(nil).WithMetricsEnabled(false).WithDetectConflicts(false).
		WithCompression(options.None).WithBlockCacheSize(0).WithBloomFalsePositive(0).
		WithNumCompactors(0).WithMemTableSize(smallestMemTable).WithValueThreshold(inlineBytes).
		WithBypassLockGuard(true) // the run has a lock of its own, and Badger's bars readers on Windows
}

const (
	smallestMemTable = 1 << 20
	// inlineBytes is the size below which a block is kept beside its key.
	inlineBytes = 64
)

// Exists reports whether the run folder holds any segment, sealed or not.
func Exists(run string) bool {
	entries, _ := os.ReadDir(filepath.Join(run, segmentsFolder))
	return len(entries) > 0
}

// Sweep removes every segment but the given ones.
func Sweep(run string, keep []Segment) error {
	kept := map[string]bool{}
	for _, s := range keep {
		kept[folder(run, s.Number)] = true
	}
	found, err := os.ReadDir(filepath.Join(run, segmentsFolder))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for _, entry := range found {
		path := filepath.Join(run, segmentsFolder, entry.Name())
		ours := !slices.ContainsFunc([]byte(entry.Name()), func(c byte) bool { return c < '0' || c > '9' })
		if ours && !kept[path] {
			err = errors.Join(err, os.RemoveAll(path))
		}
	}
	return err
}
