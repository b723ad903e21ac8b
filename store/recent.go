package store

import (
	"container/list"
	"sync"
)

// recent keeps what was loaded of the segments that were used last. It is safe for concurrent use.
type recent[T any] struct {
	// budget bounds the sum of the costs, but for the latest item.
	budget int64
	load   func(Segment) (item T, cost int64, err error)
	evict  func(T)

	mu      sync.Mutex
	spent   int64
	order   list.List // of *slot, the latest first
	numbers map[int]*list.Element
}

type slot[T any] struct {
	number int
	item   T
	cost   int64
}

func (c *recent[T]) get(s Segment) (T, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if e := c.numbers[s.Number]; e != nil {
		c.order.MoveToFront(e)
		return e.Value.(*slot[T]).item, nil
	}
	item, cost, err := c.load(s)
	if err != nil {
		return item, err
	}
	c.shrink(c.budget - cost)
	if c.numbers == nil {
		c.numbers = map[int]*list.Element{}
	}
	c.numbers[s.Number], c.spent = c.order.PushFront(&slot[T]{s.Number, item, cost}), c.spent+cost
	return item, nil
}

func (c *recent[T]) clear() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.shrink(-1)
}

func (c *recent[T]) shrink(budget int64) {
	for c.spent > budget && c.order.Len() > 0 {
		oldest := c.order.Remove(c.order.Back()).(*slot[T])
		delete(c.numbers, oldest.number)
		c.spent -= oldest.cost
		if c.evict != nil {
			c.evict(oldest.item)
		}
	}
}
