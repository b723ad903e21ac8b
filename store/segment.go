// Package store keeps blocks in Badger databases, found by layer, point and list.
// It serves package bellman, and a program has no need to import it.
//
// A run's blocks lie in a series of segments. Each is a Badger database that is
// bulk-loaded in one go, checksummed, and never changed again. So a segment that
// a kill interrupted is simply thrown away, and any process can read a sealed one.
//
// Badger's table package builds and searches a segment's keys, and this package
// does the reading and writing. badger.Open takes a segment, but is not used: it
// retries a failed flush for ever, ends the process on some errors, writes through
// mappings where a full disk is a SIGBUS, and changes a folder that it only reads.
package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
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

// Exists reports whether the run folder holds any segment, sealed or not. If it cannot be read, it may.
func Exists(run string) bool {
	entries, err := os.ReadDir(filepath.Join(run, segmentsFolder))
	return len(entries) > 0 || err != nil && !errors.Is(err, fs.ErrNotExist)
}

// Sweep removes every segment but the given ones, and every stage.
func Sweep(run string, keep []Segment) error {
	kept := map[string]bool{}
	for _, s := range keep {
		kept[folder(run, s.Number)] = true
	}
	SweepStages(run)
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
	if len(keep) == 0 {
		_ = os.Remove(filepath.Join(run, segmentsFolder)) // unless others have put files there
	}
	return err
}

// Remove removes one segment.
func Remove(run string, number int) error { return os.RemoveAll(folder(run, number)) }
