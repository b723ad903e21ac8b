package search

import (
	"math"
	"math/bits"
	"slices"

	"github.com/bnsolve/bnsolve/layer"
)

// beam runs the recurrence for totals from the base, and at each step follows
// only so many moves: those with the least bounds. A better tour than the best
// one passes through a move that was dropped, so the least of their bounds is a
// bound on the optimum, and a beam that drops nothing is a proof.
//
// For the bottleneck it allows only the steps that a better tour may have. The
// totals then just steer it, away from leaving distant tasks behind.
type beam struct {
	*agent
	width   int
	relaxed *relaxation
	probe   *probe
	scout   scout

	now, next frontier
	moves     []move
	// bar is the bound from which on moves are dropped at this step, and dropped the least of all such bounds.
	bar, dropped float64
	index        []int32
	// trails has for each step the origin of each total.
	trails  [][]origin
	pending layer.List
	rest    layer.List
}

// frontier is the positions at one place.
type frontier struct {
	states []state
	lists  []uint64
	// totals has the least cost of reaching each exit of each state.
	totals []float64
}

type state struct {
	node, start uint16
	first       int32 // in totals
	// prizes is the sum over the pending tasks.
	prizes float64
}

type move struct {
	bound       float64
	state, task int32
}

// origin is a total of the place before, and the task that was entered from it.
type origin struct{ total, task int32 }

// widenBeam alternates between better prizes and a wider beam, as far as the memory goes.
func (a *agent) widenBeam() {
	ascent := a.newAscent(a.ceiling())
	exits := int64(a.widest)
	widest := int(min(a.shares.beam/(128+int64(a.tasks)/2+exits*(32+8*int64(a.tasks))), math.MaxInt32/(4*exits)))
	for width, steps := 4*a.tasks, 4; a.goOn(); width, steps = 2*width, 2*steps {
		if ascent.climb(steps); ascent.best == nil {
			return
		}
		a.runBeam(max(min(width, widest), 1), ascent.best)
		if width >= widest {
			ascent.climb(math.MaxInt)
			return
		}
	}
}

func (a *agent) runBeam(width int, relaxed *relaxation) {
	b := &beam{agent: a, width: width, relaxed: relaxed, probe: a.currentTop(), dropped: math.Inf(1),
		pending: layer.NewList(a.tasks), rest: newList(a.tasks + 1)}
	b.scout = b.probe.scoutFromBase()
	copy(b.rest, layer.FullList(a.tasks))
	for start := range a.exits(a.tasks) {
		first := b.next.add(state{node: uint16(a.tasks), start: uint16(start), prizes: relaxed.allPrizes}, b.rest, a.exits(a.tasks))
		b.next.totals[first+start] = 0
	}
	for step := 1; step <= a.tasks; step++ {
		b.now, b.next = b.next, frontier{b.now.states[:0], b.now.lists[:0], b.now.totals[:0]}
		if !b.chooseMoves(step) || !b.makeMoves(step) {
			return
		}
	}
	if route := b.bestRoute(); route != nil {
		if a.offerRoute(route); !a.sum { // the least total says nothing of the least bottleneck
			return
		}
	}
	if a.sum || math.IsInf(b.dropped, 1) {
		a.prove(b.dropped)
	}
}

func (f *frontier) add(s state, list layer.List, exits int) (first int) {
	first = len(f.totals)
	s.first = int32(first)
	f.states, f.lists = append(f.states, s), append(f.lists, list...)
	for range exits {
		f.totals = append(f.totals, math.Inf(1))
	}
	return first
}

func (b *beam) list(f *frontier, state int) layer.List {
	return f.lists[state*len(b.rest):][:len(b.rest)]
}

func (b *beam) totals(f *frontier, s state) []float64 {
	return f.totals[s.first:][:b.exits(int(s.node))]
}

