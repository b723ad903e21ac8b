package layer

import (
	"fmt"
	"slices"
)

// Order is the partial order that the precedences generate.
// The lists that its methods return are shared and must not be changed.
type Order struct {
	earlier, later []List // transitive closure
	receivers      []List // transitive reduction
	// spans has what Span returns.
	spans [][2]int
}

// CycleError reports precedences that no tour can keep.
type CycleError struct {
	// Tasks holds the cycle: each goes before the next, and the last before the first.
	Tasks []int
}

func (e *CycleError) Error() string { return fmt.Sprintf("precedence cycle through tasks %v", e.Tasks) }

// NewOrder closes the (sender, receiver) pairs, which must name tasks below
// the given number. Its only error is a *CycleError.
func NewOrder(tasks int, pairs [][2]int) (*Order, error) {
	o := &Order{earlier: newLists(tasks, tasks), later: newLists(tasks, tasks), receivers: newLists(tasks, tasks)}
	for _, p := range pairs {
		o.receivers[p[0]].Add(p[1])
	}
	closed, open := NewList(tasks), NewList(tasks)
	var path []int
	var visit func(t int) error
	visit = func(t int) error {
		if open.Has(t) {
			return &CycleError{Tasks: slices.Clone(path[slices.Index(path, t):])}
		}
		if closed.Has(t) {
			return nil
		}
		open.Add(t)
		path = append(path, t)
		for r := range o.receivers[t].All() {
			if err := visit(r); err != nil {
				return err
			}
			o.later[t].AddAll(o.later[r])
		}
		o.receivers[t].RemoveAll(o.later[t])
		o.later[t].AddAll(o.receivers[t])
		path = path[:len(path)-1]
		open.Remove(t)
		closed.Add(t)
		return nil
	}
	for t := range tasks {
		if err := visit(t); err != nil {
			return nil, err
		}
		for r := range o.later[t].All() {
			o.earlier[r].Add(t)
		}
	}
	for t := range tasks {
		o.spans = append(o.spans, [2]int{o.later[t].Len(), tasks - 1 - o.earlier[t].Len()})
	}
	return o, nil
}

func newLists(tasks, count int) []List {
	lists := make([]List, count)
	for t := range lists {
		lists[t] = NewList(tasks)
	}
	return lists
}

// Tasks returns the number of tasks.
func (o *Order) Tasks() int { return len(o.later) }

// Earlier returns every task that must be done before the given one.
func (o *Order) Earlier(task int) List { return o.earlier[task] }

// Later returns every task that must be done after the given one.
func (o *Order) Later(task int) List { return o.later[task] }

// Pairs returns, sorted, the fewest precedences that generate the order.
func (o *Order) Pairs() [][2]int {
	var pairs [][2]int
	for t, receivers := range o.receivers {
		for r := range receivers.All() {
			pairs = append(pairs, [2]int{t, r})
		}
	}
	return pairs
}

// Next returns I(K): the pending tasks that wait for no other.
func (o *Order) Next(pending List) []int {
	var next []int
	size := pending.Len()
	for t := range pending.All() {
		// A task with more senders than there are tasks done must wait, which in a long chain spares most tests.
		if size-1 <= o.spans[t][1] && !o.earlier[t].Meets(pending) {
			next = append(next, t)
		}
	}
	return next
}

// Last returns J(K): the tasks that can have been done last.
func (o *Order) Last(pending List) []int {
	var last []int
	for t := range o.later {
		if !pending.Has(t) && o.later[t].Within(pending) {
			last = append(last, t)
		}
	}
	return last
}

// Span returns the lowest and the highest layer that has cells of the task.
func (o *Order) Span(task int) (lowest, highest int) {
	return o.spans[task][0], o.spans[task][1]
}

// Streams returns the tasks that have cells in the layer.
func (o *Order) Streams(layer int) []int {
	var tasks []int
	for t := range o.later {
		if lowest, highest := o.Span(t); lowest <= layer && layer <= highest {
			tasks = append(tasks, t)
		}
	}
	return tasks
}

// Adjacent reports whether some route does next directly after first.
func (o *Order) Adjacent(first, next int) bool {
	if o.later[first].Has(next) {
		return o.receivers[first].Has(next)
	}
	return first != next && !o.earlier[first].Has(next)
}
