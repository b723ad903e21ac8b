package bellman

import (
	"context"
	"slices"
	"time"

	"github.com/bnsolve/bnsolve/bellman/internal/table"
	"github.com/bnsolve/bnsolve/checkpoint"
	"github.com/bnsolve/bnsolve/store"
)

// ledger notes the segments of the table under way, and makes the checkpoints.
type ledger struct {
	*writer
	number int
	table  checkpoint.Table
	// unsaved segments are sealed, but in no checkpoint yet.
	unsaved int
}

// A checkpoint writes the whole manifest. It waits for one new segment in every segmentsPerSave that the run
// has, so its cost for each stays the same as the run grows. It never waits beyond longestUnsaved.
const segmentsPerSave, longestUnsaved = 32, 5 * time.Second

func (w *writer) newLedger(number int, t checkpoint.Table) *ledger {
	return &ledger{writer: w, number: number, table: cloneTable(t)}
}

func cloneTable(t checkpoint.Table) checkpoint.Table {
	t.Segments, t.Layers = slices.Clone(t.Segments), slices.Clone(t.Layers)
	return t
}

func (l *ledger) record(counts table.Counts, segment checkpoint.Segment) error {
	counts.Record(&l.table, segment)
	l.unsaved++
	if l.unsaved < l.lastSegment/segmentsPerSave && time.Since(l.lastSave) < longestUnsaved {
		return nil
	}
	return l.save()
}

func (l *ledger) save() error {
	if l.unsaved == 0 {
		return nil
	}
	l.unsaved = 0
	return l.writer.save(func(state *checkpoint.State) { state.Tables = append(state.Tables[:l.number], cloneTable(l.table)) })
}

// destination is where the segments of a table go.
type destination struct {
	dir string
	// table is as record leaves it. lastSegment is the highest number that is taken.
	table       *checkpoint.Table
	lastSegment *int
	record      func(table.Counts, checkpoint.Segment) error
}

func (l *ledger) destination() destination {
	return destination{dir: l.dir, table: &l.table, lastSegment: &l.lastSegment, record: l.record}
}

// seal stores a batch under a number that no sealed segment has, and records it.
func (d destination) seal(batch *table.Batch) (store.Segment, error) {
	write := store.Write
	if batch.Cached {
		write = store.WriteUncached
	}
	*d.lastSegment++
	segment, err := write(d.dir, *d.lastSegment, batch.Blocks, disk)
	if err != nil {
		return segment, err
	}
	return segment, d.record(batch.Counts, batch.Describe(segment))
}

// adopt moves a segment that a node has sealed into the folder, and records it.
func (d destination) adopt(ctx context.Context, stage string, counts table.Counts, segment checkpoint.Segment) error {
	*d.lastSegment++
	if err := store.Adopt(context.WithoutCancel(ctx), stage, segment.Number, d.dir, *d.lastSegment, disk); err != nil {
		return err
	}
	segment.Number = *d.lastSegment
	return d.record(counts, segment)
}
