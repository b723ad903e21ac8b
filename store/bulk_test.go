package store_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"testing"

	"github.com/dgraph-io/badger/v4"

	"github.com/bnsolve/bnsolve/checkpoint"
	"github.com/bnsolve/bnsolve/store"
)

func TestBadgerOpensABulk(t *testing.T) {
	const keys = 120_000
	key := func(i int) []byte { return binary.BigEndian.AppendUint64(nil, uint64(i)) }
	for _, runs := range []int{1, store.BulkRuns} {
		dir := t.TempDir()
		bulk := store.NewBulk(dir, 0, checkpoint.Disk(nil))
		var err error
		for run := range runs {
			for i := run; i < keys; i += runs {
				err = errors.Join(err, bulk.Add(key(i), fmt.Append(nil, i)))
			}
			if bulk.Add(key(run), nil) == nil {
				t.Error("a key out of order is taken")
			}
			err = errors.Join(err, bulk.EndRun())
		}
		if err := errors.Join(err, bulk.Close()); err != nil {
			t.Fatal(err)
		}
		for _, readOnly := range []bool{true, false} {
			db, err := badger.Open(badger.DefaultOptions(dir).WithLogger(nil).WithReadOnly(readOnly))
			if err != nil {
				t.Fatal(err)
			}
			txn := db.NewTransaction(false)
			for i := 0; i < keys; i += 7 {
				item, err := txn.Get(key(i))
				if err != nil {
					t.Fatalf("key %d: %v", i, err)
				}
				if value, _ := item.ValueCopy(nil); string(value) != fmt.Sprint(i) {
					t.Fatalf("key %d has %q", i, value)
				}
			}
			txn.Discard()
			if tables := len(db.Tables()); tables < 2 {
				t.Errorf("there are %d tables", tables)
			}
			if err := errors.Join(db.VerifyChecksum(), db.Close()); err != nil {
				t.Error(err)
			}
		}
	}
}
