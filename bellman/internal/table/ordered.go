package table

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/bnsolve/bnsolve/layer"
	"github.com/bnsolve/bnsolve/problem"
)

// Layer yields the finite values that are sealed of a layer, by task, then list, then point, until yield fails.
func (v View) Layer(number int, yield func(problem.Position, float64) error) (err error) {
	x := storedIndex(v.Table, number)
	for _, task := range v.streams(number) {
		for list, values := range v.cells(x, task, &err) {
			if err := v.yieldCell(list, task, values, yield); err != nil {
				return err
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// streams returns the tasks at which a layer has values.
func (v View) streams(number int) []int {
	if number == v.Model.Tasks() {
		return []int{problem.Base}
	}
	return v.Model.Order.Streams(number)
}

// cells yields the cells of one stream. They hold until the next. A fault ends them, and is left in err.
func (v View) cells(x *index, task int, err *error) iter.Seq2[layer.List, []float64] {
	return func(yield func(layer.List, []float64) bool) {
		var buffer []byte
		blocks := x.scan(v.Reader, streamOf(v.Model, task), nil, nil)
		for {
			b, fault := blocks.next()
			if fault == nil && b.segment == nil {
				return
			}
			if fault == nil {
				b.Data, fault = b.read(v.Reader, &buffer)
			}
			if fault != nil {
				*err = fault
				return
			}
			for list, values := range b.All(widthOf(v.Model, task)) {
				if !yield(list, values) {
					return
				}
			}
		}
	}
}

func (v View) yieldCell(list layer.List, task int, values []float64, yield func(problem.Position, float64) error) error {
	for lane, value := range values {
		if math.IsInf(value, 1) {
			continue
		}
		if err := yield(v.position(list, task, lane), value); err != nil {
			return err
		}
	}
	return nil
}

func (v View) position(list layer.List, task, lane int) problem.Position {
	if task == problem.Base {
		lane = v.Table.Start
	}
	return problem.Position{At: problem.Point{Task: task, Index: v.Model.Exits(task)[lane]}, Pending: list}
}

// ByListBytes returns about the memory that ByList takes for one layer.
func (v View) ByListBytes(number int) int64 {
	streams := int64(len(v.streams(number)))
	return min(streams*largestBlock, v.Table.Layers[number].Bytes) + streams*streamBytes/2
}

// ByList yields the finite values of some layers together, by list and then by point, until yield fails.
func (v View) ByList(first, last int, yield func(problem.Position, float64) error) (err error) {
	var heads streamHeads
	for number := first; number <= last; number++ {
		x := storedIndex(v.Table, number)
		for _, task := range v.streams(number) {
			next, stop := iter.Pull2(v.cells(x, task, &err))
			defer stop()
			head := &streamHead{task: task, next: next}
			if head.advance() {
				heads = append(heads, head)
			}
		}
	}
	slices.SortFunc(heads, compareHeads)
	for err == nil && len(heads) > 0 {
		head := heads[0]
		if err := v.yieldCell(head.list, head.task, head.values, yield); err != nil {
			return err
		}
		if !head.advance() {
			heads[0], heads = heads[len(heads)-1], heads[:len(heads)-1]
		}
		heads.sinkFirst()
	}
	return err
}

// streamHead is the next cell of a stream.
type streamHead struct {
	task   int
	list   layer.List
	values []float64
	next   func() (layer.List, []float64, bool)
}

func (h *streamHead) advance() (found bool) {
	h.list, h.values, found = h.next()
	return found
}

func compareHeads(a, b *streamHead) int { return cmp.Or(a.list.Compare(b.list), a.task-b.task) }

// streamHeads is a heap, with the least in front.
type streamHeads []*streamHead

func (h streamHeads) sinkFirst() {
	for at, child := 0, 1; child < len(h); at, child = child, 2*child+1 {
		if child+1 < len(h) && compareHeads(h[child+1], h[child]) < 0 {
			child++
		}
		if compareHeads(h[at], h[child]) < 0 {
			return
		}
		h[at], h[child] = h[child], h[at]
	}
}
