package layer

import (
	"math/bits"
	"slices"
)

// census names the lists of a layer in ascending order, from the precedences alone.
//
// It decides the tasks from the highest down. A task that is pending takes all later ones with it, and one
// that is done all earlier ones. Any number of the undecided tasks can then be pending, so there is no dead end.
type census struct {
	order  *Order
	size   int
	window window
	// always and never are the tasks that all lists of the layer have, and that none has.
	always, never List
	// later and earlier are, by bit of the window, the key of that task with those after it, and with those before it.
	later, earlier [64]uint64

	pending, done, sparePending, spareDone List
	// branches are those of the present group that are still to be walked, the next one last.
	branches []branch
}

// branch is the keys that have the pending bits, and so many of the undecided ones.
type branch struct {
	pending, undecided uint64
	lacking            int
}

func newCensus(order *Order, size int, w window) *census {
	lists := newLists(order.Tasks(), 6)
	c := &census{order: order, size: size, window: w, always: lists[0], never: lists[1],
		pending: lists[2], done: lists[3], sparePending: lists[4], spareDone: lists[5]}
	for task := range order.Tasks() {
		if lowest, highest := order.Span(task); size > highest {
			c.always.Add(task)
		} else if size <= lowest {
			c.never.Add(task)
		}
		if bit := w.bit(task); bit != 0 {
			place := bits.TrailingZeros64(bit)
			c.later[place], c.earlier[place] = w.key(order.later[task])|bit, w.key(order.earlier[task])|bit
		}
	}
	return c
}

// seek raises a list to the first of the layer that is not below it, and reports whether there is one.
func (c *census) seek(list List) bool {
	copy(c.pending, c.always)
	copy(c.done, c.never)
	// turn is the lowest task so far that the list lacks and could have.
	turn, task := -1, c.order.Tasks()-1
	for ; task >= 0; task-- {
		if !list.Has(task) && c.mayBePending(task) {
			turn = task
			copy(c.sparePending, c.pending)
			copy(c.spareDone, c.done)
		}
		if !c.decide(task, list.Has(task)) {
			break
		}
	}
	if task < 0 || turn < 0 {
		return task < 0
	}
	copy(c.pending, c.sparePending)
	copy(c.done, c.spareDone)
	for task := turn; task >= 0; task-- {
		if task == turn || !c.decide(task, false) {
			c.decide(task, true)
		}
	}
	copy(list, c.pending)
	return true
}

func (c *census) mayBePending(task int) bool {
	return !c.done.Has(task) && (c.pending.Has(task) || unionLen(c.pending, c.order.later[task]) < c.size)
}

func (c *census) mayBeDone(task int) bool {
	return !c.pending.Has(task) && (c.done.Has(task) || unionLen(c.done, c.order.earlier[task]) < c.order.Tasks()-c.size)
}

func unionLen(a, b List) (n int) {
	for i, word := range a {
		n += bits.OnesCount64(word | b[i])
	}
	return n
}

// decide makes a task pending or done, unless that leaves no list.
func (c *census) decide(task int, pending bool) bool {
	side, along, possible := c.done, c.order.earlier[task], c.mayBeDone
	if pending {
		side, along, possible = c.pending, c.order.later[task], c.mayBePending
	}
	if side.Has(task) {
		return true
	}
	if !possible(task) {
		return false
	}
	side.Add(task)
	side.AddAll(along)
	return true
}

// enter prepares to walk the group of a list of the layer, from that list on.
func (c *census) enter(list List) {
	copy(c.pending, c.always)
	copy(c.done, c.never)
	for task := c.order.Tasks() - 1; task >= c.window.lowest()+64; task-- {
		c.decide(task, list.Has(task))
	}
	tasks := uint64(1)<<min(c.order.Tasks()-c.window.lowest(), 64) - 1
	b := branch{c.window.key(c.pending), tasks &^ c.window.key(c.pending) &^ c.window.key(c.done), c.size - c.pending.Len()}
	c.branches = c.branches[:0]
	for key := c.window.key(list); b.undecided != 0; {
		without, with := c.split(b)
		if b = with; with.pending&^key != 0 {
			c.keep(with)
			b = without
		}
	}
	c.keep(b)
}

// split decides the highest undecided task.
func (c *census) split(b branch) (without, with branch) {
	top := (bits.Len64(b.undecided) - 1) & 63
	taken := c.later[top] & b.undecided
	return branch{b.pending, b.undecided &^ c.earlier[top], b.lacking},
		branch{b.pending | taken, b.undecided &^ taken, b.lacking - bits.OnesCount64(taken)}
}

func (b branch) hasKeys() bool { return uint(b.lacking) <= uint(bits.OnesCount64(b.undecided)) }

func (c *census) keep(b branch) {
	if b.hasKeys() {
		c.branches = append(c.branches, b)
	}
}

// walk appends the next keys of the group, until there are at least so many or the group ends.
func (c *census) walk(keys []uint64, enough int) []uint64 {
	for len(c.branches) > 0 && len(keys) < enough {
		last := len(c.branches) - 1
		b := c.branches[last]
		c.branches = c.branches[:last]
		for b.lacking > 1 && b.lacking < bits.OnesCount64(b.undecided)-1 {
			without, with := c.split(b)
			if b = with; without.hasKeys() {
				c.keep(with)
				b = without
			}
		}
		keys = c.appendTwig(keys, b)
	}
	return keys
}

// appendTwig serves a branch in which at most one of the undecided tasks is pending, or at most one is done.
// Most keys lie in such, and this spares them the branching, which is often mispredicted.
func (c *census) appendTwig(keys []uint64, b branch) []uint64 {
	at, whole := len(keys), b.pending|b.undecided
	keys = slices.Grow(keys, 65)[:at+65]
	switch b.lacking {
	case 0:
		keys[at], at = b.pending, at+1
	case bits.OnesCount64(b.undecided):
		keys[at], at = whole, at+1
	case 1:
		for rest := b.undecided; rest != 0; rest &= rest - 1 {
			keys[at] = b.pending | rest&-rest
			at += one(c.later[bits.TrailingZeros64(rest)&63]&b.undecided == rest&-rest)
		}
	default:
		for rest := b.undecided; rest != 0; {
			top := (bits.Len64(rest) - 1) & 63
			keys[at], rest = whole&^(1<<top), rest&^(1<<top)
			at += one(c.earlier[top]&b.undecided == 1<<top)
		}
	}
	return keys[:at]
}
