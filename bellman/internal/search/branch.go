package search

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/bnsolve/bnsolve/layer"
)

// branching searches for a lower total depth first. Unlike the beam it ends a
// proof in any amount of memory, and all workers can take part.
type branching struct {
	*agent
	// settled has, for a list and an exit, the least total with which it has been
	// searched to the end. A way that gets there no cheaper leads to nothing better.
	settled *memo
	relaxed *relaxation
	probe   *probe
	scout   scout
	start   int

	rest, pending layer.List
	route         []int
	totals        [][]float64 // by place and exit
	options       []option
}

func (a *agent) branch(settled *memo) {
	for a.relaxed.Load() == nil && !a.stop.Load() {
		<-a.turns
		time.Sleep(time.Millisecond)
		a.turns <- struct{}{}
	}
	b := &branching{agent: a, settled: settled, probe: a.currentTop(), rest: newList(a.tasks + 1), pending: layer.NewList(a.tasks),
		route: make([]int, a.tasks), totals: make([][]float64, a.tasks+1)}
	b.scout = b.probe.scoutFromBase()
	for a.goOn() {
		if b.relaxed = a.relaxed.Load(); b.searchAllStarts() {
			a.prove(math.Inf(1))
		}
	}
}

func (b *branching) searchAllStarts() bool {
	clear(b.rest)
	copy(b.rest, layer.FullList(b.tasks))
	b.options, b.totals[0] = b.options[:0], resize(b.totals[0], b.exits(b.tasks))
	for b.start = range b.totals[0] {
		fill(b.totals[0], math.Inf(1))
		if b.totals[0][b.start] = 0; !b.visit(0, b.tasks, b.relaxed.allPrizes) {
			return false
		}
	}
	return true
}

// visit reports whether it has searched the position to the end. It gives up for better prizes.
func (b *branching) visit(place, node int, prizes float64) bool {
	if !b.goOn() || b.relaxed != b.Search.relaxed.Load() {
		return false
	}
	totals := b.totals[place]
	if place == b.tasks {
		for exit, total := range totals {
			if cost := b.finish(node, exit, b.start); cost <= b.probe.threshold && total+cost < b.cutoff() {
				b.offerRoute(b.route)
				break
			}
		}
		return true
	}
	forward, first, sofar := &b.probe.ends[0], len(b.options), least(totals)+prizes
	for task := range b.rest.All() {
		bound := sofar + b.floors.row(place+1, node)[task] - b.relaxed.prizes[task] + b.relaxed.from(place + 1)[task]
		if bound < b.cutoff() && !forward.before.at(task).Meets(b.rest) {
			// The noise sends workers different ways.
			b.options = append(b.options, option{task, bound * (1 + b.random.Float64()/float64(8*b.tasks))})
		}
	}
	slices.SortFunc(b.options[first:], func(x, y option) int { return cmp.Compare(x.score, y.score) })
	for i, end := first, len(b.options); i < end; i++ {
		if task := b.options[i].task; !b.enter(place+1, node, task, prizes-b.relaxed.prizes[task]) {
			return false
		}
	}
	b.options = b.options[:first]
	return true
}

func (b *branching) enter(place, node, task int, prizes float64) bool {
	copy(b.pending, b.rest)
	b.rest.Remove(task)
	defer b.rest.Add(task)
	b.route[place-1], b.totals[place] = task, resize(b.totals[place], b.exits(task))
	block, before, after := b.block(place, b.pending, node, task), b.totals[place-1], b.totals[place]
	room := b.cutoff()
	for o := range after {
		total := math.Inf(1)
		for x, cost := range block[o*len(before):][:len(before)] {
			if cost <= b.probe.threshold && before[x]+cost < total {
				total = before[x] + cost
			}
		}
		// The memo holds bits inverted, so that its 0 means never and more means cheaper.
		if total+prizes+b.relaxed.from(place)[task] >= room || b.settled.get(b.rest, tag(b.start, task, o)) >= ^math.Float64bits(total) {
			total = math.Inf(1)
		}
		after[o] = total
	}
	if math.IsInf(least(after), 1) || b.scout != nil && b.scout.deadEnd(place, task, b.rest) {
		return true
	}
	if !b.visit(place, task, prizes) {
		return false
	}
	for o, total := range after {
		if !math.IsInf(total, 1) {
			b.settled.put(b.rest, tag(b.start, task, o), ^math.Float64bits(total), func(old, value uint64) uint64 { return max(old, value) })
		}
	}
	return true
}
