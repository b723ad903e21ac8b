package store

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dgraph-io/badger/v4/table"
	"github.com/dgraph-io/badger/v4/y"

	"github.com/bnsolve/bnsolve/layer"
)

// Reader reads sealed segments, and changes nothing on the disk. It is safe for concurrent use.
type Reader struct {
	// Disk, if set, has its Step called before each read, so that a test can fail there.
	Disk Disk

	run string
	// keys holds nil for a segment without blocks.
	keys *recent[*table.Table]
	logs *recent[*os.File]
}

const (
	// mostOpen keeps within the usual limit on open files.
	mostOpen = 128
	// tableOverhead is the memory that an open key table holds beside its bytes.
	tableOverhead = 2048
	// A key begins with the layer, and then the point.
	layerKeyBytes, streamKeyBytes = 2, 6
)

// NewReader returns a reader that keeps about so many bytes of the run's segments in memory at most.
func NewReader(run string, budget int64) *Reader {
	r := &Reader{run: run}
	r.keys = &recent[*table.Table]{budget: budget, load: r.loadKeys}
	r.logs = &recent[*os.File]{budget: mostOpen, evict: func(f *os.File) { f.Close() },
		load: func(s Segment) (*os.File, int64, error) {
			f, err := r.openFile(r.logPath(s))
			return f, 1, err
		}}
	return r
}

// Close lets go of all segments. The reader opens them again if it is used after.
func (r *Reader) Close() error {
	r.keys.clear()
	r.logs.clear()
	return nil
}

func (r *Reader) step(name string) error {
	if r.Disk == nil {
		return nil
	}
	return r.Disk.Step(name)
}

func (r *Reader) logPath(s Segment) string { return filepath.Join(folder(r.run, s.Number), valueLog) }

// loadKeys lets Badger see only bytes that match their checksum, because it ends the process on some kinds of damage.
func (r *Reader) loadKeys(s Segment) (*table.Table, int64, error) {
	sums, err := r.readSums(s)
	// Format 1 allows earlier key tables, left by writes that failed and were tried again. The last is whole.
	sums = slices.DeleteFunc(sums, func(sum fileSum) bool { return !strings.HasSuffix(sum.name, ".sst") })
	if len(sums) == 0 {
		return nil, tableOverhead, err
	}
	want := sums[len(sums)-1]
	path := filepath.Join(folder(r.run, s.Number), want.name)
	data, err := r.readFile(path)
	if err == nil {
		err = want.compare(path, int64(len(data)), crc32.Checksum(data, castagnoli))
	}
	if err != nil {
		return nil, 0, err
	}
	keys, err := table.OpenInMemoryTable(data, fileNumber, new(tableOptions(len(data))))
	if err != nil {
		return nil, 0, &DamageError{path, "Badger cannot open it: " + err.Error()}
	}
	return keys, want.size + tableOverhead, nil
}

// Record is a block, and where its Data is. A block that is at hand has its Data already.
type Record struct {
	layer.Block
	at pointer
}

func recordAt(it *table.Iterator) Record {
	record := Record{Block: layer.BlockFromKey(y.ParseKey(it.Key()))}
	if value := it.Value(); value.Meta&inLog != 0 {
		record.at = pointerIn(value)
	} else { // format 1 allows a small block beside its key
		record.Data = slices.Clone(value.Value)
	}
	return record
}

// scan returns at most so many records from the key on, while they share its first bytes.
func (r *Reader) scan(s Segment, key []byte, shared, direction, most int) (records []Record, err error) {
	keys, err := r.keys.get(s)
	if keys == nil {
		return nil, err
	}
	it := keys.NewIterator(direction)
	for it.Seek(y.KeyWithTs(key, math.MaxUint64)); it.Valid() && bytes.HasPrefix(it.Key(), key[:shared]) &&
		len(records) < most; it.Next() {
		record := recordAt(it)
		if record.Data != nil && !record.Intact() {
			err = r.damagedBlock(s, record.Block)
		}
		records = append(records, record)
	}
	return records, errors.Join(err, it.Close())
}

// Stream returns the records of the segment's blocks of one layer and point, by list.
func (r *Reader) Stream(s Segment, layerNumber, point int) ([]Record, error) {
	return r.scan(s, layer.Block{Layer: layerNumber, Point: point}.Key()[:streamKeyBytes], streamKeyBytes, 0, math.MaxInt)
}

// Index returns the segment's blocks of one layer, without their Data, by point and then by list.
func (r *Reader) Index(s Segment, layerNumber int) (blocks []layer.Block, err error) {
	records, err := r.scan(s, layer.Block{Layer: layerNumber}.Key()[:layerKeyBytes], layerKeyBytes, 0, math.MaxInt)
	for _, record := range records {
		record.Data = nil
		blocks = append(blocks, record.Block)
	}
	return blocks, err
}

// Read returns the Data of a record. That may lie in the buffer, which grows as needed.
func (r *Reader) Read(s Segment, record Record, buffer *[]byte) ([]byte, error) {
	if record.Data != nil {
		return record.Data, nil
	}
	*buffer = slices.Grow((*buffer)[:0], int(record.at.length))[:record.at.length]
	err := os.ErrClosed
	for errors.Is(err, os.ErrClosed) { // another goroutine may have made room for its own file
		var log *os.File
		if log, err = r.logs.get(s); err != nil {
			return nil, err
		}
		err = r.step("read block")
		if err == nil {
			_, err = log.ReadAt(*buffer, int64(record.at.offset))
		}
	}
	if err != nil {
		return nil, unreadable(r.logPath(s), err)
	}
	record.Data = recordValue(*buffer)
	if !record.Intact() {
		return nil, r.damagedBlock(s, record.Block)
	}
	return record.Data, nil
}

func (r *Reader) damagedBlock(s Segment, b layer.Block) error {
	return &DamageError{r.logPath(s), fmt.Sprintf("a block of layer %d has the wrong checksum", b.Layer)}
}

// Load returns the Data of a block of the index. It reuses the buffer if that is large enough.
func (r *Reader) Load(s Segment, b layer.Block, buffer []byte) ([]byte, error) {
	key := b.Key()
	records, err := r.scan(s, key, len(key), 0, 1)
	switch {
	case err != nil:
		return nil, err
	case len(records) == 0:
		return nil, fmt.Errorf("%s has no such block of layer %d", folder(r.run, s.Number), b.Layer)
	}
	return r.Read(s, records[0], &buffer)
}

// Find returns the block that would hold the cell with the given list, if the segment has one.
func (r *Reader) Find(s Segment, layerNumber, point int, list layer.List) (b layer.Block, found bool, err error) {
	key := layer.Block{Layer: layerNumber, Point: point, First: list, Cells: math.MaxInt32}.Key()
	records, err := r.scan(s, key, streamKeyBytes, table.REVERSED, 1)
	if err != nil || len(records) == 0 {
		return b, false, err
	}
	b = records[0].Block
	b.Data, err = r.Read(s, records[0], new([]byte))
	return b, true, err
}