func (b *beam) chooseMoves(step int) bool {
	forward, walks, cutoff := &b.probe.ends[0], b.relaxed.from(step), b.cutoff()
	placed, arcs := forward.placed.at(step), forward.next(step)
	b.moves, b.bar = b.moves[:0], math.Inf(1)
	for i, s := range b.now.states {
		if i%16 == 0 && !b.goOn() {
			return false
		}
		node, rest := int(s.node), b.list(&b.now, i)
		sofar, floors := least(b.totals(&b.now, s))+s.prizes, b.floors.row(step, node)
		if sofar+b.relaxed.from(step - 1)[node] >= cutoff || b.scout != nil && b.scout.deadEnd(step-1, node, rest) {
			continue
		}
		for w, word := range arcs.at(node) {
			for word &= placed[w] & rest[w]; word != 0; word &= word - 1 {
				task := w<<6 | bits.TrailingZeros64(word)
				bound := sofar + floors[task] - b.relaxed.prizes[task] + walks[task]
				if bound >= cutoff || bound >= b.bar || forward.before.at(task).Meets(rest) {
					continue
				}
				if b.moves = append(b.moves, move{bound, int32(i), int32(task)}); len(b.moves) == 2*b.width {
					b.trim()
				}
			}
		}
	}
	if len(b.moves) > b.width {
		b.trim()
	}
	return true
}

// trim keeps the best moves, by Hoare's selection.
func (b *beam) trim() {
	moves := b.moves
	for low, high := 0, len(moves)-1; low < high; {
		pivot, i, j := moves[low+b.random.IntN(high-low+1)].bound, low, high
		for i <= j {
			for moves[i].bound < pivot {
				i++
			}
			for moves[j].bound > pivot {
				j--
			}
			if i <= j {
				moves[i], moves[j] = moves[j], moves[i]
				i, j = i+1, j-1
			}
		}
		if j < b.width {
			low = i
		}
		if b.width < i {
			high = j
		}
	}
	b.bar, b.moves = moves[b.width].bound, moves[:b.width]
	b.dropped = min(b.dropped, b.bar)
}

// makeMoves prices the moves. Ways that meet in one position keep only the cheaper total.
func (b *beam) makeMoves(step int) bool {
	b.index = resize(b.index, 2<<bits.Len(uint(len(b.moves))))
	clear(b.index)
	var trail []origin
	for i, m := range b.moves {
		if (i%64 == 0 || !b.floors.exact) && !b.goOn() {
			return false
		}
		from, task := b.now.states[m.state], int(m.task)
		copy(b.rest, b.list(&b.now, int(m.state)))
		copy(b.pending, b.rest)
		b.rest.Remove(task)
		to := b.reach(state{node: uint16(task), start: from.start, prizes: from.prizes - b.relaxed.prizes[task]})
		trail = append(trail, make([]origin, len(b.next.totals)-len(trail))...)
		block, before, after := b.block(step, b.pending, int(from.node), task), b.totals(&b.now, from), b.totals(&b.next, to)
		for o := range after {
			for x, cost := range block[o*len(before):][:len(before)] {
				if total := before[x] + cost; total < after[o] && cost <= b.probe.threshold {
					after[o], trail[int(to.first)+o] = total, origin{from.first + int32(x), m.task}
				}
			}
		}
	}
	b.trails = append(b.trails, slices.Clone(trail))
	return true
}

// reach finds the state with the list b.rest in the next frontier, or adds it.
func (b *beam) reach(s state) state {
	for slot := hashOf(b.rest, tag(int(s.start), int(s.node), 0)); ; slot++ {
		place := &b.index[slot&uint64(len(b.index)-1)]
		if *place == 0 {
			b.next.add(s, b.rest, b.exits(int(s.node)))
			*place = int32(len(b.next.states))
		}
		if held := b.next.states[*place-1]; held.node == s.node && held.start == s.start && slices.Equal(b.list(&b.next, int(*place-1)), b.rest) {
			return held
		}
	}
}

// bestRoute returns nil if no way has reached the finish.
func (b *beam) bestRoute() []int {
	best, cheapest := int32(-1), math.Inf(1)
	for _, s := range b.next.states {
		for exit, total := range b.totals(&b.next, s) {
			if cost := b.finish(int(s.node), exit, int(s.start)); cost <= b.probe.threshold && total+cost < cheapest {
				best, cheapest = s.first+int32(exit), total+cost
			}
		}
	}
	if best < 0 {
		return nil
	}
	route := make([]int, b.tasks)
	for place, trail := range slices.Backward(b.trails) {
		route[place], best = int(trail[best].task), trail[best].total
	}
	return route
}
