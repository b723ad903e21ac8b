package table

import (
	"sync/atomic"
	"time"

	"github.com/bnsolve/bnsolve/checkpoint"
	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/store"
)

// Batch is the blocks of one segment.
type Batch struct {
	Blocks []layer.Block
	// End is the first place after them.
	End layer.Cursor

	firstLayer int
	layers     []checkpoint.Layer
	bytes      int64
	entries    []*entry
	segment    *store.Segment
}

// Record notes in the table that the batch is sealed as the segment.
func (b *Batch) Record(table *checkpoint.Table, s store.Segment) {
	table.Segments = append(table.Segments, b.Describe(s))
	for i, more := range b.layers {
		if b.firstLayer+i == len(table.Layers) {
			table.Layers = append(table.Layers, checkpoint.Layer{})
		}
		addLayer(&table.Layers[b.firstLayer+i], more)
	}
}

// Describe returns the manifest's entry for the batch, sealed as the segment.
func (b *Batch) Describe(s store.Segment) checkpoint.Segment {
	return checkpoint.Segment{Number: s.Number, Bytes: s.Bytes, Checksum: s.Checksum, EndLayer: b.End.Layer, EndList: b.End.List}
}

func addLayer(to *checkpoint.Layer, more checkpoint.Layer) {
	stats := layer.Stats{Cells: to.Cells, Values: to.Values, Least: to.Least, Most: to.Most}
	stats.Merge(layer.Stats{Cells: more.Cells, Values: more.Values, Least: more.Least, Most: more.Most})
	*to = checkpoint.Layer{Lists: to.Lists + more.Lists, Bytes: to.Bytes + more.Bytes,
		Cells: stats.Cells, Values: stats.Values, Least: stats.Least, Most: stats.Most}
}

// sealer gathers pieces into batches, and seals one batch while the next grows.
type sealer struct {
	*Engine
	index           *index // of the layer under way
	open            *Batch
	began, lastSeal time.Time
	batches         chan *Batch
	result          chan error
	// held is the bytes of block data that entries hold.
	held atomic.Int64
}

// A kill loses the open batch and the one being sealed. A batch is open for an
// eighth of the time run so far, within these bounds.
const shortestInterval, longestInterval = 300 * time.Millisecond, 15 * time.Second

// blockOverhead is what a block costs in memory beside its data: its entry, key and Badger's bookkeeping.
const blockOverhead = 1024

func startSealer(e *Engine, begun *index, fail func(error)) *sealer {
	s := &sealer{Engine: e, index: begun, began: time.Now(), lastSeal: time.Now(), batches: make(chan *Batch), result: make(chan error, 1)}
	go func() {
		var err error
		for b := range s.batches {
			if err == nil {
				if err = s.seal(b); err != nil {
					fail(err)
				}
			}
		}
		s.result <- err
	}()
	return s
}

func (s *sealer) seal(b *Batch) (err error) {
	if *b.segment, err = s.Seal(b); err != nil {
		return err
	}
	for _, e := range b.entries {
		if s.held.Load() > s.Plan.CacheBytes {
			s.drop(e)
		}
	}
	return nil
}

func (s *sealer) drop(e *entry) {
	if data := e.data.Swap(nil); data != nil {
		s.held.Add(-int64(len(*data)))
	}
}

func (s *sealer) add(p piece) {
	if s.open == nil {
		s.open = &Batch{firstLayer: s.index.layer, segment: &store.Segment{}}
	}
	b := s.open
	for _, block := range p.Blocks {
		e := s.index.add(block, b.segment)
		e.data.Store(new(block.Data))
		b.entries = append(b.entries, e)
	}
	s.held.Add(int64(p.Bytes))
	b.Blocks, b.End, b.bytes = append(b.Blocks, p.Blocks...), p.end, b.bytes+int64(p.Bytes+blockOverhead*len(p.Blocks))
	if b.firstLayer+len(b.layers) == s.index.layer {
		b.layers = append(b.layers, checkpoint.Layer{})
	}
	addLayer(&b.layers[len(b.layers)-1], checkpoint.Layer{Lists: p.lists, Bytes: int64(p.Bytes),
		Cells: p.Stats.Cells, Values: p.Stats.Values, Least: p.Stats.Least, Most: p.Stats.Most})
	s.Report(s.index.layer, p.Stats.Values)
	if b.bytes >= s.Plan.SegmentBytes || time.Since(s.lastSeal) >= min(max(time.Since(s.began)/8, shortestInterval), longestInterval) {
		s.send()
	}
}

func (s *sealer) send() {
	if s.open != nil {
		s.batches <- s.open
		s.open, s.lastSeal = nil, time.Now()
	}
}

// turnLayer lets go of the layer below, and returns the finished one that takes its place.
func (s *sealer) turnLayer(below *index) *index {
	for _, entries := range below.streams {
		for _, e := range entries {
			s.drop(e)
		}
	}
	finished := s.index
	s.index = newIndex(finished.layer + 1)
	return finished
}

// close seals what is left, and waits for it.
func (s *sealer) close() error {
	s.send()
	close(s.batches)
	return <-s.result
}
