package export

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/vmihailenco/msgpack/v5/msgpcode"

	"github.com/bnsolve/bnsolve/checkpoint"
	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/store"
)

// writeBadger fills an empty folder. See docs/stored-format.md for the keys.
func (j *Job) writeBadger(ctx context.Context, dir string) error {
	model, bulk := j.Run.Model(), store.NewBulk(dir, j.Memory, checkpoint.Disk(nil))
	var key, encoded []byte
	add := j.watch(ctx, func(p problem.Position, value float64) error {
		key = key[:0]
		for _, word := range slices.Backward(p.Pending) {
			key = binary.BigEndian.AppendUint64(key, word)
		}
		key = binary.BigEndian.AppendUint32(key, uint32(model.Number(p.At)))
		encoded = binary.BigEndian.AppendUint64(append(encoded[:0], msgpcode.Double), math.Float64bits(value))
		return bulk.Add(key, encoded)
	})
	err := j.Run.LayersByList(j.First, j.Last, add)
	if refusal, ok := errors.AsType[*problem.Error](err); ok && refusal.Place == "Options.Memory" {
		err = j.addInRuns(bulk, add)
	}
	return cmp.Or(err, bulk.Close())
}

// addInRuns merges few layers at a time, which takes less memory. A look-up then has to try each run.
func (j *Job) addInRuns(bulk *store.Bulk, add visit) error {
	perRun := (j.Last-j.First)/store.BulkRuns + 1
	for first := j.First; first <= j.Last; first += perRun {
		if err := j.Run.LayersByList(first, min(first+perRun-1, j.Last), add); err != nil {
			return err
		}
		if err := bulk.EndRun(); err != nil {
			return err
		}
	}
	return nil
}
