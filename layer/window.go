package layer

import (
	"cmp"
	"math"
	"slices"
)

// window is 64 consecutive tasks, from bit shift of a word on. It need not lie within one word.
type window struct {
	word  int
	shift uint
}

func (w window) lowest() int { return w.word<<6 + int(w.shift) }

// bit returns a task's bit in a key, or 0 if it is outside the window.
func (w window) bit(task int) uint64 { return 1 << uint(task-w.lowest()) }

// nextGroup raises a list to the lowest that differs from it above the window, and reports whether there is one.
func (w window) nextGroup(l List, tasks int) bool {
	w.setKey(l, 0)
	for task := w.lowest() + 64; task < tasks; task++ {
		if !l.Has(task) {
			l.Add(task)
			return true
		}
		l.Remove(task)
	}
	return false
}

// key returns the window's bits of the list.
func (w window) key(l List) uint64 {
	if w.word+1 == len(l) {
		return l[w.word] >> w.shift
	}
	return l[w.word]>>w.shift | l[w.word+1]<<(64-w.shift)
}

// setKey undoes key.
func (w window) setKey(l List, key uint64) {
	below := uint64(1)<<w.shift - 1
	l[w.word] = l[w.word]&below | key<<w.shift
	if w.word+1 < len(l) {
		l[w.word+1] = l[w.word+1]&^below | key>>(64-w.shift)
	}
}

// keys returns the key of each of a page's lists. It may use the buffer.
func (w window) keys(p *page, buffer *[]uint64) []uint64 {
	low := p.column(w.word)
	if w.shift == 0 {
		return low
	}
	*buffer = resize(*buffer, len(low))
	keys := *buffer
	if w.word+1 == len(p.columns) || len(p.columns[w.word+1]) == 0 {
		shiftWords(keys, low, 0, w.shift, w.key(p.shared)&^(math.MaxUint64>>w.shift))
		return keys
	}
	for i, word := range p.columns[w.word+1][:len(low)] {
		keys[i] = low[i]>>(w.shift&63) | word<<(-w.shift&63)
	}
	return keys
}

// spread gives a page the words of a list for each key. Outside the varying bits of the keys, all agree with the given one.
func (w window) spread(p *page, list List, keys []uint64, varying uint64) {
	below := uint64(1)<<w.shift - 1
	for i, word := range list {
		left, right, kept := w.shift, uint(0), word&below
		if i == w.word+1 {
			left, right, kept = 0, 64-w.shift, word&^below
		}
		if i != w.word && i != w.word+1 || varying<<left>>right == 0 {
			p.repeat(i, word, len(keys))
			continue
		}
		p.columns[i] = slices.Grow(p.column(i), len(keys))[:p.cells+len(keys)]
		shiftWords(p.columns[i][p.cells:], keys, left, right, kept)
	}
}

// compareAbove orders lists by their tasks above the window.
func (w window) compareAbove(a, b List) int {
	for i := len(a) - 1; i > w.word+1; i-- {
		if a[i] != b[i] {
			return cmp.Compare(a[i], b[i])
		}
	}
	if w.word+1 == len(a) {
		return 0
	}
	return cmp.Compare(a[w.word+1]>>w.shift, b[w.word+1]>>w.shift)
}

// varyingWindow returns a window below which all lists of the layer agree.
func (o *Order) varyingWindow(layer int) window {
	for t := 0; t < o.Tasks() && o.Tasks() > 64; t++ {
		if lowest, highest := o.Span(t); lowest < layer && layer <= highest {
			return window{t >> 6, uint(t & 63)}
		}
	}
	return window{}
}
