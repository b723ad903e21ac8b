package store

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// sumsFile lists the segment's other files. Badger ends the process on some
// kinds of damage and passes over others, so it sees only files that match the list.
const sumsFile = "SUMS"

// logHeaderBytes is the part of a value log that belongs to no record.
const logHeaderBytes = 20

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

type fileSum struct {
	name        string
	size        int64
	head, whole uint32
}

const sumFormat = "%s %d %08x %08x\n"

// sumFile reads at most limit bytes, or all for -1.
func sumFile(path string, limit int64) (sum fileSum, err error) {
	f, err := os.Open(path)
	if err != nil {
		return sum, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return sum, err
	}
	sum = fileSum{name: filepath.Base(path), size: info.Size()}
	if limit < 0 || limit > sum.size {
		limit = sum.size
	}
	hash, buffer := crc32.New(castagnoli), make([]byte, min(limit+1, 128<<10))
	if _, err = io.CopyBuffer(hash, io.LimitReader(f, logHeaderBytes), buffer); err != nil {
		return sum, err
	}
	sum.head = hash.Sum32()
	_, err = io.CopyBuffer(hash, io.LimitReader(f, limit-logHeaderBytes), buffer)
	sum.whole = hash.Sum32()
	return sum, err
}

// listSums returns the content of the sums file, and the size of what it lists.
func listSums(path string) (list []byte, size int64, err error) {
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, 0, err
	}
	for _, entry := range entries {
		sum, err := sumFile(filepath.Join(path, entry.Name()), -1)
		if err != nil {
			return nil, 0, err
		}
		list, size = fmt.Appendf(list, sumFormat, sum.name, sum.size, sum.head, sum.whole), size+sum.size
	}
	return list, size, nil
}

// Verify reads every byte of the segment, and returns each damaged file.
func Verify(run string, s Segment) []*DamageError { return check(run, s, true) }

// check leaves out the records of the value log unless it is thorough. Each block has a checksum of its own.
func check(run string, s Segment, thorough bool) (damage []*DamageError) {
	path := filepath.Join(folder(run, s.Number), sumsFile)
	list, err := os.ReadFile(path)
	if err != nil {
		return []*DamageError{unreadable(path, err)}
	}
	if crc32.Checksum(list, castagnoli) != s.Checksum {
		return []*DamageError{{path, "its checksum is wrong"}}
	}
	for line := range strings.Lines(string(list)) {
		var want fileSum
		if _, err := fmt.Sscanf(line, sumFormat, &want.name, &want.size, &want.head, &want.whole); err != nil {
			return []*DamageError{{path, err.Error()}}
		}
		file, limit := filepath.Join(filepath.Dir(path), want.name), int64(-1)
		if !thorough && strings.HasSuffix(want.name, ".vlog") {
			limit, want.whole = logHeaderBytes, want.head
		}
		switch got, err := sumFile(file, limit); {
		case err != nil:
			damage = append(damage, unreadable(file, err))
		case got.size != want.size:
			damage = append(damage, &DamageError{file, fmt.Sprintf("it has %d bytes, not %d", got.size, want.size)})
		case got != want:
			damage = append(damage, &DamageError{file, "its checksum is wrong"})
		}
	}
	return damage
}

func unreadable(path string, err error) *DamageError {
	if errors.Is(err, fs.ErrNotExist) {
		return &DamageError{path, "it is missing"}
	}
	return &DamageError{path, err.Error()}
}
