package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/dgraph-io/badger/v4/table"
	"github.com/dgraph-io/badger/v4/y"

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
	// recordOverhead covers a record's head, checksum and entry in the key table, but for the list in its key.
	recordOverhead = 80
	// spareBytes stay free, for the checkpoint.
	spareBytes = 2 << 20
)

// Write seals the blocks as a segment of the run folder, in place of any with that number.
func Write(run string, number int, blocks []layer.Block, disk Disk) (Segment, error) {
	return write(run, number, blocks, disk, false)
}

// WriteUncached is Write for blocks that will not be read back soon. Where it can, it keeps them out of the system's cache.
func WriteUncached(run string, number int, blocks []layer.Block, disk Disk) (Segment, error) {
	return write(run, number, blocks, disk, true)
}

func write(run string, number int, blocks []layer.Block, disk Disk, uncached bool) (Segment, error) {
	path, need := folder(run, number), int64(spareBytes)
	for _, b := range blocks {
		need += int64(16*len(b.First) + recordOverhead + len(b.Data))
	}
	if need > math.MaxUint32 {
		return Segment{}, fmt.Errorf("%s would take %d bytes, which is more than a value log holds", path, need)
	}
	if err := os.RemoveAll(path); err != nil {
		return Segment{}, err
	}
	if free, err := FreeBytes(run); err == nil && free < need {
		return Segment{}, fmt.Errorf("%w: the next checkpoint needs %d bytes, and %d are free", errNoSpace, need, free)
	}
	sums, err := writeFiles(path, blocks, disk, uncached)
	if err != nil {
		_ = os.RemoveAll(path) // only to give the space back: the next writer sweeps it anyway
		return Segment{}, fmt.Errorf("writing %s: %w", path, err)
	}
	return sums.segment(number), nil
}

func writeFiles(path string, blocks []layer.Block, disk Disk, uncached bool) (sumList, error) {
	if err := disk.Step("make segment"); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(path, 0o777); err != nil {
		return nil, err
	}
	keys, logSum, err := writeLog(filepath.Join(path, valueLog), blocks, disk, uncached)
	if err != nil {
		return nil, err
	}
	sums := sumList{logSum}
	add := func(name string, data []byte) {
		sums = append(sums, sumOf(name, data))
		if err == nil {
			err = disk.WriteFile(filepath.Join(path, name), data)
		}
	}
	if len(keys) > 0 {
		add(keyTable, buildKeyTable(keys))
	}
	list, listErr := listTables(len(keys) > 0)
	add(tableList, list)
	add(sumsFile, sums.text())
	if err = errors.Join(err, listErr); err != nil {
		return nil, err
	}
	return sums, errors.Join(disk.SyncFolder(path), disk.SyncFolder(filepath.Dir(path)))
}

// keyEntry is a key with its version, and where its record is.
type keyEntry struct {
	key []byte
	pointer
}

func writeLog(path string, blocks []layer.Block, disk Disk, uncached bool) (keys []keyEntry, sum fileSum, err error) {
	f, err := os.Create(path)
	if err != nil {
		return nil, sum, err
	}
	defer f.Close()
	if err := disk.Step("write value log"); err != nil {
		return nil, sum, err
	}
	out, scratch := newLogWriter(f, uncached), make([]byte, logHeaderBytes)
	sum, keys = sumOf(valueLog, scratch), make([]keyEntry, len(blocks))
	out.write(scratch)
	for i, b := range blocks {
		key := y.KeyWithTs(b.Key(), version)
		scratch = appendRecordHead(scratch[:0], key, len(b.Data))
		keys[i] = keyEntry{key, pointer{uint32(len(scratch) + len(b.Data) + crc32.Size), uint32(out.size)}}
		out.write(scratch)
		out.write(b.Data)
		out.write(binary.BigEndian.AppendUint32(scratch[:0],
			crc32.Update(crc32.Checksum(scratch, castagnoli), castagnoli, b.Data)))
	}
	for _, finish := range []func() error{out.finish, func() error { return disk.Step("sync value log") }, f.Sync, f.Close} {
		if err := finish(); err != nil {
			return nil, sum, err
		}
	}
	sum.size, sum.whole = out.size, out.sum
	return keys, sum, nil
}

func buildKeyTable(keys []keyEntry) []byte {
	slices.SortFunc(keys, func(a, b keyEntry) int { return y.CompareKeys(a.key, b.key) })
	builder := table.NewTableBuilder(tableOptions(len(keys) * len(keys[0].key)))
	defer builder.Close()
	for _, k := range keys {
		builder.Add(k.key, k.value(), k.length)
	}
	return builder.Finish()
}
