package bottleneck

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/bnsolve/bnsolve/bellman/internal/kernel"
	"github.com/bnsolve/bnsolve/bellman/internal/search/bound"
	"github.com/bnsolve/bnsolve/bellman/internal/search/core"
	"github.com/bnsolve/bnsolve/layer"
)

type outcome int

const (
	// noWay is a proof that no tour goes on from a position.
	noWay outcome = iota
	found
	undecided
)

// walk searches a decision depth first from one end. A position is the rest of the
// tasks, a node, and the set of its exits that the way so far can be joined at.
// What a walk proves stays in the decision's memo, so starting again loses nothing.
type walk struct {
	*core.Worker
	decision     *decision
	end          int
	propagator   bound.Propagator
	start        int
	effort       int
	rest         layer.List
	all, pending layer.List
	route        []int
	// live has, by place, the exits at which the way so far can be joined.
	live    []uint64
	options []option
	buffer  []uint64
	// rank, if set, has each task's place in a tour that the walk prefers to follow.
	rank  []int
	noise float64
}

type option struct {
	task  int
	score float64
}

func newWalk(w *core.Worker, d *decision, end int) *walk {
	return &walk{
		Worker: w, decision: d, end: end, propagator: bound.NewPropagator(d.Graph, end),
		rest: bound.NewList(w.Tasks + 1), pending: layer.NewList(w.Tasks), all: layer.FullList(w.Tasks),
		route: make([]int, w.Tasks), live: make([]uint64, (w.Tasks+2)*wordsFor(w.Widest)),
	}
}

func (w *walk) liveAt(place int) layer.List {
	words := wordsFor(w.Widest)
	return w.live[place*words:][:words]
}

// run visits at most so many positions. It offers a tour that it finds.
func (w *walk) run(effort int) outcome {
	clear(w.rest)
	copy(w.rest, w.all)
	if w.decision.Hopeless || w.propagator.DeadEnd(0, w.Tasks, w.rest) {
		return noWay
	}
	w.effort, w.options = effort, w.options[:0]
	w.chooseStyle()
	result, starts := noWay, w.Exits(w.Tasks)
	for i, first := 0, w.Random.IntN(starts); i < starts && result == noWay; i++ {
		w.start = (first + i) % starts
		clear(w.liveAt(0))
		w.liveAt(0).Add(w.start)
		result = w.visit(0, w.Tasks)
	}
	if result == found {
		if w.end == core.FromFinish {
			slices.Reverse(w.route)
		}
		w.OfferRoute(w.route)
	}
	return result
}

// chooseStyle varies the order of the options from run to run. That matters only for finding tours.
func (w *walk) chooseStyle() {
	w.rank, w.noise = nil, math.Exp2(4*w.Random.Float64()-2) // from a quarter of an arc to four
	if tour := w.Incumbent().Tour; tour != nil && w.Random.IntN(2) == 0 {
		w.rank = make([]int, w.Tasks+1)
		for place, step := range tour.Steps {
			w.rank[step.Task] = place + 1
			if w.end == core.FromFinish {
				w.rank[step.Task] = w.Tasks - place
			}
		}
	}
}

// rankNoise turns the noise from arcs into places, of which it takes more to leave a tour.
const rankNoise = 4

func (w *walk) visit(place, node int) outcome {
	if place == w.Tasks {
		if w.advance(place, node, w.Tasks) {
			return found
		}
		return noWay
	}
	first := len(w.options)
	w.listOptions(place, node)
	for i, end := first, len(w.options); i < end; i++ {
		w.effort--
		if w.effort < 0 || w.effort%8 == 0 && !w.GoOn() {
			return undecided
		}
		if task := w.options[i].task; w.advance(place, node, task) {
			w.route[place] = task
			w.rest.Remove(task)
			if result := w.enter(place+1, task); result != noWay {
				return result
			}
			w.rest.Add(task)
		}
	}
	w.options = w.options[:first]
	return noWay
}

