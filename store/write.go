package store

import (
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"

	"github.com/dgraph-io/badger/v4"

	"github.com/bnsolve/bnsolve/layer"
)

// Disk is how a segment reaches the disk for good. checkpoint.Disk is one.
type Disk interface {
	// Step is called before each change, and may refuse it.
	Step(name string) error
	// WriteFile writes and syncs a file. SyncFolder syncs a folder's entries.
	WriteFile(path string, data []byte) error
	SyncFolder(path string) error
}

const (
	// recordOverhead covers Badger's header, version and checksum, and its skiplist node.
	recordOverhead = 160
	// spareBytes stay free, for Badger's small files and for the checkpoint.
	spareBytes = 2 << 20
	// Badger names its first value log and write-ahead log so.
	valueLog, writeAheadLog = "000001.vlog", "00001.mem"
)

// Write seals the blocks as a segment of the run folder, in place of any with that number.
func Write(run string, number int, blocks []layer.Block, disk Disk) (Segment, error) {
	path := folder(run, number)
	var logBytes, indexBytes int64
	for _, b := range blocks {
		record := int64(8*len(b.First) + recordOverhead)
		logBytes, indexBytes = logBytes+record+int64(len(b.Data)), indexBytes+record+inlineBytes
	}
	if err := os.RemoveAll(path); err != nil {
		return Segment{}, err
	}
	need := logBytes + 2*indexBytes + spareBytes
	if free, err := FreeBytes(run); err == nil && free < need {
		return Segment{}, fmt.Errorf("%w: the next checkpoint needs %d bytes, and %d are free", errNoSpace, need, free)
	}
	err := writeDatabase(path, blocks, logBytes, indexBytes, disk)
	var s Segment
	if err == nil {
		s, err = seal(run, number, disk)
	}
	if err != nil {
		_ = os.RemoveAll(path) // only to give the space back: the next writer sweeps it anyway
	}
	return s, err
}

func writeDatabase(path string, blocks []layer.Block, logBytes, indexBytes int64, disk Disk) error {
	if err := disk.Step("open segment"); err != nil {
		return err
	}
	if err := os.MkdirAll(path, 0o777); err != nil {
		return err
	}
	// Badger writes through mappings, where a full disk is a SIGBUS. So the
	// space is claimed first, and the ballast's share is freed just before
	// Badger needs it for a file that does not exist yet.
	ballast := filepath.Join(path, "ballast")
	if err := reserve(ballast, indexBytes+spareBytes/2); err != nil {
		return err
	}
	if err := os.Truncate(ballast, indexBytes+spareBytes/4); err != nil {
		return err
	}
	// The sizes are such that neither log is ever full. Badger clears twice the table size to write its one table.
	db, err := badger.Open(leanOptions(path).WithMemTableSize(smallestMemTable + 2*indexBytes).WithBaseTableSize(indexBytes/2 + 4096).
		WithValueLogFileSize(logBytes + 1<<20).WithValueLogMaxEntries(uint32(len(blocks) + 1000)))
	if err != nil {
		return err
	}
	err = errors.Join(reserve(filepath.Join(path, valueLog), logBytes), reserve(filepath.Join(path, writeAheadLog), indexBytes))
	if err == nil {
		log := findMapping(filepath.Join(path, valueLog))
		log.populate(logBytes)
		err = putAll(db, blocks, disk)
		log.release()
	}
	return errors.Join(err, os.Remove(ballast), disk.Step("close segment"), db.Close())
}

func putAll(db *badger.DB, blocks []layer.Block, disk Disk) error {
	if err := disk.Step("write blocks"); err != nil {
		return err
	}
	batch := db.NewWriteBatch()
	defer batch.Cancel()
	for _, b := range blocks {
		if err := batch.Set(b.Key(), b.Data); err != nil {
			return err
		}
	}
	return batch.Flush()
}

func seal(run string, number int, disk Disk) (Segment, error) {
	path := folder(run, number)
	// A megabyte of statistics for garbage collection, which a reader never opens.
	if err := os.Remove(filepath.Join(path, "DISCARD")); err != nil {
		return Segment{}, err
	}
	shareLikeLog(path, "MANIFEST", "KEYREGISTRY")
	sums, size, err := listSums(path)
	if err != nil {
		return Segment{}, err
	}
	if err := disk.WriteFile(filepath.Join(path, sumsFile), sums); err != nil {
		return Segment{}, err
	}
	// Badger has synced the contents, but not the value log's final length.
	if err := syncFile(filepath.Join(path, valueLog), disk); err != nil {
		return Segment{}, err
	}
	for _, f := range []string{path, filepath.Dir(path)} {
		if err := disk.SyncFolder(f); err != nil {
			return Segment{}, err
		}
	}
	return Segment{number, size + int64(len(sums)), crc32.Checksum(sums, castagnoli)}, nil
}

// shareLikeLog lets whoever may read the value log read the files that Badger keeps to their owner.
func shareLikeLog(path string, names ...string) {
	if log, err := os.Stat(filepath.Join(path, valueLog)); err == nil {
		for _, name := range names {
			_ = os.Chmod(filepath.Join(path, name), log.Mode()) // not every file system has modes
		}
	}
}

func syncFile(path string, disk Disk) error {
	if err := disk.Step("sync value log"); err != nil {
		return err
	}
	f, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}

// reserve gives the first bytes of a file real blocks on the disk.
func reserve(path string, bytes int64) error {
	f, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	return errors.Join(allocate(f, bytes), f.Close())
}
