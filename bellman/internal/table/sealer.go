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
	// Cached says that the blocks stay in memory while they are needed, and are too many to be worth the system's cache.
	Cached bool

	Counts
	bytes   int64
	parts   []*part
	segment *store.Segment
}

// Counts describes what a segment holds of consecutive layers.
type Counts struct {
	FirstLayer int
	Layers     []checkpoint.Layer
}

// Record notes in the table that the segment with these counts is sealed.
func (b Counts) Record(table *checkpoint.Table, s checkpoint.Segment) {
	table.Segments = append(table.Segments, s)
	for i, more := range b.Layers {
		if b.FirstLayer+i == len(table.Layers) {
			table.Layers = append(table.Layers, checkpoint.Layer{})
		}
		addLayer(&table.Layers[b.FirstLayer+i], more)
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
	// held is the bytes that parts hold.
	held atomic.Int64
}

// A kill loses the open batch and the one being sealed. A batch is open for an
// eighth of the time run so far, within these bounds.
const shortestInterval, longestInterval = 300 * time.Millisecond, 10 * time.Second

// leastUncached leaves small runs in the system's cache, from which their tours are read sooner.
const leastUncached = 16 * mebibyte

// blockOverhead is what a block costs in memory beside its data: its record, and its key while it is sealed.
const blockOverhead = 512

func startSealer(e *Engine, begun *index, fail func(error)) *sealer {
	s := &sealer{
		Engine: e, index: begun, began: time.Now(), lastSeal: time.Now(), batches: make(chan *Batch), result: make(chan error, 1),
	}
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
	fits := s.held.Load() <= s.Plan.CacheBytes
	b.Cached = fits && b.bytes >= leastUncached
	if *b.segment, err = s.Seal(b); err != nil {
		return err
	}
	s.slabs.sealed.Store(int64(b.End.Layer))
	for _, p := range b.parts {
		if !fits {
			s.drop(p)
		}
	}
	return nil
}

func (s *sealer) drop(p *part) {
	if p.streams.Swap(nil) != nil {
		s.held.Add(-p.bytes)
	}
}

func (s *sealer) add(p piece) {
	if s.open == nil {
		s.open = &Batch{Counts: Counts{FirstLayer: s.index.layer}, segment: &store.Segment{}}
	}
	b := s.open
	if b.FirstLayer+len(b.Layers) == s.index.layer {
		fresh := &part{segment: b.segment}
		fresh.streams.Store(&map[int][]store.Record{})
		b.Layers = append(b.Layers, checkpoint.Layer{})
		b.parts = append(b.parts, fresh)
		s.index.parts = append(s.index.parts, fresh)
	}
	part, bytes := b.parts[len(b.parts)-1], int64(p.Bytes+blockOverhead*len(p.Blocks))
	streams := *part.streams.Load()
	for _, block := range p.Blocks {
		streams[block.Point] = append(streams[block.Point], store.Record{Block: block})
	}
	s.held.Add(bytes)
	part.end, part.bytes, s.index.cells = p.end, part.bytes+bytes, s.index.cells+p.Stats.Cells
	b.Blocks, b.End, b.bytes = append(b.Blocks, p.Blocks...), p.end, b.bytes+bytes
	addLayer(&b.Layers[len(b.Layers)-1], checkpoint.Layer{Lists: p.lists, Bytes: int64(p.Bytes),
		Cells: p.Stats.Cells, Values: p.Stats.Values, Least: p.Stats.Least, Most: p.Stats.Most})
	s.Report(s.index.layer, p.Stats.Values)
	if b.bytes >= s.Plan.SegmentBytes ||
		time.Since(s.lastSeal) >= min(max(time.Since(s.began)/8, shortestInterval), longestInterval) {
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
	for _, p := range below.parts {
		s.drop(p)
	}
	finished := s.index
	s.index = &index{layer: finished.layer + 1}
	return finished
}

// close seals what is left, and waits for it.
func (s *sealer) close() error {
	s.send()
	close(s.batches)
	return <-s.result
}
