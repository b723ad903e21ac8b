package table

import (
	"slices"
	"sort"
	"sync/atomic"

	"github.com/bnsolve/bnsolve/checkpoint"
	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
	"github.com/bnsolve/bnsolve/store"
)

// index finds the blocks of one layer. It holds only what the cache holds, and looks the rest up on the disk.
type index struct {
	layer int
	parts []*part
	cells int64
}

// part is what one segment has of a layer. Its blocks stay in memory at least until the segment is sealed.
type part struct {
	end layer.Cursor
	// streams is keyed by the number of the task's first point. segment is filled in before it is dropped.
	streams atomic.Pointer[map[int][]store.Record]
	segment *store.Segment
	bytes   int64
}

// storedIndex returns the index of what a table has sealed of a layer.
func storedIndex(table *checkpoint.Table, number int) *index {
	x := &index{layer: number}
	if number < len(table.Layers) {
		x.cells = table.Layers[number].Cells
	}
	for _, s := range SegmentsOf(table, number) {
		x.parts = append(x.parts, &part{end: s.End(), segment: new(Stored(s))})
	}
	return x
}

// SegmentsOf returns the segments that hold some of a layer.
func SegmentsOf(table *checkpoint.Table, number int) []checkpoint.Segment {
	rest := table.Segments[segmentAt(table.Segments, layer.Cursor{Layer: number}):]
	return rest[:min(len(rest), 1+sort.Search(len(rest), func(i int) bool { return rest[i].EndLayer > number }))]
}

func streamOf(model *problem.Model, task int) int { return model.Number(problem.Point{Task: task}) }

// widthOf returns the number of values in a cell. A table has one start, so the base has one value.
func widthOf(model *problem.Model, task int) int {
	if task == problem.Base {
		return 1
	}
	return len(model.Exits(task))
}

// Stored returns what the store needs to know of a segment.
func Stored(s checkpoint.Segment) store.Segment {
	return store.Segment{Number: s.Number, Bytes: s.Bytes, Checksum: s.Checksum}
}

// segmentAt returns the place of the first segment that ends after the cursor.
func segmentAt(segments []checkpoint.Segment, at layer.Cursor) int {
	return sort.Search(len(segments), func(i int) bool { return segments[i].End().Compare(at) > 0 })
}

// block is a record and its segment.
type block struct {
	store.Record
	segment *store.Segment
}

func (b block) read(reader *store.Reader, buffer *[]byte) ([]byte, error) {
	if b.Data != nil { // its segment may not be sealed yet
		return b.Data, nil
	}
	return reader.Read(*b.segment, b.Record, buffer)
}

// scanner goes through the blocks of one stream, a segment at a time.
type scanner struct {
	reader       *store.Reader
	layer, point int
	parts        []*part
	records      []store.Record
	segment      *store.Segment
}

// scan begins at the first segment that may hold the list from, and ends with the one that may hold to. Nil leaves an end open.
func (x *index) scan(reader *store.Reader, point int, from, to layer.List) scanner {
	holding := func(list layer.List) int {
		return sort.Search(len(x.parts), func(i int) bool {
			return x.parts[i].end.Compare(layer.Cursor{Layer: x.layer, List: list}) > 0
		})
	}
	parts := x.parts
	if to != nil {
		parts = parts[:min(holding(to)+1, len(parts))]
	}
	return scanner{reader: reader, layer: x.layer, point: point, parts: parts[holding(from):]}
}

// next returns a block without a segment at the end.
func (s *scanner) next() (b block, err error) {
	for ; len(s.records) == 0; s.parts = s.parts[1:] {
		if len(s.parts) == 0 {
			return b, nil
		}
		s.segment = s.parts[0].segment
		if streams := s.parts[0].streams.Load(); streams != nil {
			s.records = (*streams)[s.point]
		} else if s.records, err = s.reader.Stream(*s.segment, s.layer, s.point); err != nil {
			return b, err
		}
	}
	b, s.records = block{s.records[0], s.segment}, s.records[1:]
	return b, nil
}

// SegmentsRead returns the numbers of those segments of the layer below that the lists from one cursor to the other read.
func SegmentsRead(model *problem.Model, table *checkpoint.Table, at, until layer.Cursor) []int {
	var to layer.List
	if until.Layer == at.Layer {
		to = until.List
	}
	below := storedIndex(table, at.Layer-1)
	var numbers []int
	for _, task := range model.Order.Streams(below.layer) {
		for _, p := range below.scan(nil, 0, layer.FirstRead(at.List, task), layer.FirstRead(to, task)).parts {
			numbers = append(numbers, p.segment.Number)
		}
	}
	slices.Sort(numbers)
	return slices.Compact(numbers)
}
