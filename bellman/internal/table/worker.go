package table

import (
	"math"
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"github.com/bnsolve/bnsolve/bellman/internal/kernel"
	"github.com/bnsolve/bnsolve/bellman/internal/price"
	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
)

// evaluator applies the recurrence to one list: from the cells that it reads, to a cell for each task in last.
type evaluator interface {
	evaluate(list layer.List, inputs []layer.Cell, last []int, out *outlet) error
}

// chunk is a range of lists, [from, to), that one worker computes. It comes
// back in pieces, usually one, so that neither memory nor unsaved work grows with it.
type chunk struct {
	from, to layer.List
	pieces   chan piece
	// hurry asks for a piece now.
	hurry atomic.Bool
}

// piece is the blocks of all lists from the end of the piece before, up to its own.
type piece struct {
	layer.Output
	end   layer.Cursor
	lists int64
	// read and busy are the cells read and the time spent, from which later chunks are sized.
	read int64
	busy time.Duration
}

// outlet has a builder for each stream of the layer.
type outlet struct {
	builders []layer.Builder
	slots    []int // by task + 1
	start    int
	output   layer.Output
}

func (o *outlet) open(e *Engine, number int, tasks []int) {
	o.builders = slices.Grow(o.builders[:0], len(tasks))[:len(tasks)]
	o.slots = slices.Grow(o.slots[:0], e.Model.Tasks()+1)[:e.Model.Tasks()+1]
	o.start, o.output = e.table.Start, layer.Output{}
	for slot, task := range tasks {
		o.slots[task+1] = slot
		o.builders[slot].Reset(layer.Shape{
			Layer: number, Point: streamOf(e.Model, task), Words: (e.Model.Tasks() + 63) / 64, Width: widthOf(e.Model, task),
			BlockBytes: e.Plan.BlockBytes, Repetitive: e.op == kernel.Max,
		}, &o.output)
	}
}

func (o *outlet) builder(task int) *layer.Builder { return &o.builders[o.slots[task+1]] }

func (o *outlet) add(list layer.List, task int, values []float64) {
	if task == problem.Base {
		values = values[o.start:][:1]
	}
	o.builder(task).Add(list, values)
}

func (o *outlet) take() layer.Output {
	for i := range o.builders {
		o.builders[i].Flush()
	}
	output := o.output
	o.output = layer.Output{}
	return output
}

// worker holds the buffers of one goroutine, from layer to layer.
type worker struct {
	direct  directEvaluator
	streams []*layer.Stream
	buffers [][]byte
	out     outlet
}

// sweep is the work on one layer.
type sweep struct {
	*Engine
	number int
	// reads and writes are the tasks with streams in the layer below and in this one.
	reads, writes []int
	below         *index
	folding       *folding // nil if the direct evaluator serves
	done          <-chan struct{}
}

// work computes chunks until next returns nil.
func (w *worker) work(s *sweep, next func() *chunk) error {
	var eval evaluator = &w.direct
	if s.folding != nil {
		eval = newFoldedEvaluator(s.folding, s.op)
	}
	for len(w.streams) < len(s.reads) {
		w.streams, w.buffers = append(w.streams, &layer.Stream{}), append(w.buffers, nil)
	}
	merger := layer.NewMerger(s.Model.Order, s.number)
	w.out.open(s.Engine, s.number, s.writes)
	for c := next(); c != nil; c = next() {
		for i, task := range s.reads {
			stream := w.streams[i]
			stream.Task, stream.Width = task, widthOf(s.Model, task)
			stream.Fetch = s.below.fetcher(s.Reader, streamOf(s.Model, task), task, c.from, c.to, &w.buffers[i])
		}
		merger.Start(w.streams[:len(s.reads)], c.from, c.to)
		if err := w.compute(s, c, merger, eval); err != nil {
			return err
		}
	}
	return nil
}

// Sealing is many short steps between system calls. If each had to wait for a
// busy worker to be preempted, it would fall behind and stall them all.
const listsPerYield = 512

func (w *worker) compute(s *sweep, c *chunk, merger *layer.Merger, eval evaluator) error {
	var p piece
	began, atBase := time.Now(), s.number == s.Model.Tasks()
	send := func(end layer.Cursor) error {
		p.Output, p.end, p.busy = w.out.take(), end, time.Since(began)
		select {
		case c.pieces <- p:
			p, began = piece{}, time.Now()
			return nil
		case <-s.done:
			return price.ErrStopped
		}
	}
	for merger.Next() {
		if s.stop.Load() {
			return price.ErrStopped
		}
		if w.out.output.Bytes >= s.Plan.PieceBytes || c.hurry.Load() && p.lists > 0 {
			c.hurry.Store(false)
			if err := send(layer.Cursor{Layer: s.number, List: slices.Clone(merger.List)}); err != nil {
				return err
			}
		}
		last := merger.Last
		if atBase {
			last = s.writes
		}
		if err := eval.evaluate(merger.List, merger.Inputs, last, &w.out); err != nil {
			return err
		}
		p.lists, p.read = p.lists+1, p.read+int64(len(merger.Inputs))
		if p.lists%listsPerYield == 0 {
			runtime.Gosched()
		}
	}
	if err := merger.Err(); err != nil {
		return err
	}
	end := layer.Cursor{Layer: s.number, List: c.to}
	if c.to == nil {
		end.Layer++
	}
	if err := send(end); err != nil {
		return err
	}
	close(c.pieces)
	return nil
}

// finishLayer computes layer 0: the cost of finishing from each point where a tour can end.
func (e *Engine) finishLayer() (piece, error) {
	var out outlet
	empty, tasks := layer.NewList(e.Model.Tasks()), e.Model.Order.Streams(0)
	out.open(e, 0, tasks)
	for _, task := range tasks {
		var values []float64
		for _, exit := range e.Model.Exits(task) {
			cost, err := e.Model.FinishCost(problem.Point{Task: task, Index: exit}, e.table.Start)
			if err != nil {
				return piece{}, err
			}
			if cost > e.table.Limit {
				cost = math.Inf(1)
			}
			values = append(values, cost)
		}
		out.add(empty, task, values)
	}
	return piece{Output: out.take(), end: layer.Cursor{Layer: 1}, lists: 1}, nil
}
