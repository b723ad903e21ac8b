package store_test

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/dgraph-io/badger/v4"

	"github.com/bnsolve/bnsolve/checkpoint"
	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/store"
)

func sealed(t *testing.T, cells uint64) (string, store.Segment, []layer.Block) {
	t.Helper()
	var out layer.Output
	var builder layer.Builder
	builder.Reset(layer.Shape{Layer: 3, Point: 1, Words: 1, Width: 1, BlockBytes: 1}, &out)
	for list := range cells {
		builder.Add(layer.List{list}, []float64{float64(list) / 7})
	}
	builder.Flush()
	run := t.TempDir()
	segment, err := store.WriteUncached(run, 1, out.Blocks, checkpoint.Disk(nil))
	if err != nil {
		t.Fatal(err)
	}
	return run, segment, out.Blocks
}

func TestBadgerOpensASegment(t *testing.T) {
	for _, cells := range []uint64{0, 200_000} {
		for _, readOnly := range []bool{true, false} {
			run, _, blocks := sealed(t, cells)
			options := badger.DefaultOptions(filepath.Join(run, "segments",
				"000001")).WithLogger(nil).WithReadOnly(readOnly).WithVerifyValueChecksum(true)
			db, err := badger.Open(options)
			if err != nil {
				t.Fatal(err)
			}
			err = db.View(func(txn *badger.Txn) error {
				for _, b := range blocks {
					item, err := txn.Get(b.Key())
					if err != nil {
						return err
					}
					if value, err := item.ValueCopy(nil); err != nil || !bytes.Equal(value, b.Data) {
						return errors.Join(err, errors.New("a value differs"))
					}
				}
				return nil
			})
			if err := errors.Join(err, db.VerifyChecksum(), db.Close()); err != nil {
				t.Error(err)
			}
		}
	}
}

func TestStrayFilesAreNeitherReadNorRemoved(t *testing.T) {
	run, segment, blocks := sealed(t, 100)
	folder := filepath.Join(run, "segments", "000001")
	for _, name := range []string{"._000001.vlog", "._000001.sst", "000002.sst", "00001.mem", ".DS_Store"} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte("stray"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	before, _ := os.ReadDir(folder)
	reader := store.NewReader(run, 1<<20)
	defer reader.Close()
	data, err := reader.Load(segment, blocks[0], nil)
	if after, _ := os.ReadDir(folder); err != nil || !bytes.Equal(data, blocks[0].Data) ||
		len(store.Verify(run, segment)) > 0 || len(after) != len(before) {
		t.Errorf("got the error %v, and %d of %d files are left", err, len(after), len(before))
	}
}

func TestUnreadableIsNotDamaged(t *testing.T) {
	run, segment, _ := sealed(t, 100)
	reader := store.NewReader(run, 0)
	reader.Disk = checkpoint.Disk(func(string) error { return syscall.EIO })
	if damage, err := reader.Verify(segment); len(damage) > 0 || !errors.Is(err, syscall.EIO) {
		t.Errorf("got %v and %v", damage, err)
	}
}
