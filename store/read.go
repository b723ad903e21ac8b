package store

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"runtime/debug"
	"sync"
	"sync/atomic"

	"github.com/dgraph-io/badger/v4"

	"github.com/bnsolve/bnsolve/layer"
)

// Reader reads sealed segments, and changes nothing on the disk. It is safe for concurrent use.
type Reader struct {
	run    string
	budget int64

	mu   sync.RWMutex // held for writing to change open
	open map[int]*openSegment
	// touched overstates how much of the open segments is resident.
	touched atomic.Int64
}

type openSegment struct {
	*badger.DB
	touched atomic.Int64
}

const (
	// openCost is the memory that an open segment holds, and faultCost is how
	// much more than a record the system may map when the record is read.
	openCost  = 512 << 10
	faultCost = 128 << 10
	// mostOpen keeps within the usual limit on open files.
	mostOpen = 64
)

// NewReader returns a reader that keeps about so many bytes of the run's segments resident at most.
func NewReader(run string, budget int64) *Reader {
	return &Reader{run: run, budget: budget, open: map[int]*openSegment{}}
}

// Close lets go of all segments. The reader opens them again if it is used after.
func (r *Reader) Close() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.closeAll()
}

func (r *Reader) closeAll() (err error) {
	for _, db := range r.open {
		err = errors.Join(err, db.Close())
	}
	clear(r.open)
	r.touched.Store(0)
	return err
}

// Index returns the segment's blocks of one layer, without their Data, by point and then by list.
func (r *Reader) Index(s Segment, layerNumber int) (blocks []layer.Block, err error) {
	prefix := layer.Block{Layer: layerNumber}.Key()[:layerKeyBytes]
	err = r.view(s, func(txn *badger.Txn) error {
		it := txn.NewIterator(badger.IteratorOptions{Prefix: prefix})
		defer it.Close()
		for it.Rewind(); it.Valid(); it.Next() {
			blocks = append(blocks, layer.BlockFromKey(it.Item().Key()))
		}
		return nil
	})
	return blocks, err
}

// A key begins with the layer, and then the point.
const layerKeyBytes, streamKeyBytes = 2, 6

// Load returns the Data of a block of the index. It reuses the buffer if that is large enough.
func (r *Reader) Load(s Segment, b layer.Block, buffer []byte) ([]byte, error) {
	err := r.view(s, func(txn *badger.Txn) error {
		item, err := txn.Get(b.Key())
		if err == nil {
			b.Data, err = r.copyData(s, item, buffer)
		}
		return err
	})
	return b.Data, err
}

// Find returns the block that would hold the cell with the given list, if the segment has one.
func (r *Reader) Find(s Segment, layerNumber, point int, list layer.List) (b layer.Block, found bool, err error) {
	key := layer.Block{Layer: layerNumber, Point: point, First: list, Cells: math.MaxInt32}.Key()
	err = r.view(s, func(txn *badger.Txn) (err error) {
		it := txn.NewIterator(badger.IteratorOptions{Reverse: true})
		defer it.Close()
		if it.Seek(key); it.Valid() && bytes.HasPrefix(it.Item().Key(), key[:streamKeyBytes]) {
			b, found = layer.BlockFromKey(it.Item().Key()), true
			b.Data, err = r.copyData(s, it.Item(), nil)
		}
		return err
	})
	return b, found, err
}

func (r *Reader) copyData(s Segment, item *badger.Item, buffer []byte) ([]byte, error) {
	b := layer.BlockFromKey(item.Key())
	err := item.Value(func(value []byte) error {
		buffer = append(buffer[:0], value...)
		b.Data = buffer
		return nil
	})
	// However often it is read, no more of a segment is resident than there is.
	if cost := int64(len(b.Data)) + faultCost; r.open[s.Number].touched.Add(cost)-cost < s.Bytes {
		r.touched.Add(cost)
	}
	// Badger answers some failed reads with an empty value and no error.
	if err != nil || !b.Intact() {
		return nil, r.damagedLog(s, fmt.Sprintf("a block of layer %d has the wrong checksum", b.Layer))
	}
	return b.Data, nil
}

func (r *Reader) damagedLog(s Segment, cause string) error {
	return &DamageError{filepath.Join(folder(r.run, s.Number), valueLog), cause}
}

func (r *Reader) view(s Segment, read func(*badger.Txn) error) (err error) {
	// A damaged record header makes Badger slice out of range, and a failing disk faults in the mapping.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = r.damagedLog(s, fmt.Sprint("a record cannot be read: ", cause))
		}
	}()
	if done, err := r.viewIfOpen(s, read); done {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.touched.Load() > r.budget || len(r.open) >= mostOpen {
		if err := r.closeAll(); err != nil {
			return err
		}
	}
	if r.open[s.Number] == nil {
		if damage := check(r.run, s, false); len(damage) > 0 {
			return damage[0]
		}
		db, err := badger.Open(leanOptions(folder(r.run, s.Number)).WithReadOnly(true))
		if err != nil {
			return fmt.Errorf("opening %s: %w", folder(r.run, s.Number), err)
		}
		r.open[s.Number] = &openSegment{DB: db}
		r.touched.Add(openCost)
	}
	return r.open[s.Number].View(read)
}

func (r *Reader) viewIfOpen(s Segment, read func(*badger.Txn) error) (bool, error) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	db := r.open[s.Number]
	if db == nil || r.touched.Load() > r.budget {
		return false, nil
	}
	return true, db.View(read)
}
