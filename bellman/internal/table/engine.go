// Package table computes the Bellman function layer by layer, and reads it back.
//
// The recurrence (Chentsov and Salii 2015, DOI 10.14529/mmp150102) is
//
//	v(x, K) = min over j in I(K), (e, o) in jobs(j) of max(step(x, e, o, K), v(o, K \ {j}))
//
// with + in place of max for totals. Each layer is cut into ranges of lists.
// Workers compute the ranges by merging the streams of the layer below (see
// package layer). Their blocks are put back in order and sealed, a batch at a
// time, while the work goes on. So a checkpoint is just a place in that order.
package table

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/bnsolve/bnsolve/bellman/internal/kernel"
	"github.com/bnsolve/bnsolve/bellman/internal/price"
	"github.com/bnsolve/bnsolve/checkpoint"
	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/store"
)

// Engine computes the tables of one run, one at a time.
type Engine struct {
	Model  *problem.Model
	Plan   Plan
	Reader *store.Reader
	// Seal stores a batch. Calls come in order, from another goroutine than Compute's.
	Seal func(*Batch) (store.Segment, error)
	// Report is told the layer under way, and the number of values computed since its last call.
	Report func(layer int, values int64)

	workers []*worker
	matrix  []float64 // holds the folding
	stop    atomic.Bool
	table   checkpoint.Table
	op      kernel.Op
	// The time and the bytes that came of each cell read, lately.
	cellSeconds, cellBytes float64
}

// End returns the cursor after the last list of a whole table.
func End(model *problem.Model) layer.Cursor { return layer.Cursor{Layer: model.Tasks() + 1} }

func opOf(table *checkpoint.Table) kernel.Op {
	if table.Sum {
		return kernel.Sum
	}
	return kernel.Max
}

// Compute extends the table from its last segment up to the cursor.
// Whatever ends it early, the work that is finished gets sealed if the disk allows.
func (e *Engine) Compute(ctx context.Context, table checkpoint.Table, until layer.Cursor) error {
	e.prepare(table)
	at := table.Next()
	below, err := loadIndex(e.Reader, table.Segments, max(at.Layer-1, 0))
	if err != nil {
		return err
	}
	begun, err := loadIndex(e.Reader, table.Segments, at.Layer)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	s := startSealer(e, begun, cancel)
	for ; at.Compare(until) < 0 && err == nil; at = (layer.Cursor{Layer: at.Layer + 1}) {
		var to layer.List
		if at.Layer == until.Layer {
			to = until.List
		}
		err = e.computeLayer(ctx, s, below, at, to)
		below = s.turnLayer(below)
	}
	return cmp.Or(s.close(), err)
}

func (e *Engine) prepare(table checkpoint.Table) {
	if e.workers == nil {
		tables := price.NewTables(e.Model, e.Plan.PriceBytes)
		for range e.Plan.Workers {
			e.workers = append(e.workers, &worker{direct: directEvaluator{model: e.Model, pricer: tables.NewPricer(&e.stop)}})
		}
	}
	e.table, e.op = table, opOf(&table)
	for _, w := range e.workers {
		w.direct.op, w.direct.limit = e.op, table.Limit
	}
	e.cellSeconds, e.cellBytes = 0, 0
	e.stop.Store(false)
}

func (e *Engine) computeLayer(ctx context.Context, sealer *sealer, below *index, from layer.Cursor, to layer.List) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if from.Layer == 0 {
		p, err := e.finishLayer()
		if err == nil {
			sealer.add(p)
		}
		return err
	}
	s, err := e.newSweep(from.Layer, below)
	if err != nil {
		return err
	}
	var chunks []*chunk
	ends := slices.Concat([]layer.List{from.List}, below.cuts(e.Model, s.reads, from.List, to, e.chunkCells(below.cells)), []layer.List{to})
	for i, end := range ends[1:] {
		chunks = append(chunks, &chunk{from: ends[i], to: end})
	}
	err = s.run(ctx, chunks, sealer)
	if errors.Is(err, price.ErrStopped) || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return context.Cause(ctx)
	}
	return err
}

