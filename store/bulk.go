package store

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/dgraph-io/badger/v4/options"
	"github.com/dgraph-io/badger/v4/pb"
	"github.com/dgraph-io/badger/v4/table"
	"github.com/dgraph-io/badger/v4/y"
)

// BulkRuns is the number of sorted runs that a Bulk takes: one for each level of Badger's but the first.
const BulkRuns = 6

// Bulk writes one plain Badger database from keys that come in order. It needs no compaction, and so little memory.
type Bulk struct {
	dir     string
	disk    Disk
	options table.Options
	level   int
	builder *table.Builder
	// lastKey has its version.
	lastKey []byte
	tables  []*pb.ManifestChange
}

// NewBulk writes into an empty folder, and holds about so many bytes in memory.
func NewBulk(dir string, memory int64, disk Disk) *Bulk {
	const copies, smallest, largest = 8, 256 << 10, 32 << 20
	b := &Bulk{dir: dir, disk: disk, level: BulkRuns, options: tableOptions(int(min(max(memory/copies, smallest), largest)))}
	b.options.Compression = options.Snappy
	return b
}

// Add takes a key that is above the last one of its run.
func (b *Bulk) Add(key, value []byte) error {
	if b.lastKey != nil && bytes.Compare(key, y.ParseKey(b.lastKey)) <= 0 || b.level < 1 {
		return fmt.Errorf("the key %x is out of order", key)
	}
	if b.builder == nil {
		b.builder = table.NewTableBuilder(b.options)
	}
	b.lastKey = append(append(b.lastKey[:0], key...), versionSuffix...)
	b.builder.Add(b.lastKey, y.ValueStruct{Value: value}, 0)
	if b.builder.ReachedCapacity() {
		return b.finishTable()
	}
	return nil
}

var versionSuffix = y.KeyWithTs(nil, version)

// EndRun lets the keys begin again from the lowest. No key may come twice.
func (b *Bulk) EndRun() error {
	err := b.finishTable()
	b.level, b.lastKey = b.level-1, nil
	return err
}

func (b *Bulk) finishTable() error {
	if b.builder == nil {
		return nil
	}
	data, id := b.builder.Finish(), uint64(len(b.tables)+1)
	b.builder.Close()
	b.builder = nil
	b.tables = append(b.tables, &pb.ManifestChange{
		Id: id, Op: pb.ManifestChange_CREATE, Level: uint32(b.level), Compression: uint32(b.options.Compression),
	})
	return b.disk.WriteFile(table.NewFilename(id, b.dir), data)
}

// Close completes the database. It must be called after a fault too.
func (b *Bulk) Close() error {
	if err := b.finishTable(); err != nil {
		return err
	}
	list, err := manifestOf(b.tables)
	if err != nil {
		return err
	}
	return errors.Join(
		b.disk.WriteFile(filepath.Join(b.dir, valueLog), make([]byte, logHeaderBytes)),
		b.disk.WriteFile(filepath.Join(b.dir, tableList), list),
		b.disk.SyncFolder(b.dir),
	)
}