func (w *walk) enter(place, task int) outcome {
	dead, live := w.decision.dead[w.end], w.liveAt(place)[:wordsFor(w.Exits(task))]
	var known, untried uint64
	for i := range live {
		tried := dead.get(w.rest, tag(w.start, task, i))
		live[i] &^= tried
		known, untried = known|tried, untried|live[i]
	}
	if untried == 0 {
		return noWay
	}
	if known == 0 && w.propagator.DeadEnd(place, task, w.rest) {
		kernel.Fill(live, math.MaxUint64) // the propagator does not look at exits
	} else if result := w.visit(place, task); result != noWay {
		return result
	}
	if w.Stopped() { // the costs may be wrong by now, and the memo outlives the search
		return undecided
	}
	for i, word := range live {
		dead.put(w.rest, tag(w.start, task, i), word)
	}
	return noWay
}

// listOptions appends the tasks that may come next, the most urgent first: those with the fewest arcs left.
func (w *walk) listOptions(place, node int) {
	near, first := &w.decision.Ends[w.end], len(w.options)
	arcs, placed, out := near.Next(place+1).At(node), near.Placed.At(place+1), near.Later(place+1)
	into := w.decision.Ends[1-w.end].Later(1)
	for i := range arcs {
		for word := arcs[i] & placed[i] & w.rest[i]; word != 0; word &= word - 1 {
			task := i<<6 | bits.TrailingZeros64(word)
			if near.Before.At(task).Meets(w.rest) {
				continue
			}
			score := w.noise * w.Random.Float64()
			switch {
			case w.rank == nil:
				in, away := into.At(task), out.At(task)
				for i, rest := range w.rest {
					score += float64(bits.OnesCount64(in[i]&rest)) + float64(bits.OnesCount64(away[i]&rest))/2
				}
			case w.rank[task] != w.rank[node]+1 || w.Random.IntN(w.Tasks) == 0:
				score = score*rankNoise + float64(w.rank[task])
			}
			w.options = append(w.options, option{task, score})
		}
	}
	slices.SortFunc(w.options[first:], func(a, b option) int { return cmp.Compare(a.score, b.score) })
}

// advance works out the live exits of the node that follows, and reports whether it has any.
func (w *walk) advance(place, node, next int) bool {
	live, reached := w.liveAt(place), w.liveAt(place+1)
	if w.decision.steps.Exact {
		reached[0] = 1
		return w.decision.Ends[w.end].Next(place + 1).At(node).Has(next)
	}
	clear(reached)
	terminal, words := w.Tasks, 0
	switch {
	case w.end == core.FromBase && next == terminal:
		return w.finishers(node, reached).Meets(live)
	case w.end == core.FromFinish && node == terminal:
		w.finishers(next, reached)
	case w.end == core.FromBase:
		copy(w.pending, w.rest)
		words = wordsFor(w.Exits(node))
		rows := w.decision.allowed(w.Worker, place+1, w.pending, node, next, &w.buffer)
		for o := range w.Exits(next) {
			if layer.List(rows[o*words:][:words]).Meets(live) {
				reached.Add(o)
			}
		}
	default:
		copy(w.pending, w.all) // what has been walked from the finish is what is pending
		w.pending.RemoveAll(w.rest[:len(w.pending)])
		words = wordsFor(w.Exits(next))
		rows := w.decision.allowed(w.Worker, w.Tasks+1-place, w.pending, next, node, &w.buffer)
		for o := range live.All() {
			reached.AddAll(rows[o*words:][:words])
		}
		if next == terminal {
			return reached.Has(w.start)
		}
	}
	return reached.Len() > 0
}

// finishers adds to the set the task's exits from which the finish is within the threshold.
func (w *walk) finishers(task int, set layer.List) layer.List {
	for exit := range w.Exits(task) {
		if cost := w.Finish(task, exit, w.start); cost <= w.decision.threshold {
			set.Add(exit)
		} else {
			w.decision.refuse(cost)
		}
	}
	return set
}