func (e *Engine) newSweep(number int, below *index) (*sweep, error) {
	s := &sweep{Engine: e, number: number, below: below, writes: e.Model.Order.Streams(number)}
	s.reads = slices.DeleteFunc(e.Model.Order.Streams(number-1), func(task int) bool { return below.streams[streamOf(e.Model, task)] == nil })
	if number == e.Model.Tasks() {
		s.writes = []int{problem.Base}
		return s, nil
	}
	// A folding prices every pair of tasks once, which pays only if the layer would price most of them anyway.
	if !price.BySize(e.Model) || 4*below.cells < int64(len(s.reads)*len(s.writes)) {
		return s, nil
	}
	f := newFolding(e.Model, s.writes, s.reads)
	if 8*int64(f.size()) > e.Plan.FoldingBytes {
		return s, nil
	}
	if cap(e.matrix) < f.size() {
		e.matrix = make([]float64, f.size())
	}
	f.place(e.matrix[:f.size()])
	s.folding = f
	var group errgroup.Group
	for i, w := range e.workers[:min(len(e.workers), 1+f.size()>>14)] {
		group.Go(func() (err error) {
			w.direct.pricer.SetSize(number)
			for ; i < len(s.reads) && err == nil; i += min(len(e.workers), 1+f.size()>>14) {
				err = f.fillRows(e.Model, w.direct.pricer, s.writes, s.reads[i], e.table.Limit)
			}
			return err
		})
	}
	return s, group.Wait()
}

// chunkCells sizes chunks so that each worker gets several, none so short that starting it costs much.
func (e *Engine) chunkCells(layerCells int64) int64 {
	const shortest, longest, chunksPerWorker = 2e-3, 30e-3, 4
	cells := float64(layerCells) / float64(chunksPerWorker*len(e.workers))
	if e.cellSeconds == 0 { // nothing is measured yet
		return int64(min(cells, 1<<13)) + 1
	}
	cells = min(max(cells, shortest/e.cellSeconds), longest/e.cellSeconds, float64(e.Plan.PieceBytes)/2/(e.cellBytes+1))
	return int64(cells) + 1
}

// run hands the chunks to the workers, and their pieces to the sealer in order.
func (s *sweep) run(ctx context.Context, chunks []*chunk, sealer *sealer) error {
	group, ctx := errgroup.WithContext(ctx)
	s.done = ctx.Done()
	// Workers run only so far ahead of the chunk that the sealer waits for.
	ready := make(chan *chunk, chunksInFlight*len(s.workers))
	released := 0
	release := func() {
		if released < len(chunks) {
			chunks[released].pieces = make(chan piece, 1)
			ready <- chunks[released]
			released++
		}
	}
	for range cap(ready) {
		release()
	}
	for _, w := range s.workers[:min(len(s.workers), len(chunks))] {
		group.Go(func() error { return w.work(s, func() *chunk { return <-ready }) })
	}
	var total piece
	var err error
	for i := 0; i < len(chunks) && err == nil; i++ {
		if err = s.collect(ctx, chunks[i], sealer, &total); err == nil {
			release()
		}
	}
	s.stop.Store(err != nil)
	close(ready)
	if total.read > 0 {
		s.cellSeconds, s.cellBytes = total.busy.Seconds()/float64(total.read), float64(total.Bytes)/float64(total.read)
	}
	return cmp.Or(group.Wait(), err)
}

func (s *sweep) collect(ctx context.Context, c *chunk, sealer *sealer, total *piece) error {
	patience := time.NewTicker(250 * time.Millisecond)
	defer patience.Stop()
	for {
		select {
		case p, open := <-c.pieces:
			if !open {
				return nil
			}
			total.read, total.busy, total.Bytes = total.read+p.read, total.busy+p.busy, total.Bytes+p.Bytes
			sealer.add(p)
		case <-patience.C:
			c.hurry.Store(true)
			s.Report(s.number, 0)
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
