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

// entry locates a block. Its data stays in memory at least until its segment is sealed.
type entry struct {
	first layer.List
	cells int
	data  atomic.Pointer[[]byte]
	// segment is filled in before data is dropped.
	segment *store.Segment
}

// index lists the blocks of one layer.
type index struct {
	layer int
	// streams is keyed by the number of the task's first point. Entries ascend.
	streams map[int][]*entry
	cells   int64
}

func newIndex(number int) *index { return &index{layer: number, streams: map[int][]*entry{}} }

func (x *index) add(b layer.Block, segment *store.Segment) *entry {
	e := &entry{first: b.First, cells: b.Cells, segment: segment}
	x.streams[b.Point] = append(x.streams[b.Point], e)
	x.cells += int64(b.Cells)
	return e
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

// loadIndex reads the keys of one layer, and no values.
func loadIndex(reader *store.Reader, segments []checkpoint.Segment, number int) (*index, error) {
	x := newIndex(number)
	for _, s := range segments[segmentAt(segments, layer.Cursor{Layer: number}):] {
		segment := Stored(s)
		blocks, err := reader.Index(segment, number)
		if err != nil {
			return nil, err
		}
		for _, b := range blocks {
			x.add(b, &segment)
		}
		if s.EndLayer > number {
			break
		}
	}
	return x, nil
}

// fetcher returns a Stream.Fetch over the blocks of a task that lists in [from, to) may read.
func (x *index) fetcher(reader *store.Reader, point, task int, from, to layer.List, buffer *[]byte) func() ([]byte, error) {
	entries := x.streams[point]
	above := func(list layer.List) int {
		return sort.Search(len(entries), func(i int) bool { return entries[i].first.Compare(list) > 0 })
	}
	if to != nil {
		entries = entries[:above(layer.FirstRead(to, task))]
	}
	if from != nil {
		entries = entries[max(above(layer.FirstRead(from, task))-1, 0):]
	}
	return func() (data []byte, err error) {
		if len(entries) == 0 {
			return nil, nil
		}
		e := entries[0]
		entries = entries[1:]
		if held := e.data.Load(); held != nil {
			return *held, nil
		}
		*buffer, err = reader.Load(*e.segment, layer.Block{Layer: x.layer, Point: point, First: e.first, Cells: e.cells}, *buffer)
		return *buffer, err
	}
}

// cuts divides the lists in [from, to) of the next layer into ranges that read about so many cells each.
func (x *index) cuts(model *problem.Model, tasks []int, from, to layer.List, cells int64) []layer.List {
	if cells >= x.cells {
		return nil
	}
	type mark struct {
		list  layer.List
		cells int
	}
	var marks []mark
	for _, task := range tasks {
		for _, e := range x.streams[streamOf(model, task)] {
			if list := e.first.With(task); (from == nil || list.Compare(from) > 0) && (to == nil || list.Compare(to) < 0) {
				marks = append(marks, mark{list, e.cells})
			}
		}
	}
	slices.SortFunc(marks, func(a, b mark) int { return a.list.Compare(b.list) })
	var cuts []layer.List
	var begun int64
	for i, m := range marks {
		if begun >= cells && m.list.Compare(marks[i-1].list) != 0 {
			cuts, begun = append(cuts, m.list), 0
		}
		begun += int64(m.cells)
	}
	return cuts
}
